import { describe, expect, test } from "vitest";
import { compile, translate } from "../../compiler/index.js";
import { duckdb } from "../support/duckdb.js";
import { scratch } from "../support/folders.js";
import { compileError, runFlow, typeErrors } from "../support/programs.js";

const FILES = {
  "t.jsonl": [
    { n: 1, s: "/cart", a: [1, 2, null], b: [2], j: '{"l": [1, 2], "o": {"k": 1}}', ms: 1700000000123 },
    { n: 2, s: "/a.b\nc", a: [], b: [null], j: '{"l": [], "o": {}}', ms: 0 },
    { n: null, s: "/aXb", a: null, b: [3, 1], j: null, ms: null },
    { n: 4, s: null, a: [3], b: [3, 4], j: "{}", ms: -1000 },
  ]
    .map((row) => `${JSON.stringify(row)}\n`)
    .join(""),
  "days.csv": "day,due,n\n2024-03-09,2024-04-01,1\n2024-03-01,,2\n2024-03-10,2024-03-11,3\n2024-03-01,2024-03-02,4\n",
  "year.csv": "country,people,2024\nDE,84,1\nFR,68,2\n",
  "inner.jsonl": ["00:10", "01:30", "00:50"]
    .map((clock, n) => `${JSON.stringify({ meta: { sent: { ts: `2024-03-01T10:${clock}Z` }, n } })}\n`)
    .join(""),
};
const inFolder = (sql) => sql.replace(/'(\w+\.(?:csv|jsonl))'/g, `'${scratch(FILES)}/$1'`);

async function rowsOf(sql) {
  const { stdout, stderr } = await runFlow(inFolder(sql), { args: ["--format", "json"] });
  expect(stderr).toBe("");
  return stdout
    .trim()
    .split("\n")
    .map((line) => Object.values(JSON.parse(line)));
}

async function expectAsDuckDb(sql, theirs = sql) {
  const rows = await duckdb(`SELECT to_json(q)::TEXT FROM (${inFolder(theirs)}) q`);
  expect(await rowsOf(sql)).toEqual(rows.map(([text]) => Object.values(JSON.parse(text))));
}

describe("as in DuckDB", () => {
  test.each([
    "n ** 2, 2 * n ** 2, 1_000 + n, E'a\\tb\\\\'",
    "(n ISNULL), n NOTNULL AND s NOTNULL AS both_known",
    "a @> b, a <@ b, a && b, a @> [1], list_has_any(b, [1, 4]), [a] && [[3]], [s] <@ ['/cart']",
    "array_append(a, n), list_prepend(n, b), array_append([1], 1.5::DOUBLE)",
    "json_array_length(j, '$.l'), json_keys(j, '$.o')",
    "epoch_ms(ms::BIGINT)::DATE, epoch_ms(epoch_ms(ms::BIGINT) + to_days(n::INT) + to_minutes(2))",
    "count(*) FILTER (n > 1)",
  ])("SELECT %s", async (items) => {
    const sql = `SELECT ${items} FROM read_json('t.jsonl')`;
    await expectAsDuckDb(sql);
    expect(await typeErrors([(await compile(inFolder(sql))).typescript])).toBe("");
  });

  test.each([
    "SELECT day + 7, due - day, day::TEXT FROM 'days.csv'",
    "SELECT day, sum(n) FROM 'days.csv' GROUP BY day ORDER BY day",
    "SELECT date_trunc('week', day)::DATE, count(*) FROM 'days.csv' GROUP BY 1 ORDER BY 1",
    "SELECT n, sum(n) OVER (ORDER BY day RANGE INTERVAL 8 DAYS PRECEDING)::INT FROM 'days.csv' ORDER BY n",
    "SELECT a.n, b.n AS m FROM 'days.csv' a JOIN 'days.csv' b ON b.day BETWEEN a.day + 1 AND a.day + 8 ORDER BY 1, 2",
    `SELECT country, people + "2024" FROM 'year.csv'`,
  ])("%s", (sql) => expectAsDuckDb(sql));

  test("Flink's FLOOR and RETURNING", () =>
    expectAsDuckDb(
      "SELECT epoch_ms(FLOOR(epoch_ms(ms::BIGINT) TO HOUR)), JSON_VALUE(j, '$.o.k' RETURNING INTEGER) FROM 't.jsonl'",
      "SELECT epoch_ms(date_trunc('hour', epoch_ms(ms::BIGINT))), (j->>'$.o.k')::INT FROM 't.jsonl'",
    ));
});

test("SIMILAR TO has PostgreSQL's meaning", async () => {
  const tests = ["'/(cart|pay)'", "'/a.b%'", "'/a_b'", "'/[_a]%'", "'cart'"].map(
    (pattern) => `s SIMILAR TO ${pattern}`,
  );
  expect(await rowsOf(`SELECT ${tests}, s NOT SIMILAR TO '%t' FROM 't.jsonl'`)).toEqual([
    [true, false, false, false, false, false],
    [false, true, false, true, false, true],
    [false, false, true, true, false, true],
    [null, null, null, null, null, null],
  ]);
});

