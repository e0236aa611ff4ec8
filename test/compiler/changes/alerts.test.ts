import { expect, test } from "vitest";
import { inSeconds, lineOf, liveScene, streamFrom } from "../../support/live-scene.js";
import { rounds, SCALED } from "../../support/long-run.js";
import { eventually, runFlow } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";
import { ALWAYS, site } from "../../support/state.js";

const steady = (from, to, k) => times(to - from + 1, (index) => [from + index, k]);

test("a key fires once when its row has been there for long enough, and resolves once with no further event", async () => {
  const { send, newRows } = await liveScene(`CREATE ALERT busy AS
    SELECT k, count(*) AS n FROM a WHERE ts > now() - INTERVAL '10 seconds' GROUP BY k HAVING n >= 3 FOR INTERVAL 5 SECONDS`);
  await send(...steady(1, 7, "x"));
  expect(await newRows(7.9)).toEqual([]);
  await send(...steady(8, 20, "x"));
  expect(await newRows(21)).toEqual(["firing,3,8,x,8"]);
  expect(await newRows(60)).toEqual(["resolved,3,28,x,3"]);
});

test("a row that goes before its time never fires", async () => {
  const { send, newRows } = await liveScene(`CREATE ALERT busy AS
    SELECT k FROM a GROUP BY k OVER RANGE INTERVAL 10 SECONDS PRECEDING FOR INTERVAL 15 SECONDS`);
  await send([1, "x"], [12, "x"]);
  expect(await newRows(60)).toEqual([]);
});

test("a host that falls silent fires, and resolves when it speaks", async () => {
  const { send, newRows } = await liveScene(`CREATE ALERT silent AS
    SELECT k, max(ts) AS last FROM a GROUP BY k HAVING max(ts) < now() - INTERVAL '5 minutes'`);
  await send([1, "x"], [100, "y"]);
  expect(await newRows(300)).toEqual([]);
  expect(await newRows(420)).toEqual(["firing,302,302,x,1", "firing,401,401,y,100"]);
  await send([430, "x"]);
  expect(await newRows(450)).toEqual(["resolved,302,430,x,1"]);
});

test.each([
  "SELECT count(*) AS n FROM a WHERE ts > now() - INTERVAL '1 minute' HAVING n = 0",
  "SELECT count(*) AS n FROM a OVER RANGE INTERVAL 1 MINUTE PRECEDING HAVING n = 0",
])("no events at all fire, even from the start: %s", async (sql) => {
  const { send, newRows } = await liveScene(`CREATE ALERT quiet AS ${sql}`);
  expect(await newRows(55)).toEqual([]);
  expect(await newRows(90)).toEqual([expect.stringMatching(/^firing,(6\d|5\d),\1,0$/)]);
  await send([100, "x"]);
  expect(await newRows(150)).toEqual([expect.stringMatching(/^resolved,\d+,100,0$/)]);
  expect(await newRows(200)).toEqual(["firing,160,160,0"]);
});

test.each([
  "window_start(), count(*), max(n) FROM a OVER TUMBLE INTERVAL 10 SECONDS",
  "time_bucket(INTERVAL '10 seconds', ts), count(*), max(n) FROM a GROUP BY 1",
  "window_start, count(*), max(n) FROM TUMBLE(TABLE a, DESCRIPTOR(ts), INTERVAL '10' SECOND) GROUP BY window_start",
])("a window with no keys is judged though it had no event: %s", async (sql) => {
  const { flow, send, newRows } = await liveScene(`CREATE ALERT few AS SELECT ${sql} HAVING count(*) < 3`);
  await send(...steady(1, 21, "x"), ...steady(61, 69, "x"));
  expect(await newRows(79)).toEqual(["firing,30,30,20,2,1", "resolved,30,70,50,0,"]);
  expect([await newRows(200), flow.stderr]).toEqual([["firing,80,80,70,0,"], "listening on 127.0.0.1:1\n"]);
});

test("a listed host that has never spoken fires", async () => {
  const { send, newRows } = await liveScene(`CREATE ALERT missing AS
    SELECT name FROM (VALUES ('x'), ('y')) AS hosts(name) LEFT JOIN a ON a.k = name AND a.ts > now() - INTERVAL '30 seconds'
    WHERE a.k IS NULL FOR INTERVAL 30 SECONDS`);
  await send([1, "x"], [20, "x"], [40, "x"]);
  expect(await newRows(60)).toEqual([expect.stringMatching(/^firing,-?\d,\d\d,y$/)]);
});

