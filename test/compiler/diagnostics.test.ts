import { expect, test } from "vitest";
import { CompileError, translate } from "../../compiler/index.js";
import { rounds, SCALED, sampled } from "../support/long-run.js";
import { compileError } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";

const STREAM =
  "CREATE STREAM s (ts TIMESTAMP, n INT, name STRING, ok BOOLEAN, tags LIST<STRING>, raw BINARY) FROM FILE 'f';\n";
const OVER = "OVER RANGE INTERVAL 1 SECONDS PRECEDING";
const TABLE = "CREATE TABLE t (k INT) FROM FILE 't';";
const create = (rest) => `CREATE STREAM t (a INT) FROM ${rest}`;

// The » stands where the error must point.
test.each([
  ["SELECT n, »FROM s", "remove the comma"],
  ["»SELCT n FROM s", "did you mean SELECT?"],
  ["SELECT n FORM »s", "did you mean FROM"],
  ["SELECT n FROM s WHRE »n > 1", "did you mean WHERE"],
  ["SELECT n FROM s WHERE»", "expected an expression, but found the end"],
  ["SELECT n FROM s\n»SELECT n FROM s", "end the statement before it with ;"],
  ["SELECT n FROM s WHERE n =»= 1", "compare with = and !="],
  ["SELECT (n + 1 »FROM s", '")"'],
  ["SELECT length(name »FROM s", '")"'],
  ["SELECT n FROM s NATURAL JOIN s »ON n = n OVER w", "found ON"],
  ["SELECT n FROM s LIMIT »-5", "expected a number of rows"],
  ["SELECT n »/* FROM s", "no closing */"],
  ['SELECT »"n FROM s', "no closing quote"],
  ["SELECT »'a FROM s;\nSELECT 'b' FROM s", "no closing quote"],
  ["SELECT »'\\ud800' FROM s", "surrogate"],
  ["»\\quit", "\\set key=value"],
  ["CREATE STREAM t (»from INT) FROM FILE 'f'", 'as a name it is "from"'],
  ["CREATE STREAM t (a INT, »a INT) FROM FILE 'f'", "already a column a"],
  ["CREATE STREAM »s (a INT) FROM FILE 'f'", "already a stream s"],
  ["CREATE STREAM t AS SELECT n, »n FROM s", "rename one with AS"],
  [create('FILE »"f"'), "single quotes"],
  [create("FILE »'gs://bucket/f'"), "not at gs://bucket"],
  [create("FILE »'hdfs:///f'"), "name the NameNode"],
  [`\\set fs.default.name=ftp://nn\n${create("FILE »'/f'")}`, "not at ftp://nn"],
  [create("SOURCE »'syslogUdp(70000)'"), "port must be a number from 0 to 65535"],
  [create("SOURCE »'exec(\"a | b\")'"), "no shell reads the command"],
  [create('SOURCE »\'tailDir("logs", "*.log")\''), "needs a regular expression"],
  [create("SOURCE »'[stdin, stdin]'"), "a source is one name"],
  ["SELECT n FROM s INTO SINK »'kafkaSink(\"h\")'", "the sinks are console, null, text, flumeAvro"],
  ["SELECT n FROM s INTO SINK »'flumeAvro(\"h\")'", 'port is missing; write flumeAvro("host", port)'],
  ["SELECT n FROM s INTO SINK »'flumeAvro(\"h\", 1, zip=true)'", "it has no zip"],
  ["SELECT n FROM s INTO SINK »'[console, null'", "expected ',' or ']' at the end of the spec"],
  ["SELECT n FROM s INTO SINK »'< console ? nul >'", "unknown sink nul"],
  ["SELECT n FROM s INTO SINK »'{ regexAll(\"x\") => console }'", "unknown decorator regexAll"],
  [`SELECT n FROM s INTO SINK »'${"[".repeat(5000)}'`, "nested over 16 deep"],
  ["SELECT n FROM s INTO SINK »'http(\"ftp://h\")'", "url must be an http:// or https:// address"],
  ["SELECT n FROM s INTO SINK »'flumeAvro(\"h\", 1)' EVENT FORMAT 'table'", "cannot be a table"],
  ["SELECT n FROM s INTO SINK 'console' EVENT FORMAT »'jsno'", "there is no output format 'jsno'"],
  ["SELECT n FROM s INTO SINK »console", "expected a 'single-quoted' string, but found console"],
  [create("SOURCE »'tial(\"f\")'"), "the sources are text, stdin, console, tail, multitail"],
  [create("SOURCE »'tail(f)'"), "double-quoted"],
  [create("SOURCE »'collectorSource(70000)'"), "collectorSource[(port)]"],
  [create("FILE 'f' EVENT FORMAT »'regexp'"), "did you mean 'regex'?"],
  [create("FILE 'f' EVENT FORMAT »'regex'"), "needs a pattern"],
  [create("FILE 'f' EVENT FORMAT 'delimited' PROPERTIES (»'delimeter' = ';')"), "did you mean 'delimiter'?"],
  [create("FILE 'f' EVENT FORMAT 'delimited' PROPERTIES ('delimiter' = »'')"), "cannot be empty"],
  [create("FILE 'f' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = »'a')"), "needs a TIMESTAMP column"],
  [create("FILE 'f' EVENT FORMAT 'regex' PROPERTIES ('regex' = »'(a)(b)')"), "2 groups, but the stream has 1 column"],
  [
    "CREATE STREAM t (»a LIST<INT>) FROM FILE 'f' EVENT FORMAT 'delimited' PROPERTIES ('delimiter' = '|')",
    "list.delim",
  ],
  [`SELECT »* FROM s GROUP BY n ${OVER}`, "add ts to GROUP BY"],
  [`SELECT »host(), count(*) FROM s ${OVER}`, "is of one event"],
  [`SELECT n FROM s GROUP BY »nn ${OVER}`, "no column nn"],
  [`SELECT count(*) FROM s WHERE »count(*) > 1 ${OVER}`, "test it in HAVING"],
  [`SELECT max(»count(*)) FROM s ${OVER}`, "nested SELECT"],
  [`SELECT »sum(*) FROM s ${OVER}`, "only count does"],
  [`SELECT min(»tags) FROM s ${OVER}`, "min needs a number, STRING"],
  [`SELECT count(*) FROM s GROUP BY name ${OVER} HAVING »n > 1`, "HAVING sees only"],
  ["SELECT count(*) FROM s OVER »win WINDOW wind AS (RANGE INTERVAL 1 SECONDS PRECEDING)", "did you mean wind?"],
  ["SELECT count(*) FROM s OVER »RANGE INTERVAL 0 SECONDS PRECEDING", "no width"],
  ["SELECT count(*) FROM s OVER RANGE INTERVAL »-1 SECONDS PRECEDING", "negative"],
  ["SELECT count(*) FROM s OVER RANGE INTERVAL »0.5 MILLISECONDS PRECEDING", "whole milliseconds"],
  ["SELECT count(*) FROM s OVER RANGE INTERVAL »'five' SECONDS PRECEDING", "without quotes"],
  ["SELECT count(*) FROM s OVER RANGE INTERVAL »1 / 0 SECONDS PRECEDING", "constant"],
  ["SELECT count(*) FROM s OVER RANGE INTERVAL »1001 YEARS PRECEDING", "at most 1000 years"],
  ["SELECT count(*) FROM s OVER RANGE INTERVAL 5 »SECS PRECEDING", "a unit such as SECONDS"],
  [`SELECT 1 FROM s JOIN »s ON n = n ${OVER}`, "give each an alias"],
  [`SELECT a.n FROM s a JOIN s b ON »a.n > b.n OR a.n = b.n ${OVER}`, "needs an equality"],
  [`SELECT a.n FROM s a JOIN s b ON »a.n = a.n ${OVER}`, "needs an equality"],
  [`SELECT a.n, zzz FROM s a JOIN »t b ON a.n = b.n ${OVER}`, "no stream t"],
  ["SELECT count(*) OVER RANGE »INTERVAL 1 SECONDS PRECEDING FROM s", "a window for the whole query follows GROUP BY"],
  [`SELECT n FROM s ${OVER} »GROUP BY n`, "the order is SELECT"],
  [`SELECT a.n FROM s a JOIN s b ON »#x = b.raw ${OVER}`, "nested SELECT"],
  ["»\\set flumebase.aggregation.buckets=0", "from 1 to"],
  ["»\\set flumebase.slack.time=5s", "milliseconds"],
  ["SELECT »x.n FROM s", "no stream here is called x"],
  ["SELECT »s.n FROM s AS x", "no stream here is called s"],
  ['SELECT »"N" FROM s', "did you mean n?"],
  ['SELECT n FROM s WHERE name = »"alice"', "single quotes"],
  ["SELECT n AS m FROM s WHERE »m > 1", "only GROUP BY, HAVING"],
  ["SELECT »n FROM (SELECT n, n FROM s) q", "more than one column"],
  ["SELECT n - »name FROM s", "- needs a number, but name is STRING"],
  ["SELECT »ts + 1000 FROM s", "ts is TIMESTAMP"],
  ["SELECT +»name FROM s", "+ needs a number"],
  ["SELECT n > »'many' FROM s", "'many' is compared with a number, but is not one"],
  ["SELECT n IN (1, »'') FROM s", "CAST(x AS STRING)"],
  ["SELECT n FROM s WHERE ok AND »n", "AND needs BOOLEAN"],
  ["SELECT n FROM s WHERE (»NOT n + 1)", "NOT needs BOOLEAN, but n + 1 is INT"],
  ["SELECT tags = »'a' FROM s", "values of one type"],
  ["SELECT »tags < tags FROM s", "tags is LIST<STRING>"],
  ["SELECT »raw < raw FROM s", "bin2str"],
  ["SELECT bin2str(»name) FROM s", "needs BINARY"],
  ["SELECT index(tags, »1.5) FROM s", "needs INT"],
  ["SELECT »length(*) FROM s", "does not take *"],
  ["SELECT »9223372036854775808 FROM s", "too large for BIGINT"],
  ["SELECT ts > »'2023-02-30' FROM s", "is not a time"],
  ["DROP STREAM s; SELECT n FROM »s", "no stream s"],
  ["DROP FLOW »1", "no flow 1"],
  ["CREATE STREAM t AS SELECT n FROM s; SELECT n FROM t; DROP FLOW »1", "flow 2 reads flow 1"],
  ["DESCRIBE »lenght", "did you mean length?"],
  ["»\\set flumebase.flume.collector.port.min=many", "must be a port number"],
  // Expressions
  ["SELECT CASE WHEN »n THEN 1 END FROM s", "WHEN needs BOOLEAN"],
  ["SELECT CASE WHEN ok THEN 1 ELSE »tags END FROM s", "CASE needs values of one type"],
  ["SELECT CASE WHEN ok THEN 1 »FROM s", "expected WHEN, ELSE or END"],
  ["SELECT »CAST(tags AS INT) FROM s", "cannot be cast to INT"],
  ["SELECT »CAST('ten' AS INT) FROM s", "'ten' has no INT value"],
  ["SELECT »TIMESTAMP '2024-02-30' FROM s", "has no TIMESTAMP value"],
  ["SELECT »n + INTERVAL 1 SECOND FROM s", "needs TIMESTAMP"],
  [`SELECT »window_start FROM s ${OVER}`, "window_start()"],
  ["CREATE FUNCTION »length(STRING) RETURNS INT FROM './f.ts'", "there is already a function length"],
  ["CREATE FUNCTION f(INT) RETURNS INT FROM './f.ts'; SELECT f(»name) FROM s", "f needs INT"],
  ["CREATE FUNCTION f(INT) »FROM './f.ts'; SELECT f(n) FROM s", "expected RETURNS"],
  // Groups, windows and ranks
  [`SELECT »n + 2 FROM s GROUP BY n + 1 ${OVER}`, "n is neither in GROUP BY"],
  [`SELECT n FROM s GROUP BY »2 ${OVER}`, "no selected expression has the place 2"],
  [`SELECT count(*) FROM s GROUP BY »'n' ${OVER}`, "this is a string"],
  [`SELECT count(*) FROM s GROUP BY »window_start() ${OVER}`, "each window is grouped by itself"],
  ["SELECT »window_end() FROM s", "window_end() needs a window"],
  [`SELECT approx_percentile(n, »99) FROM s ${OVER}`, "the 99th percentile is 0.99"],
  ["SELECT »length(name) FILTER (WHERE ok) FROM s", "no aggregate"],
  ["SELECT count(*) FROM s OVER TUMBLE »1 MINUTE", "expected INTERVAL"],
  ["SELECT count(*) FROM s OVER HOP INTERVAL 1 MINUTE»", "expected EVERY"],
  ["SELECT count(*) FROM s OVER »SESSION INTERVAL 0 SECONDS", "no width"],
  ["SELECT count(*) FROM s OVER »HOP INTERVAL 1 DAY EVERY INTERVAL 1 MILLISECOND", "over 1000000 windows"],
  [`SELECT tags FROM s GROUP BY tags ${OVER} ORDER BY »tags`, "has no order"],
  [`SELECT count(*) FROM s ${OVER} ORDER BY »2`, "the place of no selected column"],
  ["SELECT »lag(n) FROM s", "needs OVER"],
  ["SELECT lag(n) OVER (»TUMBLE INTERVAL 1 SECOND) FROM s", "needs a range around each event"],
  ["SELECT lag(n, »0) OVER (RANGE INTERVAL 1 SECOND PRECEDING) FROM s", "from 1 to 1000"],
  ["SELECT n FROM s WHERE »row_number() OVER (RANGE INTERVAL 1 SECOND PRECEDING) = 1", "test it in QUALIFY"],
  ["SELECT sum(n) OVER (RANGE »INTERVAL 1 SECOND PRECEDING) FROM s", "add ORDER BY and the time"],
  // Unions, joins and tables
  ["SELECT n FROM s UNION ALL »SELECT n, ok FROM s", "has 2 columns, but the first of the union has 1"],
  ["SELECT n FROM s UNION ALL »SELECT tags FROM s", "is LIST<STRING> here and INT before"],
  ["WITH w AS (SELECT n FROM s) SELECT n FROM w; SELECT n FROM »w", "there is no stream w"],
  ["SELECT x FROM s CROSS JOIN UNNEST(»name) AS x", "UNNEST needs a LIST"],
  ["SELECT a.n FROM s a JOIN s b ON a.n = b.n OVER »TUMBLE INTERVAL 1 SECOND", "a join needs a range"],
  [`${TABLE} SELECT k FROM s JOIN t ON k = n OVER »RANGE INTERVAL 1 SECOND PRECEDING`, "without OVER"],
  ["CREATE TABLE t (k INT) FROM NODE »'n'", "must be FROM FILE"],
])("%s", (marked, mention) => {
  const script = STREAM + marked.replace("»", "");
  const diagnostics = compileError(script).diagnostics.filter(({ severity }) => severity === "error");
  expect(diagnostics).toHaveLength(1);
  expect(`${diagnostics[0].message}; ${diagnostics[0].hint}`).toContain(mention);
  expect(diagnostics[0].span.start).toBe(STREAM.length + marked.indexOf("»"));
});

