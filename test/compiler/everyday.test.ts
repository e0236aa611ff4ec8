import { expect, test } from "vitest";
import { printPlan, translate } from "../../compiler/index.js";
import { LONG } from "../support/long-run.js";
import { compileError, eventually, formatClause, query, runFlow, startFlow } from "../support/programs.js";
import { times } from "../support/random.js";
import { readAs } from "../support/reading.js";

const TIMED = { format: formatClause("delimited", { "timestamp.col": "ts" }) };
const MINUTE = "OVER TUMBLE INTERVAL 1 MINUTE";
const HITS = ["0,/a,200", "1000,/A,404", "2000,/b,201", "3000,/c,500", "61000,/a,200"].join("\n");
const overHits = (select) => readAs(TIMED.format, "ts TIMESTAMP, path STRING, code INT", HITS, { select });

test.each([
  [`SELECT code / 100 AS class, count(*) FROM s GROUP BY class ${MINUTE}`, ["2\t2", "4\t1", "5\t1", "2\t1"]],
  [
    `SELECT (S.Code/100) * 100, count(*) FROM s GROUP BY code / 100 ${MINUTE} HAVING code / 100 > 2`,
    ["400\t1", "500\t1"],
  ],
  [`SELECT count(*) FROM s GROUP BY code ${MINUTE} HAVING code > 300 ORDER BY code DESC`, ["1", "1"]],
  [`SELECT host(), count(*) FROM s GROUP BY host() ${MINUTE}`, ["localhost\t4", "localhost\t1"]],
  // The input's column wins over an alias, as in PostgreSQL.
  [`SELECT code / 100 AS code, count(*) FROM s GROUP BY code ${MINUTE} HAVING code = 200`, ["2\t1", "2\t1"]],
  [`SELECT code / 100 AS code, count(*) FROM s GROUP BY code / 100 ${MINUTE} HAVING code / 100 = 2`, ["2\t2", "2\t1"]],
  [`SELECT max(code) AS code FROM s GROUP BY lower(path) ${MINUTE} HAVING code = 404`, ["404"]],
  [
    `SELECT path FROM s GROUP BY path OVER w ORDER BY max(code) % 100 DESC LIMIT 2 WINDOW w AS (TUMBLE INTERVAL 1 MINUTE)`,
    ["/A", "/b", "/a"],
  ],
  [
    `SELECT path FROM (SELECT path, max(code) AS m FROM s GROUP BY path ${MINUTE}) q WHERE m > 200 ORDER BY 1 DESC LIMIT 1`,
    ["/c"],
  ],
  [`SELECT count(*) - lag(count(*)) OVER (RANGE INTERVAL 2 MINUTES PRECEDING) FROM s ${MINUTE}`, ["null", "-3"]],
  [
    "SELECT code, row_number() OVER (PARTITION BY code RANGE INTERVAL 1 HOUR PRECEDING) AS n FROM s HAVING n > 1",
    ["200\t2"],
  ],
  [
    "WITH s AS (SELECT code FROM s WHERE code > 300), t AS (WITH s AS (SELECT -code AS code FROM s) SELECT * FROM s) SELECT * FROM t",
    ["-404", "-500"],
  ],
  [
    "SELECT code FROM s WHERE code = 404 UNION ALL SELECT 0.5 FROM s WHERE code = 500 UNION ALL (SELECT NULL FROM s LIMIT 1)",
    ["null", "404", "0.5"],
  ],
  ["SELECT code FROM s UNION ALL SELECT -code FROM s LIMIT 3", ["200", "-200", "404"]],
  [`SELECT sum(code) FROM (SELECT code FROM s LIMIT 2) q ${MINUTE}`, ["604"]],
  ["SELECT code FROM (SELECT code FROM s LIMIT 2) q WHERE code > 200", ["404"]],
  ["SELECT code FROM s LIMIT 0", []],
  // In ORDER BY a name alone is the output's, and one in an expression the input's.
  [`SELECT -code AS code FROM s GROUP BY code ${MINUTE} ORDER BY code LIMIT 1`, ["-500", "-200"]],
  [`SELECT -code AS code FROM s GROUP BY code ${MINUTE} ORDER BY code + 0 LIMIT 1`, ["-200", "-200"]],
  [`SELECT code / 100 AS code FROM s GROUP BY code / 100 ${MINUTE} ORDER BY s.code / 100 DESC`, ["5", "4", "2", "2"]],
  [`SELECT sum(code) AS code FROM s GROUP BY path ${MINUTE} ORDER BY -code LIMIT 1`, ["500", "200"]],
  [
    `SELECT path FROM (SELECT path, max(code) AS m FROM s GROUP BY path ${MINUTE}) q ORDER BY m DESC LIMIT 1`,
    ["/c", "/a"],
  ],
  [
    `SELECT epoch_ms(ts + INTERVAL -2 SECONDS), epoch_ms(ts + INTERVAL code * 2 MILLISECONDS), epoch_ms(ts + INTERVAL abs(code) SECONDS),
      epoch_ms(ts + INTERVAL '2' SECOND), epoch_ms(ts - INTERVAL '1.5 seconds'), CASE -code WHEN -500 THEN 1 END FROM s WHERE code = 500`,
    ["1000\t4000\t503000\t5000\t1500\t1"],
  ],
  ["SELECT count(DISTINCT -code) FROM s OVER TUMBLE INTERVAL '1 hour'", ["4"]],
  [
    "SELECT lag(code) OVER w FROM s LIMIT 2 WINDOW w AS (RANGE BETWEEN INTERVAL 1 HOUR PRECEDING AND CURRENT ROW)",
    ["null", "200"],
  ],
  [
    "SELECT epoch_ms('1970-01-02' + INTERVAL code SECONDS), extract(SECOND FROM ts) FROM s WHERE code = 500",
    ["86900000\t3"],
  ],
  [
    "SELECT substring(path FROM 2), substring(path FOR 1), substring(code FROM 2 FOR 1), trim(LEADING '/' FROM path), trim(BOTH '4' FROM code), trim(TRAILING FROM ' a ') FROM s WHERE code = 404",
    ["A\t/\t0\tA\t0\t a"],
  ],
  [
    "SELECT x, u.y FROM s CROSS JOIN UNNEST(to_list(to_list(1) || to_list(code))) x CROSS JOIN UNNEST(x) AS u(y) LIMIT 2",
    ["[1, 200]\t1", "[1, 200]\t200"],
  ],
])("%s", async (select, rows) => {
  const flow = await overHits(select);
  expect([flow.rows, flow.stderr, flow.code]).toEqual([rows, "", 0]);
});

