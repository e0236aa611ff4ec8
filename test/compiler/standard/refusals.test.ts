import { expect, test } from "vitest";
import { compileError, runFlow } from "../../support/programs.js";

const STREAMS = `CREATE STREAM live (ts TIMESTAMP, seen TIMESTAMP, n INT, who STRING) FROM SOURCE 'stdin()' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
CREATE STREAM s (ts TIMESTAMP, n INT, who STRING) FROM LOCAL FILE 's.txt'; CREATE TABLE t (k INT) FROM LOCAL FILE 't.txt';\n`;
const OVER = "OVER RANGE INTERVAL 1 SECONDS PRECEDING";
const MINUTE = "date_trunc('minute', ts)";
const TUMBLE = "TUMBLE(TABLE live, DESCRIPTOR(ts)";

// The » stands where the error must point.
test.each([
  ["SELECT »count(*) FROM live", `since live has no end; add ${MINUTE} to GROUP BY`],
  ["SELECT n, sum(n), max(n) FROM live GROUP BY »n", "OVER TUMBLE INTERVAL 1 MINUTE"],
  ["SELECT count(*) FROM live GROUP BY »date_trunc('day', seen)", "write TIMESTAMP BY seen"],
  [`SELECT »count(*) FROM live a JOIN live b ON a.n = b.n ${OVER}`, "the OVER that is there is the join's"],
  ["SELECT DISTINCT »n FROM live", `select ${MINUTE} too`],
  ["SELECT DISTINCT ON (»who) n FROM live", "ORDER BY ts"],
  ["»SELECT n FROM live UNION SELECT n FROM s", "UNION needs a window"],
  ["»SELECT n FROM s EXCEPT SELECT n FROM live", "EXCEPT needs a window"],
  ["SELECT n FROM live ORDER BY »n LIMIT 3", `GROUP BY ${MINUTE}`],
  ["SELECT n FROM live ORDER BY »ts DESC", "ORDER BY needs a window"],
  ["SELECT count(*) c FROM live OVER SESSION INTERVAL 1 SECOND ORDER BY »c", "nothing to rank"],
  [
    `SELECT count(*) c FROM live ${OVER} UNION ALL SELECT count(*) FROM live ${OVER} ORDER BY »c`,
    "a union mixes windows",
  ],
  ["SELECT a.n FROM live a »JOIN live b ON a.n = b.n", "b.ts BETWEEN a.ts - INTERVAL"],
  ["SELECT a.n FROM live a, »live b WHERE a.n = b.n AND a.ts > b.ts", "this join needs a window"],
  ["SELECT k FROM live »FULL JOIN t ON k = n", "could never say that a row has no partner"],
  ["SELECT k FROM t »LEFT JOIN live ON k = n", "could never say that a row has no partner"],
  ["SELECT a.n FROM live a »ASOF JOIN live b ON a.ts <= b.ts", "a.ts >= b.ts"],
  ["SELECT a.n FROM s a »ASOF JOIN s b ON a.n = b.n", "exactly one of"],
  ["SELECT k FROM t WHERE »k IN (SELECT n FROM live)", "this subquery has no last row"],
  ["SELECT »(SELECT count(*) FROM s WHERE s.n < live.n) FROM live", "only with ="],
  ["SELECT »rank() OVER (ORDER BY n) FROM live", `add ${MINUTE} to PARTITION BY`],
  ["SELECT »sum(n) OVER (PARTITION BY who) FROM live", "ORDER BY ts with a frame that ends"],
  ["SELECT »percent_rank() OVER (ORDER BY ts) FROM live", "needs a window of time"],
  [`SELECT count(*) FROM (SELECT ts, lead(n) OVER (ORDER BY ts) FROM live) GROUP BY »${MINUTE}`, "out of time order"],
  ["SELECT * FROM »TABLE(SESSION(TABLE live, DESCRIPTOR(ts), INTERVAL '1' SECOND))", "only as a group"],
  [
    "SELECT * FROM (SELECT max(seen) AS m FROM live OVER TUMBLE INTERVAL 1 SECOND) TIMESTAMP BY »m",
    "before it is joined",
  ],

  ["SELECT count(*) FROM (SELECT DISTINCT n FROM s) OVER »TUMBLE INTERVAL 1 SECOND", "TIMESTAMP BY"],
  ["SELECT n FROM s TIMESTAMP BY »n", "must be a TIMESTAMP"],
  ["SELECT »who, count(*) FROM s", "neither in GROUP BY"],
  ["SELECT »window_start() FROM s GROUP BY n", "needs a window"],
  ["SELECT DISTINCT n FROM s ORDER BY »who", "sees only what is selected"],
  ["SELECT * EXCLUDE (»nope) FROM s", "there is no column nope"],
  ["SELECT »* EXCLUDE (k) FROM t", "selects no column"],
  ["SELECT 1 FROM s JOIN t USING (»n)", "there is no column n"],
  ["SELECT * FROM t AS u(a, »b)", "only 1 column"],
  ["SELECT »(SELECT n, who FROM s)", "must have one"],
  ["SELECT 1 FROM s a LEFT JOIN t b ON »EXISTS (SELECT 1 FROM t WHERE k = a.n + b.k)", "only one side"],
  ["SELECT unnest([n]), »unnest([1]) FROM s", "only one list"],
  ["VALUES (1, 2), (»3)", "this row has 1 value"],
  ["VALUES (1), (»to_list(2))", "the values above it are INT"],
  ["SELECT * FROM »generate_series(1, 5, 0)", "cannot be zero"],
  ["SELECT sum(n) OVER (ORDER BY n »ROWS BETWEEN CURRENT ROW AND 1 PRECEDING) FROM s", "ends before it begins"],
  ["SELECT sum(n) OVER (ORDER BY n GROUPS »1 PRECEDING) FROM s", "dense_rank()"],
  ["SELECT sum(n) OVER (ORDER BY n, who RANGE »1 PRECEDING) FROM s", "ORDER BY of one key"],
  ["SELECT sum(n) OVER (»w ORDER BY n) FROM s WINDOW w AS (ORDER BY who)", "its own ORDER BY"],
  ["SELECT sum(»rank() OVER ()) OVER () FROM s", "cannot stand in another window function"],
  [`SELECT * FROM »TABLE(${TUMBLE}, INTERVAL '1' SECOND, INTERVAL '1' SECOND, INTERVAL '1' SECOND))`, "size[, offset]"],
  [`SELECT * FROM TABLE(${TUMBLE}, »INTERVAL '1' MONTH))`, "date_trunc('month'"],
  [
    "SELECT * FROM »CUMULATE(TABLE s, DESCRIPTOR(ts), INTERVAL '7' SECOND, INTERVAL '10' SECOND)",
    "a multiple of its step",
  ],

  ["SELECT 1 FROM s GROUP BY »ROLLUP (n, who)", "UNION ALL"],
  ["SELECT 1 FROM s GROUP BY GROUPING »SETS ((n), ())", "there is no GROUPING SETS"],
  ["SELECT 1 FROM s GROUP BY »TUMBLE(ts, INTERVAL '1' MINUTE)", "FROM TABLE(TUMBLE("],
  ["WITH RECURSIVE »r AS (SELECT 1) SELECT 1", "there is no WITH RECURSIVE"],
  ["SELECT 1 FROM s, »LATERAL (SELECT n) x", "there is no LATERAL"],
  ["SELECT 1 FROM s »ANTI JOIN t ON k = n", "NOT EXISTS"],
  ["SELECT 1 FROM s JOIN t »FOR SYSTEM_TIME AS OF ts ON k = n", "ASOF JOIN"],
  ["SELECT n FROM s UNION ALL »BY NAME SELECT n FROM s", "there is no UNION BY NAME"],
  ["SELECT n FROM s ORDER BY n FETCH FIRST 2 ROWS »WITH TIES", "QUALIFY rank()"],
  ["CREATE »MATERIALIZED VIEW v AS SELECT 1", "CREATE STREAM name AS"],
])("%s", (marked, words) => {
  const { diagnostics } = compileError(STREAMS + marked.replace("»", ""));
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  expect(errors.map(({ message, hint }) => `${message}; ${hint}`)).toEqual([expect.stringContaining(words)]);
  expect(errors[0].span.start - STREAMS.length).toBe(marked.indexOf("»"));
});

