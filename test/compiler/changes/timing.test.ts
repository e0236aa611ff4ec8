// When the changes of a live source are given, with a replaced clock.
import { expect, test } from "vitest";
import { lineOf, liveScene, streamFrom } from "../../support/live-scene.js";
import { eventually } from "../../support/programs.js";
import { site } from "../../support/state.js";

test("a group's row comes at once, and then at most once a second", async () => {
  const { send, newRows } = await liveScene("SELECT k, count(*) FROM a GROUP BY k EMIT CHANGES");
  await send([1, "x"]);
  expect(await newRows(1.1)).toEqual(["insert,x,1"]);
  await send([1.2, "x"], [1.3, "y"], [1.4, "x"]);
  expect(await newRows(1.9)).toEqual([]);
  expect(await newRows(2.2)).toEqual(["update,x,3", "insert,y,1"]);
  expect(await newRows(100)).toEqual([]);
});

test("EVERY sets the pace, and a row that has not changed is not given again", async () => {
  const { send, newRows } = await liveScene(
    "SELECT k, max(n) FROM a GROUP BY k EMIT CHANGES EVERY INTERVAL 10 SECONDS",
  );
  await send([1, "x", 5], [1, "y", 5]);
  await newRows(11.5);
  await send([12, "x", 6]);
  await newRows(22);
  await send([22.1, "x", 7], [22.2, "y", 4]);
  expect([await newRows(22.3), await newRows(33)].flat()).toEqual(["update,x,7"]);
});

test.each([
  "SELECT window_start(), count(*) FROM a OVER TUMBLE INTERVAL 1 HOUR",
  "SELECT date_trunc('hour', ts), count(*) FROM a GROUP BY 1",
  "SELECT window_start, count(*) FROM TABLE(TUMBLE(TABLE a, DESCRIPTOR(ts), INTERVAL '1' HOUR)) GROUP BY window_start, window_end",
])("an open window has a row, and a late event corrects a closed one: %s", async (sql) => {
  const { flow, send, sendLate, newRows } = await liveScene(`${sql} EMIT CHANGES`);
  await send([1, "x"]);
  expect(await newRows(2)).toEqual(["insert,0,1"]);
  await send([3601, "x"]);
  expect(await newRows(3700)).toEqual(["insert,3600,1"]);
  await sendLate(5, "x");
  expect([await newRows(3702), flow.stderr]).toEqual([["update,0,2"], "listening on 127.0.0.1:1\n"]);
});

test("a late event joins two sessions", async () => {
  const { send, sendLate, newRows } = await liveScene(
    "SELECT k, window_start(), count(*) FROM a GROUP BY k OVER SESSION INTERVAL 10 SECONDS EMIT CHANGES",
  );
  await send([1, "x"], [15, "x"]);
  expect(await newRows(30)).toEqual(["insert,x,1,1", "insert,x,15,1"]);
  await sendLate(8, "x");
  expect(await newRows(32)).toEqual(["delete,x,15,1", "update,x,1,3"]);
});

test("a row that leaves the first n is deleted before the next is inserted", async () => {
  const { send, newRows } = await liveScene(
    "SELECT k, sum(n) AS n FROM a GROUP BY k ORDER BY n DESC LIMIT 2 EMIT CHANGES",
  );
  await send([1, "x", 3], [1, "y", 2], [1, "z", 1]);
  expect(await newRows(3)).toEqual(["insert,x,3", "insert,y,2"]);
  await send([4, "z", 9]);
  expect(await newRows(6)).toEqual(["delete,y,2", "insert,z,10"]);
});

test("FlumeBase's windows are ranked, and made distinct, one by one", async () => {
  const { send, newRows } = await liveScene(
    "SELECT DISTINCT k, count(*) AS n FROM a GROUP BY k OVER TUMBLE INTERVAL 1 MINUTE ORDER BY n DESC LIMIT 1 EMIT CHANGES",
  );
  await send([1, "x"], [61, "x"]);
  expect(await newRows(63)).toEqual(["insert,x,1", "insert,x,1"]);
});

test.each([
  "SELECT k, count(*) FROM a WHERE ts > now() - INTERVAL '1 minute' GROUP BY k",
  "SELECT k, count(*) FROM a WHERE now() - ts < INTERVAL '1 minute' GROUP BY k",
  "SELECT k, count(*) FROM a GROUP BY k OVER RANGE INTERVAL 1 MINUTE PRECEDING",
  "SELECT k, count(*) FILTER (WHERE ts + INTERVAL 1 MINUTE > now()) AS n FROM a GROUP BY k HAVING n > 0",
])("events leave a range though no other comes: %s", async (sql) => {
  const { send, newRows } = await liveScene(`${sql} EMIT CHANGES`);
  await send([1, "x"], [20, "x"]);
  expect(await newRows(60)).toEqual(["insert,x,1", "update,x,2"]);
  expect(await newRows(79)).toEqual(["update,x,1"]);
  expect(await newRows(100)).toEqual(["delete,x,1"]);
});

