// Where two types meet, the answer is PostgreSQL's. Where PostgreSQL refuses the query, it is what the numbers say.
import { expect, test } from "vitest";
import { runOn } from "../runtime/core/functions/calls.js";
import { duckdb } from "../support/duckdb.js";
import { linesOf } from "../support/folders.js";
import { randomSource, times } from "../support/random.js";

const STREAM = `CREATE STREAM s (ts TIMESTAMP, n INT, z INT NOT NULL, big BIGINT, f FLOAT, p PRECISE(2), s STRING, u STRING)
  FROM FILE 's' EVENT FORMAT 'json' PROPERTIES ('timestamp.col' = 'ts');`;
const ROW = { ts: "2024-01-31T06:55:48Z", n: 100, z: 0, big: 16777217, f: 16777216, p: "1.00", s: "99.5" };
const DAY = "OVER TUMBLE INTERVAL 1 DAY";

async function rowsOf(select, rows) {
  const flow = await runOn(STREAM + select, { s: rows.map((row) => ({ ...ROW, ...row })) }, ["--format=raw-csv"]);
  return linesOf(flow.stdout).slice(1);
}

test.each([
  ["n > '99'", "true"],
  ["n = ' 1e2 '", "true"],
  ["n > s", "true"],
  ["s > 99", "true"],
  ["s < big", "true"],
  ["s = 99", "false"],
  ["s IN (1, 99.5)", "true"],
  ["n BETWEEN '20' AND '300'", "true"],
  ["CASE n WHEN '100.0' THEN 'same' END", "same"],
  ["big = s", "false", { big: "9007199254740993", s: "9007199254740992" }],
  ["big > '9007199254740992'", "true", { big: "9007199254740993" }],
  ["s > 1", "", { s: "n/a" }],
  ["CAST(n AS STRING) > '99'", "false"],
  ["big = f", "false"],
  ["big - f", "1"],
  ["f = 0.1 AND f <= 0.1 AND f IN (0.1, 2)", "true", { f: 0.1 }],
  ["f = 16777216.5", "false"],
  ["'x' || u IS NULL", "true"],
  ["n + 1 IS NOT NULL = true", "true"],
  ["NOT n = 200", "true"],
  ["NOT u IS NULL", "false"],
  ["NOT n = 100 OR n = 100", "true"],
  ["true = NOT n > 1", "false"],
  ["'at ' || ts", "at 2024-01-31T06:55:48.000Z"],
  ["CAST(CAST(ts AS STRING) AS TIMESTAMP) = ts", "true", { ts: "2024-01-31T06:55:48.123456789Z" }],
  ["regexp_like(s, '\\berror\\b')", "true", { s: "an error here" }],
  ["regexp_like(s, '\\b' || u || '\\b')", "false", { s: "terrors", u: "error" }],
  ["regexp_like(s, 'a[\\b]') AND s = 'a\\b'", "true", { s: "a\b" }],
  ["n + '1'", "101"],
  ["n + ' ms'", "100 ms"],
  ["greatest(n, '99')", "100"],
  ["coalesce(n, '0') + 1", "101"],
  ["CASE WHEN z = 0 THEN '9' ELSE n END + 1", "10"],
  ["1 / z IS NULL AND 1 % z IS NULL", "true"],
])("%s is %j", async (expression, value, row = {}) => {
  expect(await rowsOf(`SELECT n, ${expression} FROM s`, [row])).toEqual([`100,${value}`]);
});

test.each([
  ["avg(n)", [{ n: 1 }, { n: 2 }], "1.5"],
  ["sum(n)", [{ n: 2147483647 }, { n: 2147483647 }], "4294967294"],
  ["avg(big)", [{ big: "9223372036854775807" }, { big: "9223372036854775807" }], String(2 ** 63)],
  ["avg(p)", [{ p: "0.01" }, { p: "0.02" }, { p: "0.02" }], "0.01666667"],
])("%s is exact", async (call, rows, value) => {
  expect(await rowsOf(`SELECT ${call} FROM s ${DAY}`, rows)).toEqual([value]);
});

test("a quoted number in a union of numbers is one", async () => {
  expect(await rowsOf(`SELECT max(n) FROM (SELECT n FROM s UNION ALL SELECT '99' FROM s) t ${DAY}`, [{}])).toEqual([
    "100",
  ]);
});

test("a join's text key meets a number as one", async () => {
  const select = "SELECT a.s, b.n FROM s a JOIN s b ON a.s = b.n OVER RANGE INTERVAL 1 SECOND PRECEDING";
  const rows = [
    { s: "007", n: 1 },
    { s: "1.5", n: 7 },
    { s: "x", n: 2 },
  ];
  expect(await rowsOf(select, rows)).toEqual(["007,7"]);
});

test("months and years shift a time as they do in DuckDB", async () => {
  const { pick, below } = randomSource(1);
  const rows = times(400, () => ({
    ts: new Date(
      Date.UTC(pick([1900, 1969, 2000, 2023, 2024]), below(12), pick([0, 1, 28, 29, 30]), below(24)),
    ).toISOString(),
    n: below(61) - 30,
  }));
  const expected = await duckdb("SELECT epoch_ms(ts + to_months(n)), epoch_ms(ts - to_years(n)) FROM t", {
    t: { columns: "ts TIMESTAMP, n INTEGER", rows: rows.map(({ ts, n }) => [ts, n]) },
  });
  const select = "SELECT epoch_ms(ts + INTERVAL n MONTHS), epoch_ms(ts - INTERVAL n YEARS) FROM s";
  expect(await rowsOf(select, rows)).toEqual(expected.map((row) => row.join()));
});

test("a fraction of a month is of 30 days, and one of a year is months", async () => {
  const select = "SELECT ts + INTERVAL 1.5 MONTHS, ts - INTERVAL 0.1 MONTHS, ts + INTERVAL 0.25 YEARS FROM s";
  expect(await rowsOf(select, [{}])).toEqual([
    "2024-03-15T06:55:48.000Z,2024-01-28T06:55:48.000Z,2024-04-30T06:55:48.000Z",
  ]);
});