const files = { "s.txt": "2024-01-01 00:00:00,1,a\n2024-01-01 00:00:01,2,a\n", "t.txt": "1\n1\n" };

test("a subquery that stands for a value may not give two rows", async () => {
  const { code, stderr } = await runFlow(`${STREAMS}SELECT (SELECT n FROM s)`, { files });
  expect([code, stderr]).toEqual([1, expect.stringContaining("gave more than one row")]);
});

test("on a live source, such a subquery is a bad value, and the flow goes on", async () => {
  const stdin = "2024-01-01 00:00:00,\\N,1,a\n2024-01-01 00:00:01,\\N,2,b\n";
  const select = "SELECT (SELECT k FROM t WHERE k = live.n) AS k, (SELECT n FROM s WHERE s.who = live.who) AS m";
  const { code, stdout, stderr } = await runFlow(`${STREAMS}${select} FROM live`, {
    files,
    stdin,
    args: ["--format", "json"],
  });
  expect([code, stdout]).toEqual([0, '{"k":null,"m":null}\n'.repeat(2)]);
  expect(stderr).toContain("gave more than one row");
});

test("a flow that waits for the end of its input refuses a live one", async () => {
  const { code, stderr } = await runFlow(`${STREAMS}SELECT count(*) FROM s`, { files, args: ["--input", "stdin()"] });
  expect([code, stderr]).toEqual([2, expect.stringContaining("answers when s ends, and a live source never does")]);
});