test.each(["SELECT k, count(*) FROM a GROUP BY k", "SELECT DISTINCT ON (k) k, n FROM a ORDER BY k, ts DESC"])(
  "KEEP forgets an idle key, which then begins again: %s",
  async (sql) => {
    const { send, newRows } = await liveScene(`${sql} EMIT CHANGES KEEP INTERVAL 1 MINUTE`);
    await send([0, "x"]);
    expect(await newRows(59)).toEqual(["insert,x,1"]);
    expect(await newRows(63)).toEqual(["delete,x,1"]);
    await send([70, "x"]);
    expect(await newRows(72)).toEqual(["insert,x,1"]);
  },
);

test("KEEP lets a finished window go with no delete, and then reports an event for it", async () => {
  const { flow, send, sendLate, newRows } = await liveScene(
    "SELECT date_trunc('minute', ts), count(*) FROM a GROUP BY 1 EMIT CHANGES KEEP INTERVAL 1 MINUTE",
  );
  await send([1, "x"], [100, "x"]);
  await sendLate(2, "x");
  await send([130, "x"], [135, "x"]);
  await sendLate(3, "x");
  expect(await newRows(140)).toEqual(["insert,0,1", "insert,60,1", "update,0,2", "insert,120,1", "update,120,2"]);
  await flow.stop();
  expect(flow.stderr).toMatch(/late/);
});

test("a query that only adds rows gives each as an insert, at once", async () => {
  const { flow, send } = await liveScene("SELECT k FROM a WHERE n > 1 EMIT CHANGES");
  await send([1, "x", 2], [1, "y", 1], [1, "x", 2]);
  expect(flow.stdout.trim().split(/\s+/)).toEqual(["_op,k", "insert,x", "insert,x"]);
});

test("a named stream's changes are rows like any other", async () => {
  const { send, newRows } = await liveScene(
    "CREATE STREAM c AS SELECT k, count(*) AS n FROM a GROUP BY k EMIT CHANGES; SELECT k FROM c WHERE _op = 'insert'",
  );
  await send([1, "x"], [3, "x"], [5, "y"]);
  expect(await newRows(7)).toEqual(["x", "y"]);
});

test.each([
  ["SELECT k FROM a WHERE k IN (SELECT k FROM a WHERE n > 5)", ["insert,x", "insert,x"]],
  ["SELECT a.n, b.n FROM a JOIN a b ON a.k = b.k AND a.n < b.n", ["insert,1,9"]],
  ["SELECT k, count(*) FROM a GROUP BY k", ["insert,x,2"]],
])("a pipe is answered while it is open: %s", async (sql, rows) => {
  const flow = (await site(`${streamFrom("LOCAL FILE '-'")}${sql} EMIT CHANGES`)).start(["--format=csv"], {
    state: [],
  });
  flow.child.stdin.write(`${lineOf([1, "x", 1])}\n${lineOf([2, "x", 9])}\n`);
  await eventually(() => expect(flow.stdout.trim().split(/\s+/).slice(1)).toEqual(rows));
  flow.child.stdin.end();
  await flow.ended;
});

test("a flow that a LIMIT ends gives its last changes", async () => {
  const { flow, send } = await liveScene("SELECT count(*) FROM (SELECT k FROM a LIMIT 2) EMIT CHANGES");
  await send([1, "x"], [1.1, "x"]);
  expect([await flow.ended, flow.rows.at(-1).trim()]).toEqual([0, "update,2"]);
});

test("a range ends at the newest event, however long late ones are waited for", async () => {
  const { sendLate, newRows } = await liveScene(
    "SELECT count(*) FROM a WHERE ts > now() - INTERVAL '10 seconds' EMIT CHANGES",
    { args: ["--set=flumebase.slack.time=30000"], at: 40 },
  );
  for (let second = 1; second <= 40; second++) await sendLate(second, "x");
  expect(await newRows(42)).toEqual(["insert,10"]);
});

test.each(["GROUP BY time_bucket(INTERVAL '10 seconds', ts)", "OVER SESSION INTERVAL 2 SECONDS"])(
  "KEEP lets windows go though the sender's clock is ahead: %s",
  async (window) => {
    const { sendLate, newRows } = await liveScene(
      `SELECT count(*) FROM a ${window} EMIT CHANGES KEEP INTERVAL 10 SECONDS`,
    );
    for (let second = 0; second < 100; second += 5) {
      await sendLate(second + 2, "x");
      await newRows(second + 5);
    }
    await sendLate(2, "x");
    expect(await newRows(105)).toEqual([]);
  },
);