test("an error shows its place, its line, a marker, the cause and the cure", () => {
  expect(compileError(`${STREAM}SELECT '日本',\tnmae FROM s`, { filename: "q.sql" }).message).toBe(
    [
      "q.sql:2:14: error: there is no column nmae",
      "  2 | SELECT '日本',  nmae FROM s",
      "    |                 ^^^^",
      "  hint: did you mean name?",
    ].join("\n"),
  );
});

test("independent errors come at once, and their consequences do not", () => {
  const script = `${STREAM}SELECT FROM s;
    CREATE STREAM t AS SELECT zzz + 1 AS z, square(name) FROM s WHERE n HAVING z > 1;
    SELECT z FROM t;
    SELECT nope(whatever) FROM missing`;
  expect(compileError(script).diagnostics.map(({ line, code }) => `${line} ${code}`)).toEqual([
    "2 syntax",
    "3 unknown-column",
    "3 type-mismatch",
    "3 type-mismatch",
    "5 unknown-function",
    "5 unknown-stream",
  ]);
});

test("the arguments of an unknown function are checked too", () => {
  const { diagnostics } = compileError(`${STREAM}SELECT nope(nmae) FROM s`);
  expect(diagnostics.map(({ code }) => code)).toEqual(["unknown-function", "unknown-column"]);
});