test("the new words can still be names", async () => {
  const names =
    "case when end in like between interval cast filter distinct order limit union with left table session desc".split(
      " ",
    );
  const select = `SELECT ${names}, case + interval - in, end AS when, limit left FROM s WHERE like = 5 AND case IN (1) AND between BETWEEN case AND interval`;
  const flow = await query(
    names.map((name) => `${name} INT`).join(),
    select,
    `${names.map((_, index) => index + 1)}\n`,
  );
  expect(flow.rows).toEqual([[...names.map((_, index) => index + 1), 4, 3, 12].join("\t")]);
});

test("an item that is rejected costs only its own row", async () => {
  const flow = await query(
    "items LIST<INT NOT NULL>",
    "SELECT CAST(6 / x AS INT NOT NULL) FROM s CROSS JOIN UNNEST(items) AS x",
    "1|0|3\n\\N\n2\n",
  );
  expect(flow.rows).toEqual(["6", "2", "3"]);
});

test("each bad item counts, and a bad field counts once", async () => {
  const select = "SELECT n, 6 / x FROM s CROSS JOIN UNNEST(items) AS x; SELECT n FROM s";
  const flow = await query("n INT, items LIST<INT>", select, "x,0|0|3|0\n");
  expect(flow.stderr).toContain("summary: 4 bad values");
});

test("events keep their properties and their nanoseconds through unions, look-backs and outer joins", async () => {
  const flow = await startFlow(
    `CREATE STREAM s (ts TIMESTAMP, k INT) FROM NODE 'n' ${TIMED.format};
    WITH both AS (SELECT k FROM s WHERE k = 1 UNION ALL SELECT k FROM s WHERE k = 2),
      seen AS (SELECT k, lag(host()) OVER (RANGE INTERVAL 1 SECOND PRECEDING) AS before, event_timestamp() AS at FROM both)
    SELECT r.k, before, at, host(), bin2str(#zone) AS zone
      FROM (SELECT k FROM s WHERE k = 3) l FULL JOIN seen r ON l.k = r.k OVER RANGE INTERVAL 1 SECOND PRECEDING`,
    { args: ["--port=0"] },
  );
  // The fourth event shows that the third has no partner to come.
  const events = [1, 2, 3, 4].map((k) => ({
    headers: { host: `web${k}`, zone: `z${k}` },
    body: `1970-01-01 00:00:0${2 * k}.000000007,${k}`,
  }));
  await fetch(`http://127.0.0.1:${await flow.port()}`, {
    method: "POST",
    body: JSON.stringify(events.with(1, { ...events[1], body: "2500,2" })),
  });
  expect((await flow.stop()).rows).toEqual([
    "1\tnull\t2000.000007\tweb1\tz1",
    "2\tweb1\t2500.000000\tweb2\tz2",
    "null\tnull\tnull\tweb3\tz3",
  ]);
});

test("LIMIT ends a flow whose source never would, and what follows is not read", async () => {
  const flow = await startFlow("CREATE STREAM s (n INT NOT NULL) FROM SOURCE 'stdin'; SELECT n FROM s LIMIT 2", {
    args: ["--strict"],
  });
  flow.child.stdin.write("1\n2\nx\nunfinished");
  await flow.ended;
  expect([flow.rows, flow.stderr, flow.code]).toEqual([["1", "2"], "", 0]);
});

