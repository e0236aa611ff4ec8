import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { translate } from "../compiler/index.js";
import { linesOf, ROOT, read } from "./support/folders.js";
import { oneIn, sampled } from "./support/long-run.js";
import { compileError, rtsqlc, runFlow, typeErrors } from "./support/programs.js";
import { bytesSource, simulate } from "./support/simulation.js";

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

function expectRows(name, flow) {
  const expected = read(FOLDER, `${name}.tsv`);
  if (name.startsWith("select/")) expect(flow.stdout).toBe(expected);
  else expect([settled(flow.stdout), flow.stderr]).toEqual([settled(expected), ""]);
  expect(flow.code).toBe(0);
}

/** The cases name their files relative to their folder, which is not this process's. */
const FILES = new Proxy({}, { get: (_, path) => bytesSource([readFileSync(join(FOLDER, path))], { twice: true }) });

test.each(QUERIES.flatMap(cases))("%s", async (name) => {
  const flow = simulate(read(FOLDER, `${name}.sql`), FILES);
  expectRows(name, Object.assign(flow, { code: await flow.ended }));
});

sampled(QUERIES.flatMap(cases), oneIn(12))("%s as a program", async (name) => {
  expectRows(name, await runFlow(read(FOLDER, `${name}.sql`), { cwd: FOLDER }));
});

function expectOneError(name, messages) {
  const { line, column, mentions } = JSON.parse(read(FOLDER, `${name}.json`));
  expect(messages).toContain(`${name}.sql:${line}:${column}: error`);
  expect(messages.match(/: error: /g)).toHaveLength(1);
  // The quoted line of the script would mention many of the words by itself.
  for (const word of mentions) expect(messages.replace(/^ +\d* \|.*$/gm, "")).toContain(word);
}

test.each(cases("errors"))("%s", (name) => {
  expectOneError(name, compileError(read(FOLDER, `${name}.sql`), { filename: `${name}.sql` }).message);
});

sampled(cases("errors"), oneIn(20))("%s with --check", async (name) => {
  const { code, stderr } = await rtsqlc([`${name}.sql`, "--check"], { cwd: FOLDER });
  expect(code).toBe(1);
  expectOneError(name, stderr);
});

test("the generated TypeScript passes tsc --strict", async () => {
  const programs = QUERIES.flatMap(cases).map((name) => translate(read(FOLDER, `${name}.sql`)).typescript);
  expect(await typeErrors(programs, { checksDeclarations: true })).toBe("");
  expect(await typeErrors([programs[0].replace("events.next()", "events.nest()")])).toContain("'nest' does not exist");
});
