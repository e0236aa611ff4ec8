import { renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { eventually, runFlow, startFlow } from "../support/programs.js";

const script = (
  source,
) => `CREATE STREAM s (id INT) FROM ${source}; CREATE TABLE names (id INT NOT NULL, name STRING) FROM FILE 'names.csv';
  SELECT name FROM s LEFT JOIN names ON s.id = names.id`;

test("a table is read again when its file changes, and keeps its rows while the file is gone or unreadable", async () => {
  const flow = await startFlow(script("SOURCE 'stdin'"), { files: { "names.csv": "1,ash\n2,birch\n" } });
  const path = join(flow.cwd, "names.csv");
  async function nameOf(id) {
    const before = flow.rows.length;
    flow.child.stdin.write(`${id}\n`);
    await eventually(() => expect(flow.rows.length).toBe(before + 1));
    return flow.rows.at(-1);
  }
  const said = (pattern, count) => eventually(() => expect(flow.stderr.match(pattern)).toHaveLength(count));
  expect([await nameOf(1), await nameOf(3)]).toEqual(["ash", "null"]);

  writeFileSync(`${path}.new`, "3,cedar\n1,elm\n");
  renameSync(`${path}.new`, path);
  await said(/table names: read again/g, 1);
  expect([await nameOf(1), await nameOf(2), await nameOf(3)]).toEqual(["elm", "null", "cedar"]);

  rmSync(path);
  await said(/table names keeps the rows that it had: cannot read names.csv/g, 1);
  const { gzipSync } = await import("node:zlib");
  writeFileSync(path, gzipSync("1,half\n".repeat(50_000)).subarray(0, -20));
  await said(/keeps the rows that it had/g, 2);
  expect(await nameOf(1)).toBe("elm");

  writeFileSync(path, "1,fir\n");
  await said(/table names: read again/g, 2);
  expect([await nameOf(1), await nameOf(3)]).toEqual(["fir", "null"]);
  expect((await flow.stop()).code).toBe(0);
});

test("--input with no name is the stream's, and a table's bad rows are reported at their lines", async () => {
  const files = { "other.csv": "name,id\nash,1\nbirch,x\nelm,1\n" };
  const flow = await runFlow(script("FILE 'absent'"), {
    files,
    args: ["--input=-", "--input=names=other.csv"],
    stdin: "1\n",
  });
  expect(flow.rows).toEqual(["ash", "elm"]);
  expect(flow.stderr).toContain("other.csv:3: column names.id");
});

test("a table that is missing, endless or too large stops the flow before any event is read", async () => {
  const missing = await runFlow(script("FILE '-'"), { stdin: "1\n" });
  expect([missing.code, missing.stderr]).toEqual([1, expect.stringContaining("cannot read names.csv")]);
  const endless = await runFlow(script("FILE '-'"), { args: ['--input=names=tail("f")'] });
  expect([endless.code, endless.stderr]).toEqual([2, expect.stringContaining("names is a table")]);
  const large = await runFlow(script("FILE '-'"), { files: { "names.csv": "1,\n".repeat(2_000_001) }, stdin: "1\n" });
  expect([large.code, large.rows, large.stderr]).toEqual([1, [], expect.stringContaining("limit of 2000000 lines")]);
});
