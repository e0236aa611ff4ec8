import { expect, test } from "vitest";
import { printPlan, translate } from "../../../compiler/index.js";
import { linesOf } from "../../support/folders.js";
import { formatClause, query, startFlow, typeErrors } from "../../support/programs.js";
import { sendBatch } from "../../support/senders.js";

const COLUMNS = "ts TIMESTAMP, k STRING, n INT";
const format = formatClause("delimited", { "timestamp.col": "ts" });
const STREAM = `CREATE STREAM s (${COLUMNS}) FROM FILE 'f' ${format};\n`;
const OVER = "OVER RANGE INTERVAL 1 SECONDS PRECEDING";
const run = async (select) => linesOf((await query(COLUMNS, select, "0,a,1\n10,a,2\n20,b,3\n", { format })).stdout);

test("HAVING sees aggregate calls that are not selected", async () => {
  expect(await run(`SELECT k FROM s GROUP BY s.k ${OVER} HAVING sum(n) = 3 AND count(*) > 1 AND s.k = 'a'`)).toEqual([
    "timestamp\tk",
    "10\ta",
  ]);
});

test("aggregates of constants and expressions, beside the row's time", async () => {
  const select = `SELECT COUNT(*), count(NULL), sum(n * 2) + 1, max(NULL), event_timestamp() AS t FROM s ${OVER} HAVING t > '15'`;
  expect(await run(select)).toEqual([
    "timestamp\tCOUNT(*)\tcount(NULL)\tsum(n * 2) + 1\tmax(NULL)\tt",
    "20\t3\t0\t13\tnull\t20.000000",
  ]);
  expect(await typeErrors([translate(STREAM + select).typescript])).toBe("");
});

test("a column of a join keeps its name unless that clashes", async () => {
  const from = `FROM s x JOIN (SELECT k, n AS m FROM s) y ON x.k = y.k AND x.n > m ${OVER}`;
  expect(await run(`SELECT * ${from} HAVING x.k = "y.k"`)).toEqual([
    "timestamp\tts\tx.k\tn\ty.k\tm",
    "10\t10.000000\ta\t2\ta\t1",
  ]);
  expect((await run(`SELECT x.k, y.m, x.n ${from}`))[0]).toBe("timestamp\tk\tm\tn");
});

test.each([
  ["1.5 SECONDS", "1500 ms"],
  ["2 * 30 minute", "1 h"],
  ["1 WEEK", "7 d"],
  ["1 MONTHS", "30 d"],
  ["1 YEAR", "365 d"],
])("the interval %s is %s", (interval, duration) => {
  const { plan } = translate(`${STREAM}SELECT count(*) FROM s OVER RANGE INTERVAL ${interval} PRECEDING`);
  expect(printPlan(plan)).toContain(`over ${duration} preceding`);
});

test("the plan says what each stateful step keeps and for how long, and filters go into a join", () => {
  const sql = `SELECT x.k, sum(y.n) AS total FROM s x JOIN s y ON x.k = y.k OVER w WHERE x.n > 1 AND 6 / y.n > 1 GROUP BY x.k ${OVER}
    WINDOW w AS (RANGE BETWEEN INTERVAL 2 MINUTES PRECEDING AND INTERVAL 5 SECONDS FOLLOWING)`;
  expect(
    printPlan(translate(STREAM + sql).plan)
      .split("\n")
      .slice(3, -2),
  ).toEqual([
    "2. filter n > 1",
    "3. (from 2 and 1) join on k = k",
    "     over 2 min preceding and 5 s following",
    "     keeps each left event (k) for 5 s and the slack",
    "     keeps each right event (n) for 2 min and the slack",
    "     slack as measured for a file, else as learned",
    "4. filter 6 / n > 1",
    "5. aggregate sum(n) by k",
    "     over 1 s preceding, in buckets of 10 ms",
    "     keeps the totals of each group in each bucket for 1 s and the slack",
    "     slack as measured for a file, else as learned",
  ]);
});

test("a join's rows have the left event's host and either's attributes; a window's have neither", async () => {
  const sql = `CREATE STREAM s (k INT) FROM NODE 'n';
    CREATE STREAM pairs AS SELECT x.k FROM s x JOIN s y ON x.k = y.k + 1 ${OVER} JOIN s z ON z.k = x.k ${OVER};
    SELECT host() AS h, #a, #b, current_timestamp() > event_timestamp() AS past FROM pairs;
    SELECT h, host() AS own, #a FROM (SELECT max(host()) AS h FROM pairs ${OVER}) q`;
  const flow = await startFlow(sql, { args: ["--port=0", "--format=json"] });
  await sendBatch(await flow.port(), [
    { body: "1", headers: { timestamp: "10", host: "right", a: "right a", b: "right b" } },
    { body: "2", headers: { timestamp: "20", host: "left", a: "left a" } },
  ]);
  expect((await flow.stop()).json).toEqual([
    { _stream: "select2", h: "left", "#a": "left a", "#b": "right b", past: true },
    { _stream: "select3", h: "left", own: "localhost", "#a": null },
  ]);
  expect(await typeErrors([translate(sql).typescript])).toBe("");
});

test("streams that are each joined with themselves compile in time proportional to their number", () => {
  const level = (index) =>
    `CREATE STREAM s${index + 1} AS SELECT x.k FROM s${index || ""} x JOIN s${index || ""} y ON x.k = y.k ${OVER};`;
  const { plan } = translate(STREAM + Array.from({ length: 30 }, (_, index) => level(index)).join("\n"));
  expect(plan.nodes).toHaveLength(1 + 30 * 3);
});
