import { expect, test } from "vitest";
import { translate } from "../../compiler/index.js";
import { linesOf } from "../support/folders.js";
import { LONG } from "../support/long-run.js";
import { query, runFlow } from "../support/programs.js";

const STREAM = "CREATE STREAM s (a INT NOT NULL, b STRING) FROM LOCAL FILE 'in.txt';\n";
const listing = (sql) => linesOf(translate(STREAM + sql).listing);
const printed = (sql) =>
  translate(STREAM + sql).plan.nodes.flatMap((node) => (node.kind === "output" && !node.onRequest ? [node.name] : []));

test("signatures print as FlumeBase's guide shows them", () => {
  const lines = [
    "length ((STRING) -> INT)",
    "sum ((var('a, constraints={TYPECLASS_NUMERIC})) -> var('a, constraints={TYPECLASS_NUMERIC}))",
    "to_list ((var('a, constraints={TYPECLASS_ANY})...) -> LIST<var('a, constraints={TYPECLASS_ANY})> NOT NULL)",
  ];
  expect(listing("DESCRIBE length; DESCRIBE sum; describe TO_LIST")).toEqual(lines);
  expect(listing("SHOW FUNCTIONS")).toEqual(expect.arrayContaining(lines));
});

test("SHOW and DESCRIBE tell of what stands before them", () => {
  expect(
    listing("CREATE STREAM t AS SELECT a\n  FROM s; SHOW STREAMS; SELECT b FROM s; SHOW FLOWS; SELECT a FROM t"),
  ).toEqual([
    "s (a INT NOT NULL, b STRING)",
    "  FROM LOCAL FILE 'in.txt'",
    "  EVENT FORMAT 'delimited'",
    "t (a INT NOT NULL)",
    "  AS SELECT a FROM s",
    "FlowId  Stream  Query",
    "1       t       SELECT a FROM s",
    "2               SELECT b FROM s",
  ]);
});

test("EXPLAIN prints the parse tree and the plan, and carries out nothing", () => {
  const lines = listing("EXPLAIN DROP STREAM s; EXPLAIN SELECT a + 2 * 3 AS x FROM s");
  expect(lines.slice(4, 16)).toEqual([
    ...["Parse tree:", "  SELECT", "    AS x", "      +", "        a", "        *", "          2", "          3"],
    ...["    FROM", "      s", "Execution plan:", '  1. scan s from file "in.txt" as delimited'],
  ]);
  expect(printed("EXPLAIN SELECT a FROM s")).toEqual([]);
});

test.each([
  ["CREATE STREAM t AS SELECT a FROM s", ["t"]],
  ["CREATE STREAM t AS SELECT a FROM s; SELECT a FROM (SELECT a FROM t) q; SELECT b FROM s", ["select2", "select3"]],
  ["CREATE STREAM t AS SELECT a FROM s; DROP STREAM t", ["t"]],
  ["CREATE STREAM t AS SELECT a FROM s; SELECT a FROM t; DROP FLOW 2", ["t"]],
  ["SELECT a FROM s; CREATE STREAM select1 AS SELECT a FROM s", ["select1_1", "select1"]],
])("what prints in %s", (sql, names) => {
  expect(printed(sql)).toEqual(names);
});

test("a name can be dropped and defined again", async () => {
  const again = "SELECT a FROM s; DROP STREAM s; CREATE STREAM s (x STRING, y INT) FROM FILE 'in.txt'; SELECT y FROM s";
  const flow = await query("a INT", again, "1,2\n", { args: ["--format=json"] });
  expect(flow.json).toEqual([
    { _stream: "select1", a: 1 },
    { _stream: "select2", y: 2 },
  ]);
});

test("comments, \\set lines and empty statements", async () => {
  const flow = await query(
    "a INT",
    "\r\n\\set flumebase.slack.time=5 -- why\r\n;; -- it's\nSELECT a/* ; */, '--;' // ;\nFROM s",
    "1\n",
  );
  expect([flow.rows, flow.stderr]).toEqual([["1\t--;"], ""]);
});

test("string escapes", async () => {
  const flow = await query(
    "a INT",
    String.raw`SELECT 'it''s \'\"\\ \b\t\n\f\r \u00e9\ud83d\ude00 \d \u12' AS x, '\d+' = '\\d+' AS y FROM s`,
    "1",
    {
      args: ["--format", "json"],
    },
  );
  expect(flow.json).toEqual([{ x: "it's '\"\\ \b\t\n\f\r é😀 \\d \\u12", y: true }]);
});

