import { execFileSync } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { DateTime } from "luxon";
import { expect, test } from "vitest";
import { translate } from "../../../compiler/index.js";
import { linesOf, scratch } from "../../support/folders.js";
import { eventually, query, runFlow, startFlow } from "../../support/programs.js";
import { times } from "../../support/random.js";

const JSON_ROWS = { args: ["--format=json"] };
const valuesIn = ({ stdout }) => linesOf(stdout).map((line) => Object.values(JSON.parse(line)));
const planOf = (select) => translate(`CREATE STREAM s (ts TIMESTAMP, n INT) FROM LOCAL FILE 'f'; ${select}`).plan.nodes;

test.each([
  ["Europe/Berlin", "2024-10-26T20:00Z"],
  ["Europe/Berlin", "2024-03-30T20:00Z"],
  ["Australia/Lord_Howe", "2024-04-06T10:00Z"],
  ["America/Havana", "2024-11-02T22:00Z"],
  ["Asia/Kathmandu", "2024-01-31T12:00Z"],
])("windows in %s from %s are those of its clocks", async (zone, from) => {
  const moments = times(200, (index) => Date.parse(from) + index * 7 * 60_000);
  const units = { minute: "yyyy-MM-dd'T'HH:mm", hour: "yyyy-MM-dd'T'HH", day: "yyyy-MM-dd", month: "yyyy-MM" };
  for (const [unit, pattern] of Object.entries(units)) {
    const local = moments.map((moment) => DateTime.fromMillis(moment, { zone }).toFormat(pattern));
    const select = `SELECT date_trunc('${unit}', ts AT TIME ZONE '${zone}') AS t, count(*) AS n FROM s GROUP BY 1`;
    const sql = `CREATE STREAM s (ts TIMESTAMP) FROM SOURCE 'stdin()'; ${select}`;
    const run = await runFlow(sql, {
      ...JSON_ROWS,
      stdin: moments.map((moment) => `${new Date(moment).toISOString()}\n`).join(""),
    });
    const counts = [...new Set(local)].map((key) => [key, local.filter((each) => each === key).length]);
    const given = valuesIn(run).map(([time, count]) => [time.slice(0, local[0].length), count]);
    expect([given.sort(), run.stderr]).toEqual([counts.sort(), ""]);
  }
});

test("a file that a subquery also reads is read twice, and not held", () => {
  const kinds = planOf("SELECT n FROM s WHERE n > (SELECT avg(n) FROM s)").map(({ kind }) => kind);
  expect(kinds.filter((kind) => kind === "scan")).toHaveLength(2);
});

test("a named pipe, which cannot be read twice, gives the same answer", async () => {
  const path = join(scratch(), "pipe");
  execFileSync("mkfifo", [path]);
  const flow = await startFlow(
    `CREATE STREAM s (n INT) FROM LOCAL FILE '${path}'; SELECT count(*) FROM s WHERE n > (SELECT avg(n) FROM s)`,
    JSON_ROWS,
  );
  await writeFile(path, times(100_001, (index) => `${index}\n`).join(""));
  expect(valuesIn(await flow.ended)).toEqual([[50_000]]);
});

test.each([
  ["SELECT n FROM s ORDER BY n LIMIT 3 OFFSET 2", { by: "row_number", count: 5 }],
  ["SELECT n FROM s QUALIFY rank() OVER (PARTITION BY n % 2 ORDER BY n) < 4", { by: "rank", count: 3 }],
  [
    "SELECT * FROM (SELECT n, row_number() OVER (ORDER BY n) AS place FROM s) WHERE 2 >= place AND n > 0",
    { by: "row_number", count: 2 },
  ],
  ["SELECT DISTINCT ON (n) ts FROM s ORDER BY n, ts DESC", { by: "row_number", count: 1 }],
])("only the first rows are kept for %s", (select, top) => {
  expect(planOf(select).find(({ kind }) => kind === "analytic").top).toEqual(top);
});

test("a row with no time is in a group of its own, and sorts last", async () => {
  const data = "2024-01-01 00:00:10\n\\N\n2024-01-01 00:00:20\n\\N\n";
  const counts = await query(
    "ts TIMESTAMP",
    "SELECT date_trunc('minute', ts) AS t, count(*) AS n FROM s GROUP BY 1",
    data,
    JSON_ROWS,
  );
  expect(valuesIn(counts)).toEqual([
    ["2024-01-01T00:00:00.000Z", 2],
    [null, 2],
  ]);
  const ranks = await query(
    "ts TIMESTAMP",
    "SELECT ts IS NULL AS absent, rank() OVER (ORDER BY ts) AS r FROM s",
    data,
    JSON_ROWS,
  );
  expect(valuesIn(ranks)).toEqual([
    [false, 1],
    [false, 2],
    [true, 3],
    [true, 3],
  ]);
});

test("a stop gives the answer so far, and says so", async () => {
  const flow = await startFlow(
    "CREATE STREAM s (n INT) FROM LOCAL FILE '-'; SELECT n FROM s; SELECT sum(n) AS total FROM s",
    JSON_ROWS,
  );
  flow.child.stdin.write("1\n2\n");
  await eventually(() => expect(linesOf(flow.stdout)).toHaveLength(2));
  flow.child.kill("SIGTERM");
  const { stdout, stderr } = await flow.ended;
  expect([stdout, stderr]).toEqual([
    expect.stringContaining('"total":3'),
    expect.stringContaining("the input that had been read by then"),
  ]);
});

test("LIMIT ends a series of any length", async () => {
  expect(valuesIn(await runFlow("SELECT * FROM range(1000000000000) LIMIT 2", JSON_ROWS))).toEqual([[0], [1]]);
});

test("a table of an answer has no column for the time", async () => {
  expect((await runFlow("SELECT 1 AS one", { args: ["--format=table"] })).stdout).toBe("one\n───\n  1\n");
});

test("a join holds about twice the smaller of its inputs, on whichever side that is", async () => {
  const streams = "CREATE STREAM s (n INT, text STRING) FROM LOCAL FILE 'in.txt';";
  const files = { "in.txt": times(400_000, (index) => `${index},${"x".repeat(60)}\n`).join("") };
  for (const few of ["a", "b"]) {
    const select = `SELECT count(*), max(a.text || b.text) > '' FROM s a JOIN s b USING (n) WHERE ${few}.n % 100000 = 0`;
    const run = await runFlow(streams + select, { ...JSON_ROWS, files, nodeArgs: ["--max-old-space-size=32"] });
    expect([valuesIn(run), run.stderr]).toEqual([[[4, true]], ""]);
  }
});

test("a star spreads a struct, and DESCRIBE gives a query's columns", async () => {
  const files = { "e.json": '{"id": 1, "user": {"name": "ash", "age": 30, "Team": "red"}}\n' };
  const run = await runFlow("SELECT id, user.* EXCLUDE (age) FROM 'e.json'", { ...JSON_ROWS, files });
  expect(run.stdout).toBe('{"id":1,"name":"ash","Team":"red"}\n');
  expect(translate("DESCRIBE SELECT 1 AS n, 'a' || NULL AS text").listing).toBe("n INT NOT NULL\ntext STRING\n");
});