test("a message cannot steer the terminal", () => {
  expect(compileError(`${STREAM}SELECT "\x1b[2J\u009b" FROM s`).message).not.toMatch(/[^\P{Cc}\n]/u);
});

test.each([
  ["SELECT name > 5 FROM s", []],
  ["SELECT ts = name, contains(to_list(ts), 5), n * 1.5 = '3.0' FROM s", ["compares-text", "compares-milliseconds"]],
  ["SELECT ts > '20240301' FROM s", ["small-timestamp"]],
  [create("FILE 'f' EVENT FORMAT 'regex' PROPERTIES ('regex' = '\\b(a)')"), []],
  [`SELECT avg(n), avg(n * 1.0) FROM s ${OVER}`, []],
  [`${create("FILE 'f'")}; SELECT count(*) FROM t ${OVER}`, ["untimed-file"]],
  ["SELECT CAST('20240301' AS TIMESTAMP) FROM s", ["small-timestamp"]],
  ["SELECT coalesce(n, '0'), CASE WHEN ok THEN 1 ELSE false END FROM s", ["choice-of-text"]],
  ["SELECT coalesce(n, 'none'), CASE WHEN ok THEN n ELSE name END, coalesce(name, '0') FROM s", []],
  [`SELECT n / 10 AS n FROM s GROUP BY n / 10 ${OVER} HAVING n / 10 > 1`, []],
  [`SELECT n / 10 AS n FROM s GROUP BY n ${OVER} HAVING n > 1`, ["shadowed-name"]],
  [`SELECT n / 10 AS n FROM s GROUP BY n ${OVER} HAVING s.n > 1`, []],
  [
    "SELECT lag(count(*)) OVER (RANGE INTERVAL 1 MINUTE PRECEDING) FROM s OVER TUMBLE INTERVAL 1 MINUTE",
    ["short-range"],
  ],
  ["SELECT ok = 1 FROM s", ["compares-text"]],
  ["SELECT ts = 1700000000000 FROM s", ["compares-milliseconds"]],
  ["SELECT n = '200', #zone = 'a', name < 'b', ts > '2024-01-01' FROM s", []],
  ["\\set flumebase.slak.time=5", ["unknown-setting"]],
  ["\\set flumebase.flow.autowatch=false", []],
])("warnings of %s", (sql, codes) => {
  expect(translate(STREAM + sql).warnings.map(({ code }) => code)).toEqual(codes);
});