test("the new words are still names", async () => {
  const sql =
    "SELECT isnull + similar notnull, e similar FROM (SELECT 1 isnull, 2 similar, 5 e FROM 'year.csv' LIMIT 1)";
  expect(await rowsOf(sql)).toEqual([[3, 5]]);
});

test("a file's days, or a time within its objects, are the times of its events", async () => {
  expect(await rowsOf("SELECT window_start(), sum(n) FROM 'days.csv' OVER TUMBLE INTERVAL 1 DAY")).toEqual([
    ["2024-03-01T00:00:00.000Z", 6],
    ["2024-03-09T00:00:00.000Z", 1],
    ["2024-03-10T00:00:00.000Z", 3],
  ]);
  const select =
    "SELECT window_start(), sum(meta.n), max(meta.sent.ts) FROM 'inner.jsonl' OVER TUMBLE INTERVAL 1 MINUTE";
  expect(await rowsOf(select)).toEqual([
    ["2024-03-01T10:00:00.000Z", 2, "2024-03-01T10:00:50.000Z"],
    ["2024-03-01T10:01:00.000Z", 1, "2024-03-01T10:01:30.000Z"],
  ]);
  expect((await rowsOf("SELECT *, event_timestamp() FROM 'inner.jsonl'"))[0]).toEqual([
    { sent: { ts: "2024-03-01T10:00:10.000Z" }, n: 0 },
    "2024-03-01T10:00:10.000Z",
  ]);
});

test("a view, and names in backquotes", async () => {
  const view = "CREATE TEMPORARY VIEW `a;b` AS SELECT `n` AS `it's ``n```, {`K`: n} AS `select` FROM 'days.csv'";
  expect(await rowsOf(`${view}; SELECT "it's \`n\`", \`select\` FROM "a;b" LIMIT 1`)).toEqual([[1, { K: 1 }]]);
});

test.each([
  ["7 // 2\n", 1],
  ["(7)//2 AS half,\n n", 1],
  ["7 // count(*) AS mean\n", 1],
  ["7 // 7 days, or a week\n", 0],
  ["7, // 2\n 1", 0],
])("SELECT %j has %i warnings of a comment that looks like a division", (items, count) => {
  expect(translate(`SELECT ${items}`).warnings).toHaveLength(count);
});

test.each([
  ["SELECT * FROM orders.csv", "single quotes"],
  ['SELECT * FROM s ORDER BY a COLLATE "C"', "no COLLATE"],
  ["SELECT * RENAME (a AS b) FROM s", "no RENAME"],
  ["SELECT n: count(*) FROM s", "an alias follows"],
  ["SELECT * FROM s LIMIT 2, 3", "OFFSET skipped"],
  ["SELECT * FROM s LIMIT 2 + 1", "a plain number"],
  ["SELECT $$a$$", "dollar quoting"],
  ["SELECT [t FOR t IN tags] FROM s", "list comprehension"],
  ["SELECT 'a' IN tags FROM s", "ANY(list)"],
  ["SELECT * FROM generate_series(1, 2), jsonb_array_elements_text('[]') e", "UNNEST("],
  ["SUMMARIZE s", "no SUMMARIZE"],
  ["SHOW TABLES", "SHOW STREAMS"],
  ["SET TIME ZONE 'UTC'", "AT TIME ZONE"],
  ["DROP TABLE IF EXISTS s", "no IF EXISTS"],
  ["CREATE OR REPLACE VIEW v AS SELECT 1", "no OR REPLACE"],
  ["CREATE TABLE t (ts TIMESTAMP(3), WATERMARK FOR ts AS ts)", "timestamp.col"],
  ["CREATE TABLE t (n INT) WITH ('connector' = 'kafka')", "FROM SOURCE"],
])("%s has a hint", (sql, words) => {
  expect(compileError(sql).message).toContain(words);
});

test("a cast of NULL to a type that is NOT NULL passes TypeScript's check", async () => {
  const sql =
    "CREATE STREAM s (n INT) FROM FILE '-'; SELECT CAST(NULL AS INT NOT NULL) + n, CAST(n AS INT NOT NULL) FROM s";
  expect(await typeErrors([translate(sql).typescript])).toBe("");
});

test.each([
  ["'{}'::JSONB @> '{}'", "@> takes two lists"],
  ["'{}'::JSONB ? 'k'", "there is no ? operator"],
  ["ARRAY(SELECT 1)", "there is no ARRAY(SELECT ...)"],
  ["make_interval(days => 1)", "takes no named arguments"],
  ["s.upper()", "a function is not called after a dot"],
  ["'::1'::INET", "in_subnet"],
  ["CEIL(now() TO DAY)", "there is no CEIL(time TO unit)"],
  ["E'\\x41'", "takes only the escapes"],
  ["'a' SIMILAR TO lower('A')", "must be a quoted string"],
  ["list_filter([1], x -> x > 1)", "UNNEST(list)"],
  ["sum(true)", "count_if"],
  ["to_char(1.5, '9D9')", "printf"],
])("SELECT %s is refused by name", (item, words) => {
  expect(compileError(`SELECT ${item}`).message).toContain(words);
});
