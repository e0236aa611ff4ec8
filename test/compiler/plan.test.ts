import { expect, test } from "vitest";
import { emit } from "../../compiler/backends/js/index.js";
import { printPlan, translate } from "../../compiler/index.js";
import { query } from "../support/programs.js";

const COLUMNS = "a INT, b BIGINT, c STRING, d DOUBLE";
const scriptOf = (sql) => `CREATE STREAM s (${COLUMNS}) FROM FILE 'f'; ${sql}`;
const translated = (sql) => translate(scriptOf(sql));
const steps = (sql) =>
  printPlan(translated(sql).plan)
    .split("\n")
    .filter((line) => /^\d|reads/.test(line))
    .slice(1)
    .map((line) => line.trim());

test("promotions are explicit, and constants are folded", () => {
  expect(steps("SELECT a + b AS x, 2 * 3 + d AS y, 1 / 0 AS z FROM s WHERE true AND c = 'a' + 1")).toEqual([
    "reads a INT, b BIGINT, c STRING, d DOUBLE",
    "2. filter c = 'a1'",
    "3. project CAST(a AS BIGINT) + b AS x, 6 + d AS y, 1 / 0 AS z",
    "4. output select1 (x BIGINT, y DOUBLE, z INT)",
  ]);
});

test("filters move to the source, and unused columns go", () => {
  expect(steps("SELECT x FROM (SELECT a AS x, c AS y, d * 2 AS z FROM s WHERE a > 1) q WHERE y = 'k'")).toEqual([
    "reads a INT, c STRING",
    "2. filter a > 1 AND c = 'k'",
    "3. project a AS x",
    "4. project x",
    "5. output select1 (x INT)",
  ]);
});

test("a filter does not move into a stream that another query reads", async () => {
  const sql =
    "CREATE STREAM t AS SELECT a FROM s WHERE a > 1; SELECT a FROM t WHERE a > 2; SELECT a FROM t WHERE a < 3";
  const flow = await query(COLUMNS, sql, "1\n2\n3\n", { args: ["--format=json"] });
  expect(flow.json).toEqual([
    { _stream: "select2", a: 3 },
    { _stream: "select3", a: 2 },
  ]);
});

test("the plan is plain data", () => {
  const script = scriptOf("SELECT b + 9223372036854775807 AS x, -0.0 * d AS y, str2bin('é') AS z FROM s");
  const { plan, typescript } = translate(script);
  expect(emit(JSON.parse(printPlan(plan, "json")), script)).toBe(typescript);
});

test("Mermaid's own marks are escaped", () => {
  const chart = printPlan(translated(`SELECT a FROM s WHERE c = '"]<b>#'`).plan, "mermaid");
  expect(chart).toContain('n2["filter c = #39;#34;#93;#60;b#62;#35;#39;"]');
  expect(chart).toContain("n1 --> n2");
});