const counts = (having) => `SELECT count(*) AS c FROM s GROUP BY name ${OVER} HAVING ${having}`;

test.each([
  ["SELECT n FROM s WHERE n / length(name) > 0.05", "1.0 * a / b"],
  ["SELECT n FROM s WHERE n / 7 NOT BETWEEN 0.25 AND 1", "1.0 * a / b"],
  ["SELECT r FROM (SELECT coalesce(n / 7, 0) AS r FROM s) t WHERE 0.05 <= r", "1.0 * a / b"],
  ["SELECT n FROM s WHERE CAST(n / 7 AS DOUBLE) > '0.05'", "1.0 * a / b"],
  [counts("count(*) FILTER (WHERE ok) / count(*) > 0.05"), "1.0 * a / b"],
  [counts("sum(n) / c > 0.05"), "1.0 * a / b"],
  [counts("count(*) = 0"), "LEFT JOIN"],
  [counts("c < 1 AND name = 'a'"), "LEFT JOIN"],
  [counts("NOT c > 0"), "LEFT JOIN"],
  [`SELECT c FROM (${counts("true")}) t WHERE c <= 0`, "LEFT JOIN"],
  ["SELECT n FROM s WHERE 1.0 * n / 7 > 0.05 OR n / 7 > 2.0 OR n / 100 = 5", undefined],
  [counts("count(n) = 0 OR count(*) FILTER (WHERE ok) = 0 OR c < 2 OR c % 2 = 0"), undefined],
  [
    "SELECT count(*) FROM s OVER RANGE BETWEEN INTERVAL 0 SECONDS PRECEDING AND INTERVAL 1 SECOND FOLLOWING HAVING count(*) = 0",
    undefined,
  ],
])("a test that can hardly be meant gets its cure: %s", (sql, cure) => {
  const { warnings } = translate(STREAM + sql);
  expect(warnings.map(({ hint }) => hint)).toEqual(cure === undefined ? [] : [expect.stringContaining(cure)]);
});

