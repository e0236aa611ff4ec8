import { expect, test } from "vitest";
import { translate } from "../../compiler/index.js";
import { COLUMNS, DECLARATION, randomRow } from "../model/rows.js";
import { Decimal, text } from "../model/values.js";
import { linesOf } from "../support/folders.js";
import { LONG } from "../support/long-run.js";
import { query, typeErrors } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";
import { bytesSource, simulate } from "../support/simulation.js";

const TARGETS = { INT: 0, BIGINT: 0, "DECIMAL(30, 1)": 1, "PRECISE(0)": 0, FLOAT: null, DOUBLE: null };
const NUMBERS = COLUMNS.map((column, index) => ({ ...column, index })).filter(({ type }) =>
  /INT|FLOAT|DOUBLE|PRECISE/.test(type.kind),
);

/** Null where the value does not fit. */
function cast(value, from, target) {
  if (value === null) return "null";
  const exact = new Decimal(text(value, from));
  if (TARGETS[target] === null) {
    const double = typeof value === "number" ? value : exact.toNumber();
    if (target === "DOUBLE") return text(double, { kind: target });
    // This one integer is so near a tie that rounding it to a double first would round it the wrong way.
    const single = exact.eq(String(2n ** 60n + 2n ** 36n + 1n)) ? 2 ** 60 + 2 ** 37 : Math.fround(double);
    return Number.isFinite(double) && !Number.isFinite(single) ? "null" : text(single, { kind: target });
  }
  if (!exact.isFinite()) return "null";
  // A FLOAT or DOUBLE becomes an integer by its own value, and PRECISE by its shortest text.
  const bits = { INT: 32, BIGINT: 64 }[target];
  const rounded = bits && typeof value === "number" && Math.abs(value) < 1e21 ? new Decimal(value.toFixed(20)) : exact;
  const digits = rounded
    .toDecimalPlaces(TARGETS[target])
    .toFixed(TARGETS[target])
    .replace(/^-(?=0(\.0)?$)/, "");
  return bits && BigInt.asIntN(bits, BigInt(digits)) !== BigInt(digits) ? "null" : digits;
}

test("every number is cast to every numeric type as decimal arithmetic has it", async () => {
  const random = randomSource(1);
  const rows = times(150, () => randomRow(random));
  const cases = NUMBERS.flatMap((column) => Object.keys(TARGETS).map((target) => ({ ...column, target })));
  const list = cases.map(({ name, target }) => `CAST(${name} AS ${target})`);
  const sql = `CREATE STREAM s (${DECLARATION}) FROM FILE 's'; SELECT ${list} FROM s`;
  const flow = simulate(sql, {
    s: bytesSource([Buffer.from(rows.map(({ line }) => `${line}\n`).join(""))], { twice: true }),
  });
  await flow.ended;
  expect(flow.rows).toHaveLength(rows.length);
  for (const [place, line] of flow.rows.entries()) {
    for (const [at, cell] of line.split("\t").slice(1).entries()) {
      const { type, index, target } = cases[at];
      const value = rows[place].values[index];
      expect(cell, `${list[at]} of ${text(value, type)}`).toBe(cast(value, type, target));
    }
  }
});

test("a constant is cast as a column is, and what cannot be is a bad value", async () => {
  const cases = [
    ["' 12 '", "INT", "12"],
    ["'9007199254740993'", "BIGINT", "9007199254740993"],
    ["'1e3'", "DOUBLE", "1000"],
    ["'0.125'", "DECIMAL(9, 2)", "0.12"],
    ["'Yes'", "BOOLEAN", "true"],
    ["'off'", "BOOLEAN", "false"],
    ["'2024-03-01T01:00:00+01:00'", "TIMESTAMP", "1709251200000.000000"],
    ["'é'", "BINARY", "B[é]"],
    ["''", "INT", "null"],
    ["'1.5'", "INT", "null"],
    ["'2147483648'", "INT", "null"],
    ["'9223372036854775808'", "BIGINT", "null"],
    ["'maybe'", "BOOLEAN", "null"],
    ["'soon'", "TIMESTAMP", "null"],
  ];
  const good = cases.filter(([, , expected]) => expected !== "null");
  const columns = cases.map(([, type], index) => `CAST(c${index} AS ${type})`);
  const flow = await query(
    cases.map((_, index) => `c${index} TEXT`).join(),
    `SELECT ${columns}, ${good.map(([literal, type]) => `CAST(${literal} AS ${type})`)} FROM s`,
    `${cases.map(([literal]) => literal.slice(1, -1))}\n`,
  );
  expect(flow.rows[0].split("\t")).toEqual([...cases, ...good].map(([, , expected]) => expected));
  expect(flow.stderr).toContain("summary: 6 bad values");
  expect(flow.stderr).toContain("CAST(c9 AS INT): '1.5' is not an INT; gave NULL");
});