test("most keywords are ordinary names", async () => {
  const names =
    "timestamp file source host event user date count stream format range window group on left int größe".split(" ");
  const flow = await query(
    `${names.map((name) => `${name} INT`)}`,
    `SELECT ${names} FROM s`,
    `${[...names.keys()]}\n`,
    { args: ["--format=csv"] },
  );
  expect(flow.stdout).toBe(`${names}\n${[...names.keys()]}\n`);
});

test("a column is named by its alias, its own name or its text", async () => {
  const flow = await query("a INT", 'SELECT A, s.a, s.*, a  +  1, Square(a), #Zone, a B, a AS "C d" FROM s', "");
  expect(flow.stdout).toBe("timestamp\ta\ta\ta\ta  +  1\tSquare(a)\t#Zone\tb\tC d\n");
});

test.each([
  ["2147483647", "INT NOT NULL"],
  ["-2147483648", "INT NOT NULL"],
  ["2147483648", "BIGINT NOT NULL"],
  ["-9223372036854775808", "BIGINT NOT NULL"],
  ["1.5", "DOUBLE NOT NULL"],
  ["i + l", "BIGINT"],
  ["l + f", "DOUBLE"],
  ["f + f", "FLOAT"],
  ["i / 2", "INT NOT NULL"],
  ["2 / i", "INT"],
  ["i + '1'", "INT NOT NULL"],
  ["i + 'st'", "STRING NOT NULL"],
  ["p * i", "PRECISE(2) NOT NULL"],
  ["p * 1.125", "PRECISE(3) NOT NULL"],
  ["p + f", "PRECISE(24)"],
  ["p + f * 1.5", "PRECISE(53)"],
  ["square(i)", "INT NOT NULL"],
  ["i > 1", "BOOLEAN NOT NULL"],
  ["to_list(i, l)", "LIST<BIGINT> NOT NULL"],
  ["to_list(i, true)", "LIST<STRING NOT NULL> NOT NULL"],
  ["to_list(to_list(i), to_list(), to_list(p))", "LIST<LIST<PRECISE(2) NOT NULL> NOT NULL> NOT NULL"],
  ["index(to_list(i), 0)", "INT"],
  ["NULL + NULL", "INT"],
])("the type of %s is %s", (expression, type) => {
  const sql = `CREATE STREAM n (i INT NOT NULL, l BIGINT, f FLOAT, p PRECISE(2) NOT NULL) FROM FILE 'f';
    CREATE STREAM t AS SELECT ${expression} AS x FROM n; DESCRIBE t`;
  expect(listing(sql)[0]).toBe(`t (x ${type})`);
});

test("nested lists, empty lists and columns of NULL", async () => {
  const select = `SELECT to_list(to_list(a), to_list(), to_list(1.5)), concat(), size(e), index(e, 0) + 1, z + a, z = 'x'
    FROM (SELECT a, to_list() AS e, NULL AS z FROM s) q`;
  expect((await query("a INT", select, "7\n")).rows).toEqual(["[[7], [], [1.5]]\t[]\t0\tnull\tnull\tnull"]);
});

test("thousands of alternatives are one level of nesting", LONG, async () => {
  const alternatives = Array.from({ length: 5000 }, (_, index) => `a = ${2 * index}`).join(" OR ");
  expect((await query("a INT", `SELECT a FROM s WHERE ${alternatives}`, "1\n9998\n10000\n")).rows).toEqual(["9998"]);
});

test("event_timestamp() is the time column, to the nanosecond", async () => {
  const format = "EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts')";
  const flow = await query("ts TIMESTAMP", "SELECT event_timestamp() FROM s", "1970-01-01T00:00:01.000002Z", {
    format,
  });
  expect(flow.rows).toEqual(["1000.002000"]);
});

test("the wall clock is the time of an event that has none", async () => {
  const before = Date.now();
  const flow = await runFlow(
    `CREATE STREAM s (ts TIMESTAMP, a INT) FROM FILE '-' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'TS');
    SELECT event_timestamp() AS e, current_timestamp() AS c, host() AS h FROM s`,
    { stdin: ",1\n", args: ["--format=json"] },
  );
  const [{ e, c, h }] = flow.json;
  expect([e, h]).toEqual([c, "localhost"]);
  expect(Date.parse(e)).toBeGreaterThanOrEqual(before);
  expect(Date.parse(e)).toBeLessThanOrEqual(Date.now());
});
