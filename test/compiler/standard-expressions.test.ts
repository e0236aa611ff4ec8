import { describe, expect, test } from "vitest";
import { printPlan } from "../../compiler/explain/print-plan.js";
import { translate } from "../../compiler/index.js";
import { duckdb } from "../support/duckdb.js";
import { linesOf, ROOT, read } from "../support/folders.js";
import { compileError, query, typeErrors } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";

const JSON_LINES = { format: "EVENT FORMAT 'json'", args: ["--format", "json"] };
const COLUMNS = "ts TIMESTAMP, d DATE, i INTERVAL, n INT, t STRING, b BOOLEAN, j JSON";
const STREAM = `CREATE STREAM s (${COLUMNS}) FROM FILE 'in.txt';`;
const asTexts = (expressions) => expressions.map((each, index) => `(${each})::text AS c${index}`).join(", ");

describe("the answers that PostgreSQL 15 gave, in UTC", () => {
  const cases = linesOf(read(ROOT, "test/compiler/postgres-answers.tsv")).map((line) => line.split("\t"));
  const j = { a: [1, { b: "x y" }, true], n: null, $ref: "r" };
  const row = { ts: "2024-03-31 10:20:30.5Z", d: "2024-01-31", i: "1 mon 2 days 03:00:00", n: 3, t: "abc", b: null, j };
  const literals = {
    ts: `TIMESTAMPTZ '${row.ts}'`,
    d: `DATE '${row.d}'`,
    i: `INTERVAL '${row.i}'`,
    n: "3",
    t: "'abc'::text",
    b: "NULL::bool",
    j: `'${JSON.stringify(j)}'::json`,
  };

  test.each([
    ["of columns", (name) => name],
    ["of constants", (name) => `(${literals[name]})`],
  ])("are those %s", async (_, spell) => {
    const select = `SELECT ${asTexts(cases.map(([text]) => text.replace(/\$(ts|[dintbj])\b/g, (_, name) => spell(name))))} FROM s`;
    const flow = await query(COLUMNS, select, JSON.stringify(row), JSON_LINES);
    expect(flow.stderr).toBe("");
    expect(cases.map(([text], index) => [text, flow.json[0][`c${index}`] ?? "NULL"])).toEqual(cases);
    expect(await typeErrors([translate(STREAM + select).typescript])).toBe("");
  });
});

test("random times, dates and intervals give what they do in DuckDB", async () => {
  const { below, pick, chance } = randomSource(2101);
  const nearChange = () => Date.UTC(2024, pick([2, 9]), 26 + below(6)) + below(86_400_000);
  const time = () => new Date(chance(0.5) ? nearChange() : below(3e12) - 5e11).toISOString().slice(0, -1);
  const interval = () => `${below(30)} months ${below(50)} days ${below(60)} hours ${below(9000)} seconds`;
  const rows = times(300, () => [time(), time(), time().slice(0, 10), chance(0.1) ? null : interval(), below(90) - 45]);
  const units = "microsecond millisecond second minute hour day week month quarter year decade century".split(" ");
  const widths = ["7 minutes", "6 hours", "1 day", "3 days", "1 week", "1 month", "5 months", "2 years"];
  const moments = [
    ...["a + i", "d - i", "a + n * i", "a - INTERVAL (n) MONTHS", "a + (b - a)", "to_timestamp(n * 1000.5)"],
    "a::timestamptz AT TIME ZONE 'America/New_York'",
    "a::timestamp AT TIME ZONE 'Europe/Paris'",
    "d AT TIME ZONE 'Asia/Kolkata'",
    "strptime(strftime(a, '%d/%b/%Y:%H:%M:%S'), '%d/%b/%Y:%H:%M:%S')",
    ...widths.flatMap((width) =>
      ["a", "a, b", "a, INTERVAL '95 minutes'", "a::timestamptz, 'Europe/Paris'"].map(
        (rest) => `time_bucket(INTERVAL '${width}', ${rest})`,
      ),
    ),
  ];
  const expressions = [
    ...moments.map((moment) => `epoch_ms(${moment})`),
    ...units.flatMap((unit) => [`date_diff('${unit}', a, b)`, `date_sub('${unit}', a, b)`]),
    ...["year", "month", "day", "hour", "minute"].flatMap((field) =>
      ["a - b", "i * n", "age(a, b)", "a"].map((value) => `${field}(${value})`),
    ),
    ...["a::date", "d + n", "d - a::date", "d < a", "last_day(a)", "time_bucket(INTERVAL '1 week', d)"],
    ...["second(a)", "millisecond(a)", "dayofweek(d)", "week(d)", "dayname(d)", "monthname(a)"],
    ...["i > INTERVAL '14 months'", "a - b < i", "i IS DISTINCT FROM i * 1", "epoch(i)::bigint"],
    "strftime(a, '%Y-%m-%dT%H:%M:%S.%g %-d %j %a %B %I%p %G-%V %u %w %%')",
    "TRY_CAST(strftime(a, '%Y-%d-%m') AS DATE)",
  ];
  const columns = "a TIMESTAMP, b TIMESTAMP, d DATE, i INTERVAL, n INT";
  const select = `SELECT ${asTexts(expressions)} FROM s`;
  const data = rows.map((row) => `${row.map((value) => value ?? "")}\n`).join("");
  const [flow, expected] = await Promise.all([
    query(columns, select, data, { args: ["--format", "json"] }),
    duckdb(select, { s: { columns, rows } }),
  ]);
  expect(flow.stderr).toBe("");
  const differences = flow.json.flatMap((row, at) =>
    Object.values(row).flatMap((value, index) =>
      value === expected[at][index]
        ? []
        : [`${expressions[index]} of ${rows[at]} is ${value}, not ${expected[at][index]}`],
    ),
  );
  expect([flow.json.length, differences.slice(0, 20)]).toEqual([rows.length, []]);
});

