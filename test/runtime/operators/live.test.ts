// Quiet sources and wrong clocks, with a replaced clock.
import { expect, test } from "vitest";
import { times } from "../../support/random.js";
import { bytesSource, liveSource, START, simulate } from "../../support/simulation.js";

const STREAMS = "CREATE STREAM a (k INT) FROM NODE 'a'; CREATE STREAM b (k INT) FROM NODE 'b';\n";
const COUNT = "SELECT count(*) FROM a OVER RANGE INTERVAL 10 SECONDS PRECEDING";
const JOIN = "SELECT a.k FROM a JOIN b ON a.k = b.k OVER RANGE INTERVAL 1 MINUTES PRECEDING";
const DISCRETE = "\\set flumebase.aggregation.buckets=1\n";
const CONTINUOUS = "\\set flumebase.aggregation.continuous.output=true\n";

async function start(sql, args) {
  const [a, b] = [liveSource(), liveSource()];
  const flow = simulate(STREAMS + sql, { a, b }, args);
  await a.send();
  return { flow, a, b };
}

test("the last window closes though no further event comes", async () => {
  const { flow, a } = await start(COUNT);
  await a.send([5000, "1"], [5010, "1"]);
  // The idle time, the slack, and the rest of the bucket.
  await flow.pass(10_000 + 200 + 50);
  expect(flow.rows).toEqual([]);
  await flow.pass(50);
  expect(flow.rows).toEqual(["5000\t2"]);
});

test("windows over the time of arrival close by the clock", async () => {
  const { flow, a } = await start(DISCRETE + COUNT);
  await a.send("1", "1");
  await flow.pass(9950);
  await a.send("1");
  expect(flow.rows).toEqual([]);
  await flow.pass(50);
  expect([flow.rows, flow.stderr]).toEqual([[`${START}\t3`], "listening on 127.0.0.1:1\n"]);
});

test("events that WHERE drops still move time on", async () => {
  const { flow, a } = await start(COUNT.replace("OVER", "WHERE k = 1 OVER"));
  await a.send([5000, "1"], [5300, "2"]);
  // It waits a moment for the rest of a backlog.
  await flow.pass(2000);
  expect(flow.rows).toEqual(["5000\t1"]);
});

test("continuous rows go on while the source is quiet, until the window is empty", async () => {
  const { flow, a } = await start(`\\set flumebase.aggregation.buckets=2\n${CONTINUOUS}${COUNT}`, [
    "--set=flumebase.idle.time=1000",
  ]);
  await a.send([5000, "1"]);
  await flow.pass(60_000);
  expect(flow.rows).toEqual(["5000\t1", "10000\t1"]);
});

test.each([
  ["has gone quiet", [[START, "1"]], [`${START}\t1`, `${START + 15_000}\t1`]],
  ["has never spoken", [], []],
])("a side that %s does not hold up a join", async (_, right, rows) => {
  const { flow, a, b } = await start(`CREATE STREAM j AS ${JOIN}; SELECT k FROM j`, ["--strict"]);
  await b.send(...right);
  for (let second = 0; second < 30; second++) {
    await a.send([flow.now, second % 15 === 0 ? "1" : "2"]);
    await flow.pass(1000);
  }
  expect(flow.rows).toEqual(rows);
  await b.send([flow.now, "1"]);
  await a.send([flow.now, "1"], [flow.now + 300, "2"]);
  await b.send([flow.now + 300, "3"]);
  await flow.pass(500);
  expect(flow.rows.slice(rows.length)).toEqual(times(right.length + 1, () => `${START + 30_000}\t1`));
});

test("a flow that moved on too soon says so, loses only what it must, and waits longer next time", async () => {
  const { flow, a } = await start(DISCRETE + COUNT);
  await a.send([1000, "1"]);
  await flow.pass(30_000);
  expect(flow.rows).toEqual(["0\t1"]);
  await a.send([2000, "1"], [11_000, "1"]);
  expect(flow.stderr).toMatch(
    /a was quiet for 30 s, and its time moved on too soon.* waits 58 s \(flumebase.idle.time=58000\)/,
  );
  expect(flow.stderr).toMatch(/event 2: .* is late, since time had moved on while a source was quiet/);
  await flow.pass(30_000);
  await a.send([12_000, "1"]);
  await flow.stop();
  expect(flow.rows).toEqual(["0\t1", "10000\t2"]);
  expect(flow.stderr).toContain("summary: 1 late event");
});

test("a trickle that comes in bursts, as from Flume's defaults, is counted exactly", async () => {
  const { flow, a } = await start(COUNT);
  for (let burst = 0; burst < 3; burst++) {
    await flow.pass(100_000);
    await a.send(...times(100, (index) => [flow.now - 99_000 + index * 1000, "1"]));
  }
  await flow.stop();
  expect(flow.rows).toEqual(times(300, (index) => `${START + 1000 + index * 1000}\t${Math.min(index + 1, 10)}`));
  expect(flow.stderr.match(/too soon/g)).toHaveLength(1);
  expect(flow.stderr).not.toContain("summary");
});

test("time spent waiting for the output is not silence", async () => {
  const { flow, a } = await start(DISCRETE + COUNT);
  flow.onWrite = () => {
    flow.now += 60_000;
  };
  await a.send([1000, "1"], [11_000, "1"]);
  await flow.pass(1000);
  await a.send([12_000, "1"]);
  await flow.stop();
  expect(flow.rows).toEqual(["0\t1", "10000\t2"]);
});