test("a rejected row is not counted, and a flow goes on until all its queries have their rows", async () => {
  const sql = `CREATE STREAM s (n INT NOT NULL) FROM SOURCE 'stdin'; CREATE STREAM all AS SELECT n FROM s;
    SELECT n FROM all LIMIT 1; SELECT CAST(6 / n AS INT NOT NULL) AS n FROM all LIMIT 2`;
  const flow = await startFlow(sql, { args: ["--format=json"] });
  flow.child.stdin.write("1\n0\n");
  await eventually(() => expect(flow.json).toHaveLength(2));
  flow.child.stdin.write("3\n4\n");
  expect((await flow.ended).json.map(({ n }) => n)).toEqual([1, 6, 2]);
  const wanted = await runFlow(sql, { args: ["--format=json", "--output=all=-"], stdin: "1\n2\n3\n" });
  expect(wanted.json.filter(({ _stream }) => _stream === "all")).toHaveLength(3);
});

test("every step appears in the plan, with conditions tested as early as they can be", () => {
  const { plan } =
    translate(`CREATE STREAM s (k STRING, v INT, tags LIST<STRING>) FROM NODE 'n'; CREATE TABLE t (k STRING, w INT) FROM FILE 't';
    SELECT tag, count(DISTINCT a.v) FILTER (WHERE w IN (1, 2)) AS n FROM s a
      LEFT JOIN s b ON a.k = b.k AND b.v > 0 AND a.v > 1 OVER RANGE INTERVAL 1 SECOND PRECEDING
      JOIN t ON t.k = a.k CROSS JOIN UNNEST(a.tags) AS tag WHERE a.k LIKE 'x%' AND b.v IS NULL
      GROUP BY tag OVER HOP INTERVAL 1 MINUTE EVERY INTERVAL 10 SECONDS ORDER BY n DESC LIMIT 3`);
  expect(
    printPlan(plan)
      .match(/^ ?\d+\. .*/gm)
      .map((line) => line.trim()),
  ).toEqual([
    '1. scan s from node "n" as delimited',
    "2. filter k LIKE 'x%'",
    "3. (from 1) filter v > 0",
    "4. (from 2 and 3) left join on k = k AND v > 1",
    "5. filter v IS NULL",
    '6. scan t from file "t" as delimited',
    "7. (from 5 and 6) lookup on k = k",
    "8. unnest tags AS tag",
    "9. aggregate count(DISTINCT v) FILTER (WHERE w IN (1, 2)) by tag",
    '10. project tag, "count(DISTINCT v) FILTER (WHERE w IN (1, 2))" AS n',
    "11. rank by n DESC, tag",
    "12. output select1 (tag STRING, n BIGINT NOT NULL)",
  ]);
});

test("deep and long forms are refused or compiled, and never take long", LONG, () => {
  const over = (expression) =>
    `CREATE STREAM s (n INT, "case" INT, "interval" INT) FROM FILE 'f'; SELECT ${expression} FROM s`;
  const nested = (depth, open, close) => over(`${open.repeat(depth)}n${close.repeat(depth)}`);
  expect(compileError(nested(20_000, "CASE WHEN true THEN ", " END")).message).toContain("nested over 256 deep");
  for (const [open, close] of [
    ["CASE ", " WHEN 1 THEN 2 WHEN 2 THEN 3 END"],
    ["case + (interval - (", "))"],
    ["CAST((", " BETWEEN 1 AND 2) AS INT)"],
    ["coalesce(n / n, ", ")"],
  ]) {
    expect(translate(nested(60, open, close)).typescript.length).toBeLessThan(200_000);
    expect(compileError(nested(60, open, close).replace(/n(?=\)| WHEN| BETWEEN)/, "?")).diagnostics).toHaveLength(1);
  }
  expect(translate(over(`n IN (${times(50_000, String)})`)).warnings).toEqual([]);
  const doubled = times(25, (index) => `u${index + 1} AS (SELECT n FROM u${index} UNION ALL SELECT n FROM u${index})`);
  const unions = over("n").replace(
    "SELECT n FROM s",
    `WITH u0 AS (SELECT n FROM s LIMIT 1), ${doubled} SELECT count(*) FROM u25 ${MINUTE}`,
  );
  expect(translate(unions).typescript.length).toBeLessThan(100_000);
});

test("text that is joined again and again becomes a bad value, and does not end the flow", async () => {
  const steps = times(40, (index) => `t${index + 1} AS (SELECT a || a AS a FROM t${index})`);
  const flow = await query("a STRING", `WITH t0 AS (SELECT a FROM s), ${steps} SELECT length(a) FROM t40`, "x\n");
  expect([flow.rows, flow.code, flow.stderr]).toEqual([["null"], 0, expect.stringContaining("4000000 characters")]);
});

test("a CASE of thousands of branches runs", LONG, async () => {
  const flow = await query(
    "n INT",
    `SELECT CASE n ${times(5000, (n) => `WHEN ${n} THEN 'v${n}'`).join(" ")} END FROM s`,
    "4999\n5000\n",
  );
  expect(flow.rows).toEqual(["v4999", "null"]);
});
