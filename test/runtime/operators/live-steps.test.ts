// Sessions, ranks, look-backs and outer joins on live sources, with the clock in the test's hands.
import { expect, test } from "vitest";
import { LONG } from "../../support/long-run.js";
import { eventually, runFlow } from "../../support/programs.js";
import { times } from "../../support/random.js";
import { bytesSource, liveSource, START, simulate } from "../../support/simulation.js";

function start(select) {
  const [a, b] = [liveSource(), liveSource()];
  const streams = ["a", "b"].map((name) => `CREATE STREAM ${name} (k STRING, v INT) FROM NODE '${name}';`).join("");
  const flow = simulate(`${streams}\n\\set flumebase.slack.time=0\n${select}`, { a, b });
  const timed =
    (source) =>
    (...events) =>
      source.send(...events.map(([time, body]) => [START + time, body]));
  const rows = () => flow.rows.map((row) => row.replace(/^\d+/, (time) => time - START).replaceAll("\t", " "));
  return { flow, a: timed(a), b: timed(b), rows };
}

test("a request with no response comes once its window has passed, though both streams are silent", async () => {
  const { flow, a, b, rows } = start(
    "SELECT a.k, b.v FROM a LEFT JOIN b ON a.k = b.k OVER RANGE BETWEEN INTERVAL 0 SECONDS PRECEDING AND INTERVAL 5 SECONDS FOLLOWING",
  );
  await a([0, "x,0"], [0, "y,0"]);
  await b([10, "y,1"]);
  await flow.pass(14_000);
  expect(rows()).toEqual(["10 y 1"]);
  await flow.pass(2000);
  expect(rows()).toEqual(["10 y 1", "5000 x null"]);
  await b([5000, "x,2"]);
  await flow.stop();
  expect(rows()).toHaveLength(2);
  expect(flow.stderr).toContain("is late");
});

test("a late response still answers a request that is waiting, and a late request is not called unanswered", async () => {
  const { flow, a, b, rows } = start(
    "SELECT a.k, b.v FROM a LEFT JOIN b ON a.k = b.k OVER RANGE BETWEEN INTERVAL 0 SECONDS PRECEDING AND INTERVAL 5 SECONDS FOLLOWING",
  );
  await a([0, "x,0"], [3000, "z,0"]);
  await b([500, "w,0"], [3000, "q,0"]);
  await b([1000, "x,1"]);
  await a([100, "w,0"]);
  await flow.pass(16_000);
  await flow.stop();
  expect(rows()).toEqual(["3000 x 1", "8000 z null"]);
  expect(flow.stderr).toContain("2 late events");
});

test("the last session and the last ranked window close in silence", async () => {
  const sessions = start("SELECT k, count(*) FROM a GROUP BY k OVER SESSION INTERVAL 2 SECONDS");
  const top = start("SELECT k, sum(v) AS n FROM a GROUP BY k OVER TUMBLE INTERVAL 4 SECONDS ORDER BY n DESC LIMIT 1");
  for (const { flow, a, rows } of [sessions, top]) {
    await a([0, "x,1"], [100, "y,5"], [1999, "x,1"]);
    await flow.pass(9000);
    expect(rows()).toEqual([]);
    await flow.pass(4000);
  }
  expect([sessions.rows(), top.rows()]).toEqual([["2099 y 1", "3998 x 2"], ["3999 y 5"]]);
  await Promise.all([sessions.flow.stop(), top.flow.stop()]);
});