test.each([
  "SELECT k, count(*) AS n FROM a GROUP BY k OVER TUMBLE INTERVAL 10 SECONDS HAVING n > 2",
  "SELECT k, count(*) AS n FROM a GROUP BY k, time_bucket(INTERVAL '10 seconds', ts) HAVING n > 2",
])("a closed window's row is there until the next closes: %s", async (sql) => {
  const { send, newRows } = await liveScene(`CREATE ALERT busy AS ${sql}`);
  await send(...steady(1, 23, "x"), [35, "x"]);
  expect(await newRows(90)).toEqual(["firing,10,10,x,9", "resolved,10,40,x,4"]);
});

test("an alert on a named rolling window sees its range empty", async () => {
  const { send, newRows } = await liveScene(`
    CREATE STREAM rates AS SELECT k, count(*) AS n FROM a GROUP BY k OVER RANGE INTERVAL 10 SECONDS PRECEDING;
    CREATE ALERT busy AS SELECT k, n FROM rates WHERE n > 1`);
  await send([1, "x"], [2, "x"]);
  expect(await newRows(40)).toEqual(["firing,2,2,x,2", "resolved,2,11,x,2"]);
});

test("an event fires for as long as KEEP says, and the same again does not", async () => {
  const { send, newRows } = await liveScene("CREATE ALERT big AS SELECT k FROM a WHERE n > 5 KEEP INTERVAL 1 MINUTE");
  await send([1, "x", 9], [30, "x", 9], [31, "y", 1]);
  expect(await newRows(200)).toEqual(["firing,1,1,x", "resolved,1,90,x"]);
});

test("a frame's row is there for the frame's length, and its count is no part of the key", async () => {
  const { send, newRows } = await liveScene(`CREATE ALERT busy AS
    SELECT k, count(*) OVER (PARTITION BY k ORDER BY ts RANGE INTERVAL '10 seconds' PRECEDING) > 5 AS is_busy FROM a QUALIFY is_busy`);
  await send(...steady(1, 20, "x"));
  expect(await newRows(60)).toEqual(["firing,7,7,x,true", "resolved,7,31,x,true"]);
});

/** Asks the question anew at every second, up to the last event's. */
function naiveNotices(events, rowsAt, wait) {
  const [notices, open] = [[], new Map()];
  const all = events.map(([seconds]) => seconds);
  for (let now = Math.ceil(Math.min(...all)); now <= Math.ceil(Math.max(...all)); now++) {
    const rows = rowsAt(
      events.filter(([seconds]) => seconds <= now),
      now,
    );
    for (const [k, { since, isFiring, value }] of open) {
      if (rows.has(k)) continue;
      if (isFiring) notices.push(`resolved,${since},${now},${k},${value}`);
      open.delete(k);
    }
    for (const [k, value] of rows) {
      const { since = now, isFiring = false } = open.get(k) ?? {};
      if (!isFiring && now - since >= wait) notices.push(`firing,${since},${now},${k},${value}`);
      open.set(k, { since, value, isFiring: now - since >= wait });
    }
  }
  return notices.sort();
}

const byKey = (events, value, holds) =>
  new Map(
    ["x", "y", "z"].flatMap((k) => {
      const own = events.filter((event) => event[1] === k);
      return own.length > 0 && holds(value(own), own) ? [[k, value(own)]] : [];
    }),
  );