sampled(
  [
    ["parentheses", (n) => `SELECT ${"(".repeat(n)}n${")".repeat(n)} FROM s`, 250],
    ["calls", (n) => `SELECT ${"square(".repeat(n)}n${")".repeat(n)} FROM s`, 250],
    ["operators", (n) => `SELECT n${" + n".repeat(n)} FROM s`, 250],
    ["prefixes", (n) => `SELECT ${"NOT ".repeat(n)}ok FROM s`, 250],
    ["null tests", (n) => `SELECT n${" IS NULL".repeat(n)} FROM s`, 250],
    ["queries", (n) => `${"SELECT n + n AS n FROM (".repeat(n)}SELECT n FROM s${") q".repeat(n)}`, 63],
    [
      "joins",
      (n) =>
        `SELECT t.n FROM s t${times(Math.min(n, 9000), (i) => ` JOIN s t${i} ON t.n = t${i}.n OVER w`).join("")} WINDOW w AS (${OVER.slice(5)})`,
      63,
    ],
    [
      "list types",
      (n) => `CREATE STREAM t (a ${"LIST<".repeat(n)}INT${">".repeat(n)}) FROM FILE 'f'; SELECT a FROM t`,
      16,
    ],
    ["list values", (n) => `SELECT ${"to_list(".repeat(n)}n${")".repeat(n)} FROM s`, 16],
    ["columns", (n) => `SELECT n${", n".repeat(n)} FROM s`, 1999],
    ["characters", (n) => `SELECT '${"x".repeat(n)}' AS x FROM s`, 1_000_000],
  ],
  ([name], index) => index % 2 === 0 && !["joins", "columns"].includes(name),
)("the limit on %s", (_, make, within) => {
  expect(translate(STREAM + make(within)).typescript).toContain("flow.output");
  for (const beyond of [Math.ceil(within * 1.1), within + 50_000]) {
    expect(
      compileError(STREAM + make(beyond)).diagnostics.find(({ severity }) => severity === "error").message,
    ).toMatch(/over |at most/);
  }
});