test("a late event counts in a session or a hopping window that is still open, and in no other", async () => {
  const sessions = start("SELECT k, count(DISTINCT v), sum(v) FROM a GROUP BY k OVER SESSION INTERVAL 1 SECOND");
  const hops = start("SELECT count(DISTINCT v) FROM a OVER HOP INTERVAL 3 SECONDS EVERY INTERVAL 1 SECOND");
  for (const { flow, a } of [sessions, hops]) {
    await a([0, "y,1"], [500, "x,1"], [1400, "x,2"], [2300, "x,4"], [3200, "x,8"]);
    await a([1000, "x,16"], [100, "y,32"]);
    await flow.stop();
    expect(flow.stderr).toContain("2 late events");
  }
  expect(sessions.rows()).toEqual(["999 y 1 1", "4199 x 5 31"]);
  expect(hops.rows()).toEqual(["999 1", "1999 2", "2999 3", "3999 4", "4999 2", "5999 1"]);
});

test("a late row is not lost to a look-back, which takes it as the newest", async () => {
  const { flow, a, rows } = start("SELECT v, lag(v) OVER (PARTITION BY k RANGE INTERVAL 1 SECOND PRECEDING) FROM a");
  await a([0, "x,1"], [500, "x,2"], [100, "x,3"], [1500, "x,4"]);
  await flow.pass(50);
  expect(rows()).toEqual(["0 1 null", "500 2 1", "500 3 2", "1500 4 null"]);
  await flow.stop();
  expect(flow.stderr).toContain("1 late event");
});

test("a union gives each row at once, though its other stream is silent", async () => {
  const { flow, a, rows } = start("SELECT v FROM a UNION ALL SELECT v FROM b");
  await a([7, "x,1"]);
  expect(rows()).toEqual(["7 1"]);
  await flow.stop();
});

test("state is let go: 400,000 keys pass through every step in a 32 MB heap", LONG, async () => {
  const range = "RANGE INTERVAL 50 MILLISECONDS PRECEDING";
  const selects = [
    "SELECT count(DISTINCT k) AS n FROM s GROUP BY k OVER SESSION INTERVAL 5 MILLISECONDS",
    "SELECT count(DISTINCT k) + approx_count_distinct(k) AS n FROM s OVER HOP INTERVAL 1 SECOND EVERY INTERVAL 500 MILLISECONDS",
    "SELECT count(*) AS n FROM s GROUP BY k OVER TUMBLE INTERVAL 1 SECOND ORDER BY k LIMIT 3",
    `SELECT length(lag(k) OVER (PARTITION BY k ${range})) + length(lag(k, 2) OVER (RANGE INTERVAL 1 DAY PRECEDING)) AS n FROM s`,
    `SELECT row_number() OVER (PARTITION BY k ${range}) AS n FROM s`,
    `SELECT length(r.k) AS n FROM s l FULL JOIN s r ON l.k = r.k + '!' OVER ${range}`,
  ];
  const sql = `CREATE STREAM s (ts TIMESTAMP, k STRING) FROM FILE 'in' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
    ${selects.map((select) => `SELECT n FROM (${select}) q WHERE n < 0`).join(";")}`;
  const files = { in: times(400_000, (time) => `${time},${"key ".repeat(20)}${time}\n`).join("") };
  const flow = await runFlow(sql, { files, nodeArgs: ["--max-old-space-size=32"] });
  expect([flow.code, flow.stderr]).toEqual([0, ""]);
});

test("a late event of a union is told its slack, though another part has ended", async () => {
  const b = liveSource();
  const flow = simulate(
    `CREATE STREAM a (ts TIMESTAMP) FROM FILE 'a' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
    CREATE STREAM b (v INT) FROM NODE 'b';
    SELECT count(*) FROM (SELECT 1 AS v FROM a UNION ALL SELECT v FROM b) q OVER TUMBLE INTERVAL 1 SECOND`,
    { a: bytesSource([Buffer.from(`${START - 9000}\n`)], { twice: true }), b },
    ["--set=flumebase.slack.time=200"],
  );
  await b.send([START, "1"]);
  await eventually(() => expect(flow.rows).toHaveLength(1));
  await b.send([START - 5000, "1"]);
  expect(await flow.stop()).toBe(0);
  expect(flow.stderr).toContain("is late by 5000 ms");
});