const total = (events) => events.reduce((sum, event) => sum + event[2], 0);
const between = (events, low, high) => events.filter(([seconds]) => seconds > low && seconds <= high);
const minuteOf = (seconds) => 60 * Math.floor(seconds / 60);
const QUESTIONS = [
  [
    "SELECT k, sum(n) AS n FROM a WHERE ts > now() - INTERVAL '20 seconds' GROUP BY k HAVING sum(n) > 10",
    (events, now) => byKey(between(events, now - 20, now), total, (sum) => sum > 10),
  ],
  [
    "SELECT k, count(DISTINCT n) FROM a WHERE ts BETWEEN now() - INTERVAL 30 SECONDS AND now() - INTERVAL 10 SECONDS GROUP BY k HAVING count(*) > 2",
    (events, now) =>
      byKey(
        between(events, now - 30.001, now - 10),
        (own) => new Set(own.map((event) => event[2])).size,
        (_, own) => own.length > 2,
      ),
  ],
  [
    "SELECT k, count(*) FROM a GROUP BY k HAVING now() - max(ts) >= INTERVAL '12 seconds'",
    (events, now) =>
      byKey(
        events,
        (own) => own.length,
        (_, own) => own.every(([seconds]) => now - seconds >= 12),
      ),
  ],
  [
    `WITH recent AS (SELECT k, sum(n) AS n FROM a WHERE ts > now() - INTERVAL '15 seconds' GROUP BY k),
     before AS (SELECT k, sum(n) AS n FROM a WHERE ts > now() - INTERVAL '75 seconds' AND ts <= now() - INTERVAL '1 minute' GROUP BY k)
     SELECT k, recent.n FROM recent JOIN before USING (k) WHERE recent.n > before.n`,
    (events, now) => {
      const before = byKey(between(events, now - 75, now - 60), total, () => true);
      return byKey(between(events, now - 15, now), total, (sum, [[, k]]) => sum > before.get(k));
    },
  ],
  ...[
    ["ts >= date_trunc('minute', now())", (time, now) => time >= minuteOf(now)],
    ["ts > date_trunc('minute', now()) - INTERVAL '7 seconds'", (time, now) => time > minuteOf(now) - 7],
    [
      "date_trunc('minute', ts) = date_trunc('minute', now()) - INTERVAL '1 minute'",
      (time, now) => minuteOf(time) === minuteOf(now) - 60,
    ],
    ["date_trunc('minute', ts) > now() - INTERVAL '45 seconds'", (time, now) => minuteOf(time) > now - 45],
  ].flatMap(([test, holds]) =>
    [`a WHERE ${test}`, `(SELECT *, count(*) OVER () FROM a WHERE ${test})`].map((from) => [
      `SELECT k, sum(n) FROM ${from} GROUP BY k HAVING sum(n) > 10`,
      (events, now) =>
        byKey(
          events.filter(([seconds]) => holds(seconds, now)),
          total,
          (sum) => sum > 10,
        ),
    ]),
  ),
  [
    "SELECT DISTINCT ON (k) k, n FROM a ORDER BY k, ts DESC, n",
    (events) =>
      byKey(
        events,
        (own) => own.toSorted((a, b) => b[0] - a[0] || a[2] - b[2])[0][2],
        () => true,
      ),
  ],
];

function randomEvents(random) {
  let clock = 0;
  return times(150, () => {
    clock += random.pick([0, 0.25, 0.5, 1, 2, 9]);
    return [clock + random.below(4), random.pick(["x", "y", "z"]), random.below(7)];
  });
}

const textOf = (events) => events.map((event) => `${lineOf(event)}\n`).join("");
const noticesIn = (text) => text.split("\n").slice(1, -1).map(inSeconds).sort();

test.each(QUESTIONS)("a file in disorder gives the notices of a naive model: %s", SCALED, async (sql, rowsAt) => {
  for (let seed = 0; seed < rounds(1, 6); seed++) {
    const random = randomSource(seed);
    const [events, wait] = [randomEvents(random), random.pick([0, 3, 8])];
    const { stdout, stderr } = await runFlow(
      `${streamFrom("LOCAL FILE 'a.txt'")} CREATE ALERT own AS ${sql} FOR INTERVAL ${wait} SECONDS`,
      { files: { "a.txt": textOf(events) }, args: ["--format=csv"] },
    );
    const expected = naiveNotices(events, rowsAt, wait);
    expect(expected.length).toBeGreaterThan(1);
    expect([noticesIn(stdout), stderr]).toEqual([expected, ""]);
  }
});

test.each([
  [
    "SELECT v FROM (VALUES ('x'), ('y')) t(v) WHERE v NOT IN (SELECT k FROM a WHERE n = 9)",
    ["firing,1,1,x", "firing,1,1,y", "resolved,1,20,x"],
  ],
  [
    "SELECT v, count(*) FROM (VALUES ('x')) t(v) JOIN a ON k = v GROUP BY v HAVING count(*) = 2",
    ["firing,20,20,x,2", "resolved,20,40,x,2"],
  ],
  ["SELECT count(*) AS n FROM a WHERE n > 9 AND ts > now() - INTERVAL '10 seconds' HAVING n = 0", ["firing,11,11,0"]],
])("a file gives the notices that it would have given live: %s", async (sql, notices) => {
  const files = {
    "a.txt": textOf([
      [1, "x"],
      [20, "x", 9],
      [40, "x"],
    ]),
  };
  const { stdout } = await runFlow(`${streamFrom("LOCAL FILE 'a.txt'")} CREATE ALERT own AS ${sql}`, {
    files,
    args: ["--format=csv"],
  });
  expect(noticesIn(stdout)).toEqual(notices);
});