test("a damaged script gives a compile error or compiles, and nothing else", SCALED, () => {
  const random = randomSource(1);
  const tokens =
    `${STREAM} CREATE STREAM t AS SELECT n * 2.5 AS m, to_list(name, #a) l FROM s WHERE NOT ok OR ts > '2020-01-01';
    \\set a=b
    EXPLAIN SELECT q.*, index(l, 0) FROM (SELECT * FROM t HAVING m IS NOT NULL) q; SELECT a.n, avg(b.m) FROM s a JOIN t b ON a.n = m OVER w GROUP BY a.n ${OVER} HAVING count(*) > 1 WINDOW w AS (${OVER.slice(5)}); SHOW FLOWS; DESCRIBE t; DROP FLOW 2; -- end`.match(
      /\s*(?:\w+|.)/g,
    );
  const outcomes = times(rounds(100, 3000), () => {
    const damaged = [...tokens];
    for (let left = random.below(3); left >= 0; left--) {
      damaged.splice(
        random.below(damaged.length),
        random.below(2),
        ...times(random.below(2), () => random.pick(tokens)),
      );
    }
    try {
      return typeof translate(damaged.join("")).typescript;
    } catch (error) {
      if (!(error instanceof CompileError)) throw new Error(damaged.join(""), { cause: error });
      expect(error.message).not.toMatch(/undefined|\[object/);
      return "error";
    }
  });
  expect(new Set(outcomes)).toEqual(new Set(["string", "error"]));
});