test.each([
  ["a year", 365 * 86_400_000, "365 d"],
  ["half an hour", 1_800_000, "30 min"],
])("one event from a clock that is %s ahead makes no other late", async (_, lead, amount) => {
  const { flow, a } = await start(COUNT);
  await a.send([START, "1"], [START + lead, "1"], [START + 100, "1"], [START + 510, "1"]);
  await flow.pass(500);
  expect(flow.rows).toEqual([`${START}\t1`, `${START + 100}\t2`]);
  await flow.stop();
  expect(flow.rows.slice(2)).toEqual([`${START + 500}\t3`, `${START + lead}\t1`]);
  expect(flow.stderr).toContain(`is ${amount} ahead of this machine's clock`);
  expect(flow.stderr).not.toContain("late");
});

test("a sender whose clock is always ahead gets its rows when ours catches up", async () => {
  const { flow, a } = await start(COUNT);
  await a.send([START + 120_000, "1"]);
  await flow.pass(131_000);
  expect(flow.rows).toEqual([`${START + 120_000}\t1`]);
});

test("an event with no time of its own takes the clock's, and does not move the stream's", async () => {
  const { flow, a } = await start(COUNT);
  await a.send([5000, "1"], "1");
  await flow.pass(1000);
  await a.send([5050, "1"]);
  await flow.stop();
  expect(flow.rows).toEqual(["5000\t2", `${START}\t1`]);
});

test("a side whose last event is old does not hold up a join with the present", async () => {
  const { flow, a, b } = await start(JOIN.replace("1 MINUTES", "2 HOURS"));
  await b.send([START - 3_600_000, "1"]);
  await a.send([START + 1, "1"]);
  await flow.pass(11_100);
  expect(flow.rows).toEqual([`${START + 1}\t1`]);
});

test("a side that is slow to start loses no pair", async () => {
  const { flow, a, b } = await start(JOIN);
  await a.send([1000, "1"], [2000, "1"]);
  await flow.pass(60_000);
  await b.send([500, "1"]);
  await flow.stop();
  expect(flow.rows).toEqual(["1000\t1", "2000\t1"]);
  expect(flow.stderr).not.toContain("late");
});

/** Runs a query over the stream `p`, a pipe that is silent for a while before each of its pieces. */
async function overSlowPipe(select, texts, silence) {
  const sql = `CREATE STREAM p (ts TIMESTAMP, k INT) FROM FILE 'p' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');\n${select}`;
  const flow = simulate(sql, {
    p: bytesSource(
      texts.map((text) => Buffer.from(text)),
      { twice: false, pause: () => flow.pass(silence) },
    ),
  });
  await flow.ended;
  return flow;
}

test.each([
  ["a row with no time", "\\N,1\n", `${START + 1000}\t1`],
  ["a time in the far future", "4070908800000,1\n", "4070908800000\t1"],
])("on a pipe, %s and a pause make nothing late", async (_, first, own) => {
  const flow = await overSlowPipe(COUNT.replace("FROM a", "FROM p"), [first, "5000,1\n"], 1000);
  expect(flow.rows).toEqual(["5000\t1", own]);
});

test.each([0, 5000])(
  "a pipe's rows do not depend on a pause of %i ms, which is within the idle time",
  async (silence) => {
    const select = CONTINUOUS + COUNT.replace("FROM a", "FROM p WHERE k = 1");
    expect((await overSlowPipe(select, ["0,1\n", "20000,2\n"], silence)).rows).toEqual(["0\t1"]);
  },
);

test("a late event still pairs with those that are in time", async () => {
  const { flow, a, b } = await start(JOIN, ["--set=flumebase.slack.time=200"]);
  await a.send([5000, "1"], [9000, "2"]);
  await b.send([9000, "3"], [4000, "1"]);
  await a.send([9500, "1"]);
  await flow.stop();
  expect(flow.rows).toEqual(["9500\t1"]);
  expect(flow.stderr).toContain("--set flumebase.slack.time=5000 would have caught it");
});

test("a file waits for the live stream that it is joined with, so that it is not all held in memory", async () => {
  let read = 0;
  const lines = times(100, (index) => Buffer.from(`${index * 1000},1\n`));
  const [a, file] = [liveSource(), bytesSource(lines, { twice: true, pause: () => read++ })];
  const sql = `CREATE STREAM f (ts TIMESTAMP, k INT) FROM FILE 'file' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
    \\set flumebase.slack.time=0
    SELECT f.ts FROM a JOIN f ON a.k = f.k OVER RANGE INTERVAL 1 SECONDS PRECEDING`;
  const flow = simulate(STREAMS + sql, { a, file });
  await a.send([10_000, "1"]);
  await new Promise(setImmediate);
  expect([flow.rows, read]).toEqual([["10000\t10000.000000"], 13]);
  expect(await flow.stop()).toBe(0);
});

test("a sender's timestamp comes before a column that only its name makes the time", async () => {
  const a = liveSource();
  const flow = simulate("CREATE STREAM a (ts TIMESTAMP) FROM NODE 'a'; SELECT 1 AS one FROM a", { a });
  await a.send([5000, "7000"], "8000", "\\N");
  await flow.stop();
  expect(flow.rows).toEqual(["5000\t1", "8000\t1", `${START}\t1`]);
});