test("TRY_CAST gives NULL in silence, where CAST reports the value", async () => {
  const select = (cast) => `SELECT ${cast}(t AS INT), ${cast}(t AS DATE), ${cast}(split(t, '-') AS INT[]) FROM s`;
  const [quiet, loud] = await Promise.all(
    ["TRY_CAST", "CAST"].map((cast) => query("t STRING", select(cast), "1-x\n7\n")),
  );
  expect(quiet).toMatchObject({ rows: ["null\tnull\t[1, null]", "7\tnull\t[7]"], stderr: "" });
  expect(loud).toMatchObject({ rows: quiet.rows, stderr: expect.stringContaining("'1-x' is not a DATE") });
  expect((await query("t STRING", "SELECT TRY_CAST('x' AS INT) FROM s", "a\n")).rows).toEqual(["null"]);
});

test("the new words are still names, and a column hides current_date", async () => {
  const names = "date time zone at unknown map array struct row json key value try_cast current_date interval".split(
    " ",
  );
  const select = `SELECT ${names.join(" + ")} AS at, date date, time zone, current_timestamp > '2020-01-01' FROM s`;
  const flow = await query(names.map((name) => `${name} INT`).join(), select, `${names.map(() => 1)}\n`);
  expect(flow.rows).toEqual([`${names.length}\t1\t1\ttrue`]);
});

test("a script's own function hides a built-in one of the same name", () => {
  const own = ["date", "try_cast", "any", "row", "age"];
  const declared = own.map((name) => `CREATE FUNCTION ${name}(time INT) RETURNS INT FROM './f.js';`).join("");
  const { typescript } = translate(`${STREAM}${declared} SELECT ${own.map((name) => `n = ${name}(n)`)} FROM s`);
  for (const name of own) expect(typescript).toContain(`"${name}", user_${name}`);
});

test("intervals of one length are one key, in a group, a distinct count and a list", async () => {
  const data = ["1 day", "24 hours", "86400", "1 mon", "30 days", "719:59:60.0", "1 us", "0.000001 s"].map(
    (text) => `1000,${text}\n`,
  );
  const flow = await query(
    "ts TIMESTAMP, i INTERVAL",
    `SELECT i, count(*), count(DISTINCT i), count(DISTINCT ARRAY[i]), max(i * 2) FROM s WHERE i IS NOT NULL
      GROUP BY i OVER TUMBLE INTERVAL '1 hour 30 minutes' ORDER BY i DESC`,
    data.join(""),
  );
  expect(flow.rows).toEqual([
    "1 mon\t3\t1\t1\t2 mons",
    "1 day\t3\t1\t1\t2 days",
    "00:00:00.000001\t2\t1\t1\t00:00:00.000002",
  ]);
});