test.each([
  ["SELECT k FROM a GROUP BY k HAVING max(ts) < now() - INTERVAL '5 minutes'", []],
  ["SELECT k, count(*) FROM a GROUP BY k OVER TUMBLE INTERVAL 1 MINUTE", ["firing,60,60,x,2"]],
])("an event with no time does not move an old file's time on: %s", async (sql, notices) => {
  const files = { "a.txt": `${textOf([[1, "x"]])},y,1\n${textOf([[2, "x"]])}`.replaceAll("2027", "2017") };
  const { stdout } = await runFlow(`${streamFrom("LOCAL FILE 'a.txt'")} CREATE ALERT own AS ${sql}`, {
    files,
    args: ["--format=csv"],
  });
  expect(noticesIn(stdout.replaceAll("2017", "2027"))).toEqual(notices);
});

test("a second window that is empty does not interrupt an alert", async () => {
  const { send, newRows } = await liveScene(
    "CREATE ALERT few AS SELECT count(*) AS n FROM a OVER TUMBLE INTERVAL 10 SECONDS HAVING n < 3",
  );
  await send([1, "x"]);
  expect(await newRows(60)).toEqual(["firing,10,10,1"]);
});

test("KEEP resolves the very first key too", async () => {
  const { send, newRows } = await liveScene("CREATE ALERT seen AS SELECT k FROM a GROUP BY k KEEP INTERVAL 10 SECONDS");
  await send([0, "x"]);
  expect(await newRows(60)).toEqual(["firing,0,0,x", "resolved,0,10,x"]);
});

test("no matching events fire while others come", async () => {
  const { send, newRows } = await liveScene(
    "CREATE ALERT none AS SELECT count(*) AS n FROM a WHERE k = 'y' AND ts > now() - INTERVAL '10 seconds' HAVING n = 0",
  );
  await send(...steady(1, 20, "x"));
  expect(await newRows(20)).toEqual(["firing,11,11,0"]);
});

test("a stray time a century ahead does not take a round for each second", async () => {
  const files = {
    "a.txt": textOf([
      [1, "x"],
      [3e9, "x"],
      [2, "x"],
    ]),
  };
  const sql = "CREATE ALERT few AS SELECT date_trunc('minute', ts), count(*) AS n FROM a GROUP BY 1 HAVING n < 3";
  const { stdout } = await runFlow(streamFrom("LOCAL FILE 'a.txt'") + sql, { files, args: ["--format=csv"] });
  expect(noticesIn(stdout)).toEqual(["firing,60,60,0,2"]);
});

test("killed again and again, each notice is given once", async () => {
  const events = randomEvents(randomSource(7));
  const alerts = QUESTIONS.map(
    ([sql], index) =>
      `CREATE ALERT a${index} AS ${sql} FOR INTERVAL 3 SECONDS INTO SINK 'text("${index}.csv", "csv")';\n`,
  );
  const counter = `SELECT n FROM a INTO SINK 'text("seen", "csv")';`;
  const script = streamFrom(`SOURCE 'tail("a.txt")'`) + alerts.join("") + counter;
  const flow = await site(script, { "a.txt": "" }, [
    ALWAYS,
    "--set=flumebase.slack.time=5000",
    "--set=flumebase.idle.time=600000",
  ]);
  for (let end = 30; end <= events.length; end += 30) {
    const running = flow.start();
    flow.append("a.txt", textOf(events.slice(end - 30, end)));
    await eventually(() => expect(flow.lines("seen")).toHaveLength(1 + end));
    running.child.kill(end < events.length ? "SIGKILL" : "SIGTERM");
    await running.ended;
  }
  // The last seconds are still waiting for late events.
  const settled = (notices) => notices.filter((notice) => notice.split(",")[2] < events.at(-1)[0] - 10);
  for (const [index, [sql, rowsAt]] of QUESTIONS.entries())
    expect(settled(noticesIn(flow.read(`${index}.csv`))), sql).toEqual(settled(naiveNotices(events, rowsAt, 3)));
});
