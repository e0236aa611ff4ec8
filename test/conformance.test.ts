import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { translate } from "../compiler/index.js";
import { linesOf, ROOT, read } from "./support/folders.js";
import { rtsqlc, runFlow, typeErrors } from "./support/programs.js";

const FOLDER = join(ROOT, "test/conformance");
const QUERIES = ["select", "window", "join"];

const cases = (group) =>
  readdirSync(join(FOLDER, group))
    .filter((file) => file.endsWith(".sql"))
    .map((file) => `${group}/${file.slice(0, -4)}`);

/** Rows that share a time may come in any order. */
function settled(text) {
  const [header, ...rows] = linesOf(text);
  return { header, times: rows.map((row) => row.split("\t")[0]), rows: rows.toSorted() };
}

test.each(QUERIES.flatMap(cases))("%s", async (name) => {
  const flow = await runFlow(read(FOLDER, `${name}.sql`), { cwd: FOLDER });
  const expected = read(FOLDER, `${name}.tsv`);
  if (name.startsWith("select/")) expect(flow.stdout).toBe(expected);
  else expect([settled(flow.stdout), flow.stderr]).toEqual([settled(expected), ""]);
  expect(flow.code).toBe(0);
});

test.each(cases("errors"))("%s", async (name) => {
  const { line, column, mentions } = JSON.parse(read(FOLDER, `${name}.json`));
  const { code, stderr } = await rtsqlc([`${name}.sql`, "--check"], { cwd: FOLDER });
  expect(code).toBe(1);
  expect(stderr).toContain(`${name}.sql:${line}:${column}: error`);
  expect(stderr.match(/: error: /g)).toHaveLength(1);
  // The quoted line of the script would mention many of the words by itself.
  for (const word of mentions) expect(stderr.replace(/^ +\d* \|.*$/gm, "")).toContain(word);
});

test("the generated TypeScript passes tsc --strict", async () => {
  const programs = QUERIES.flatMap(cases).map((name) => translate(read(FOLDER, `${name}.sql`)).typescript);
  expect(await typeErrors(programs)).toBe("");
  expect(await typeErrors([programs[0].replace("events.next()", "events.nest()")])).toContain("'nest' does not exist");
});
