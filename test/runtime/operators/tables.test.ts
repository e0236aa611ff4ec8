import { renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { eventually, runFlow, startFlow } from "../../support/programs.js";
import { times } from "../../support/random.js";
import { bytesSource, START, simulate } from "../../support/simulation.js";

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

async function withTable(select, events, table) {
  const sql = `CREATE STREAM s (ts TIMESTAMP, n INT NOT NULL) FROM FILE 's' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
    CREATE TABLE t (k INT, until TIMESTAMP) FROM FILE 't'; ${select}`;
  const file = (text) => bytesSource([Buffer.from(text)], { twice: true });
  const flow = simulate(sql, { s: file(events), t: file(table) });
  let mostAtOnce = 0;
  flow.onWrite = (data) => {
    mostAtOnce = Math.max(mostAtOnce, String(data).split("\n").length);
  };
  expect([await flow.ended, flow.stderr]).toEqual([0, ""]);
  return { rows: flow.rows.map((row) => row.slice(row.indexOf("\t") + 1)), mostAtOnce };
}

test.each([
  ["SELECT k FROM s JOIN t ON k <= n WHERE until > current_timestamp()", ["2"]],
  ["SELECT n, k FROM s LEFT JOIN t ON k <= n AND until > current_timestamp()", ["0\tnull", "2\t2"]],
  ["SELECT n, k FROM s LEFT JOIN t ON n <> 0 AND k = 4 / n", ["0\tnull", "2\t2"]],
  [
    "SELECT a.n, b.n FROM s a FULL JOIN s b ON a.n <> 0 AND b.n <> 0 AND 4 / a.n = 4 / b.n OVER RANGE INTERVAL 1 HOUR PRECEDING",
    ["0\tnull", "2\t2", "null\t0"],
  ],
  ["SELECT count(*) FROM s JOIN t ON k <= n OVER TUMBLE INTERVAL 1 MINUTE", ["2"]],
])("%s", async (select, rows) => {
  expect((await withTable(select, "1,0\n2,2\n", `1,${START - 1}\n2,${START + 1}\n`)).rows).toEqual(rows);
});

test.each([
  "SELECT k FROM s JOIN t ON k >= 0",
  "SELECT k FROM (SELECT n FROM s GROUP BY n OVER TUMBLE INTERVAL 1 MILLISECOND) q JOIN t ON k >= 0",
  `SELECT x FROM s CROSS JOIN UNNEST(to_list(${times(200, (index) => index)})) AS x`,
])("rows that multiply are written a piece at a time: %#", async (select) => {
  const [events, table] = [times(1500, (n) => `${n},${n}\n`), times(200, (k) => `${k},0\n`)];
  const { rows, mostAtOnce } = await withTable(select, events.join(""), table.join(""));
  expect(rows).toHaveLength(300_000);
  expect(mostAtOnce).toBeLessThan(70_000);
});