test("times, truths, bytes and long decimals; NOT NULL rejects the row", async () => {
  const select = `SELECT CAST(CAST(n AS TIMESTAMP) + INTERVAL 1.5 MILLISECONDS AS STRING), CAST(TIMESTAMP '1970-01-02' AS BIGINT),
    CAST(n AS BOOLEAN), CAST(n > 0 AS INT), CAST(str2bin('7') AS INT) + CAST(n AS INT NOT NULL),
    CAST(0.12345678901234567891 AS PRECISE(20)) FROM s`;
  const flow = await query("n BIGINT", select, "5\n\\N\n0\n");
  expect(flow.rows).toEqual([
    "1970-01-01T00:00:00.006500000Z\t86400000\ttrue\t1\t12\t0.12345678901234567891",
    "1970-01-01T00:00:00.001500000Z\t86400000\tfalse\t0\t7\t0.12345678901234567891",
  ]);
  expect(flow.stderr).toContain("1 event rejected");
});

test("a branch that is not taken is not evaluated", async () => {
  const select =
    "SELECT CASE WHEN n <> 0 THEN 10 / n END, coalesce(m, 10 / n), CASE n WHEN 0 THEN -1 WHEN 10 / n THEN 1 ELSE 2 END FROM s";
  const flow = await query("n INT NOT NULL, m INT", select, "0,3\n5,\n");
  expect([flow.rows, flow.stderr]).toEqual([["null\t3\t-1", "2\t2\t2"], ""]);
});

test("conditionals over every type pass tsc --strict", LONG, async () => {
  const selects = COLUMNS.flatMap(({ name: a, type }, index) => {
    const b = COLUMNS[type.kind === "LIST" ? index : index ^ 1].name;
    const range =
      type.kind === "LIST" || type.kind === "BINARY"
        ? []
        : [`${a} BETWEEN ${b} AND ${a}`, `${a} BETWEEN NULL AND ${b}`];
    const parts = [
      `coalesce(${a}, NULL, ${b})`,
      `CASE ${a} WHEN ${b} THEN ${a} WHEN NULL THEN NULL ELSE ${b} END`,
      `${a} IN (${b}, NULL)`,
      `${a} NOT IN (${a})`,
    ];
    const order = type.kind === "LIST" ? "2" : `1 DESC, 2`;
    return [
      `SELECT ${[...parts, ...range]} FROM s`,
      `SELECT lag(${a}) OVER (PARTITION BY ${b} w), lag(${a}, 2, ${b}) OVER (w) FROM s WINDOW w AS (RANGE INTERVAL 1 SECOND PRECEDING)`,
      `SELECT ${a}, count(DISTINCT ${b}), approx_count_distinct(${b}), first_value(${b}), last_value(${a}) FILTER (WHERE true) FROM s GROUP BY ${a} OVER TUMBLE INTERVAL 1 SECOND ORDER BY ${order}`,
    ];
  });
  const numeric = NUMBERS.map(
    ({ name }) =>
      `SELECT stddev(${name}), approx_percentile(${name}, 0.5), ${Object.keys(TARGETS).map((type) => `max(CAST(${name} AS ${type} NOT NULL))`)} FROM s OVER SESSION INTERVAL 1 SECOND`,
  );
  const translated = (select) => translate(`CREATE STREAM s (${DECLARATION}) FROM FILE '-'; ${select}`).typescript;
  expect(linesOf(await typeErrors([...selects, ...numeric].map(translated)))).toEqual([]);
});