test.each([
  ["ts + '90 minutes'::interval AS t", "ts + INTERVAL 90 MINUTES AS t"],
  ["ts - INTERVAL '1h' * 2 AS t", "ts - INTERVAL 2 HOURS AS t"],
  [
    "INTERVAL '1 mon 2 days 1.5 s' + ts AS t",
    "ts + INTERVAL 1 MONTH + INTERVAL 2 DAYS + INTERVAL 1500 MILLISECONDS AS t",
  ],
  ["count(*) FROM s OVER TUMBLE INTERVAL '1h 30m' --", "count(*) FROM s OVER TUMBLE INTERVAL 90 MINUTES --"],
  ["count(*) FROM s OVER TUMBLE INTERVAL '1 quarter' --", "count(*) FROM s OVER TUMBLE INTERVAL 3 MONTHS --"],
])("%s has the plan of %s", (...spellings) => {
  const [first, second] = spellings.map((each) => printPlan(translate(`${STREAM} SELECT ${each} FROM s`).plan));
  expect(first).toEqual(second);
});

test("a DATE column reads the common forms, or the stream's pattern", async () => {
  const plain = await query(
    "d DATE, n INT",
    "SELECT d FROM s",
    "d,n\n2024-2-9,1\n4 Mar 2024,1\n2024-02-30,1\n03/04/2024,1\n,1\n",
  );
  expect(plain.rows).toEqual(["2024-02-09", "2024-03-04", "null", "null", "null"]);
  expect(plain.stderr).toContain("in.txt:4: column s.d: '2024-02-30' is not a DATE; gave NULL. Set 'date.format'");
  const format = "EVENT FORMAT 'delimited' PROPERTIES ('date.format' = 'dd/MM/yyyy')";
  expect((await query("d DATE", "SELECT d FROM s", "03/04/2024\n", { format })).rows).toEqual(["2024-04-03"]);
});

test.each(
  [
    ["i > 5", "INTERVAL '5 seconds'"],
    ["d = 20240301", "needs values of one type"],
    ["d * 2", "* does not apply here"],
    ["i / i", "extract(epoch FROM x)"],
    ["d = 'soon'", "'soon' has no DATE value"],
    ["INTERVAL '5 fortnights'", "has no INTERVAL value"],
    ["INTERVAL '3000000000 d'", "has no INTERVAL value"],
    ["INTERVAL '1:75'", "has no INTERVAL value"],
    ["n::interval", "x * INTERVAL '1 second'"],
    ["ts::time", "there is no TIME type"],
    ["n IS TRUE", "IS TRUE needs BOOLEAN"],
    ["t ~ '('", "a ( with no )"],
    ["extract(dow FROM i)", "an INTERVAL has no field 'dow'"],
    ["time_bucket('1 month 1 day', ts)", "cannot mix months"],
    ["time_bucket('-1 hour', ts)", "above zero"],
    ["ts AT TIME ZONE 'Paris'", "did you mean 'Europe/Paris'?"],
    ["ts AT TIME ZONE i", "needs a zone's name"],
    ["to_char(ts, 'WW')", "WW is not supported"],
    ["count(*) FROM s OVER TUMBLE INTERVAL '1 month 1 day' --", "cannot mix months"],
    [`n${" IS DISTINCT FROM n".repeat(5000)}`, "nested over"],
    [`n${"::int".repeat(5000)}`, "nested over"],
  ].map(([expression, said]) => [expression.slice(0, 60), expression, said]),
)("%s is refused", (_, expression, said) => {
  const [{ message, hint }] = compileError(`${STREAM} SELECT ${expression} FROM s`).diagnostics;
  expect(`${message}; ${hint}`).toContain(said);
});

test("+ still joins a time and a string, and warns where the string spells an interval", () => {
  const warningsOf = (text) => translate(`${STREAM} SELECT ts + '${text}' FROM s`).warnings.map(({ code }) => code);
  expect([" UTC", "1 hour"].map(warningsOf)).toEqual([[], ["joins-text"]]);
});
