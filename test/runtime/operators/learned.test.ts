// What a live stream learns of its events' times, with a replaced clock.
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../../support/folders.js";
import { randomSource, times } from "../../support/random.js";
import { bytesSource, liveSource, START, simulate } from "../../support/simulation.js";

const DAY = 86_400_000;
const STREAMS = "CREATE STREAM a (k INT) FROM NODE 'a'; CREATE STREAM b (k INT) FROM NODE 'b';\n";
const TUMBLE = "SELECT count(*) FROM a OVER TUMBLE INTERVAL 10 SECONDS";
const ROLLING = "SELECT count(*) FROM a OVER RANGE INTERVAL 10 SECONDS PRECEDING";
const CONTINUOUS = "\\set flumebase.aggregation.continuous.output=true\n";

/** `delays` has, for each row, how long after its own time it was written. */
async function start(sql, args, now) {
  const [a, b] = [liveSource(), liveSource()];
  const flow = simulate(STREAMS + sql, { a, b }, args, now);
  const delays = [];
  flow.onWrite = () => delays.push(...flow.rows.slice(delays.length).map((row) => flow.now - Number.parseInt(row, 10)));
  await a.send();
  return { flow, a, b, delays };
}

/** Calls `send` at the end of every step, for so long. */
async function during(flow, millis, step, send) {
  for (let index = 0; index < millis / step; index++) {
    await flow.pass(step);
    await send(index);
  }
}

/** The rows of TUMBLE for events at these times. */
function tumbled(all) {
  const counts = new Map();
  for (const end of all.map((time) => Math.floor(time / 10_000) * 10_000 + 9999).sort((x, y) => x - y))
    counts.set(end, (counts.get(end) ?? 0) + 1);
  return [...counts].map((row) => row.join("\t"));
}

/** A `send` that takes times, and keeps them in `sent`. */
const recorder =
  (sent, send) =>
  (...all) => {
    sent.push(...all);
    return send(...all.map((time) => [time, "1"]));
  };

test.each([
  ["200 a second", 50, 10, 1],
  ["200 a second, in whole seconds", 50, 10, 1000],
  ["one a second, in whole seconds", 1000, 1, 1000],
  ["one in three seconds", 3000, 1, 1],
])("once events at %s have been seen to be in order, a row comes within 2 s", async (_, step, each, resolution) => {
  const { flow, a, delays } = await start(TUMBLE);
  await flow.pass(350);
  await during(flow, 90_000, step, () => a.send(...times(each, () => [flow.now - (flow.now % resolution), "1"])));
  expect(delays.length).toBeGreaterThan(7);
  expect(Math.max(...delays.slice(3))).toBeLessThanOrEqual(2000);
  expect(flow.stderr).not.toContain("late");
});

test.each([
  ["a rolling window", ROLLING, 100],
  ["a join", "SELECT a.k FROM a JOIN b ON a.k = b.k OVER RANGE INTERVAL 10 MILLISECONDS PRECEDING", 0],
])("%s of millisecond times in order waits 200 ms", async (_, sql, bucket) => {
  const { flow, a, b, delays } = await start(sql);
  await during(flow, 3000, 50, async () => {
    for (const each of sql.includes("JOIN") ? [a, b] : [a]) await each.send([flow.now - 1, "1"]);
  });
  expect(delays.length).toBeGreaterThan(20);
  expect(Math.max(...delays.slice(10))).toBeLessThanOrEqual(200 + bucket + 51);
});

test.each([
  ["every event", () => true],
  ["one event in a hundred", (random) => random.below(100) === 0],
])("with %s up to 3 s out of order, none is missing, wherever in a window the flow starts", async (_, isDelayed) => {
  for (const offset of [0, 2500, 7000, 9500, 9950]) {
    const [random, sent] = [randomSource(offset), []];
    const { flow, a } = await start(TUMBLE, [], START + offset);
    const send = recorder(sent, a.send);
    await during(flow, 40_000, 50, () =>
      send(...times(10, () => flow.now - (isDelayed(random) ? random.below(3001) : 0))),
    );
    await flow.pass(30_000);
    expect(flow.rows).toEqual(tumbled(sent));
  }
});

test("disorder that begins later is learned, and when it has ended it is slowly forgotten", async () => {
  const random = randomSource(1);
  const { flow, a, delays } = await start(TUMBLE);
  const send = (disorder) => () => a.send(...times(5, () => [flow.now - random.below(disorder + 1), "1"]));
  await during(flow, 22_000, 250, send(0));
  await during(flow, 8000, 250, send(8000));
  const warnings = flow.stderr;
  await during(flow, 60_000, 250, send(8000));
  await during(flow, 60_000, 250, send(0));
  expect(delays.at(-1)).toBeGreaterThan(8000);
  await during(flow, 600_000, 250, send(0));
  expect(delays.at(-1)).toBeLessThanOrEqual(2000);
  expect(flow.stderr).toBe(warnings);
});

test.each([
  ["a minute", 60_000],
  ["a day", DAY],
])("a stray time that is %s old holds no later row back", async (_, age) => {
  const { flow, a, delays } = await start(TUMBLE);
  await during(flow, 60_000, 100, (index) => a.send([index === 250 ? flow.now - age : flow.now, "1"]));
  expect([delays.length, Math.max(...delays)]).toEqual([5, 1000 + 1]);
  await flow.stop();
  expect(flow.stderr).toContain("summary: 1 late event");
});

test.each([
  ["one time leaps by a minute", [250], 60_000],
  ["one time leaps by a month", [250], 30 * DAY],
  ["the first time leaps", [0], 30 * DAY],
  ["ten times in a row leap", times(10, (index) => 250 + index), 30 * DAY],
  ["every seventh time leaps", times(80, (index) => 7 * index + 3), 3_600_000],
])("when %s, to a date still in the past, no event is late", async (_, strays, leap) => {
  const { flow, a } = await start(TUMBLE);
  const sent = [];
  const send = recorder(sent, a.send);
  await during(flow, 60_000, 100, (index) => send(flow.now - 400 * DAY + (strays.includes(index) ? leap : 0)));
  expect(flow.rows).toHaveLength(5);
  await flow.stop();
  expect(flow.rows).toEqual(tumbled(sent));
});

test("a log whose time really leaps goes on from there", async () => {
  const { flow, a } = await start(TUMBLE);
  await during(flow, 60_000, 100, (index) => a.send([flow.now - (index < 200 ? 2 * DAY : DAY), "1"]));
  expect(flow.rows).toHaveLength(6);
  expect(flow.stderr).not.toContain("late");
});

test.each([[[]], [["--set=flumebase.slack.time=0"]]])("each sender has a time of its own, with %j", async (args) => {
  const { flow, a } = await start(TUMBLE, args);
  const sent = [];
  const [fast, slow] = ["fast", "slow"].map((name) => recorder(sent, a.sender(name)));
  await during(flow, 60_000, 100, async () => {
    await fast(flow.now);
    await slow(flow.now - 45_000);
  });
  // When the slow one has gone, the stream catches up with the other.
  await during(flow, 12_000, 100, () => fast(flow.now));
  expect(flow.rows).toEqual(tumbled(sent).slice(0, -1));
});

test("a sender whose clock is hours behind holds no row back, and the message names the zone", async () => {
  const { flow, a, delays } = await start(TUMBLE);
  const [right, wrong] = [a.sender("right"), a.sender("wrong")];
  await during(flow, 15_000, 100, () => right([flow.now, "1"]));
  await during(flow, 45_000, 100, async () => {
    await right([flow.now, "1"]);
    await wrong([flow.now - 5 * 3_600_000, "1"]);
  });
  expect(delays.slice(2)).toEqual([1001, 1001, 1001]);
  expect(flow.stderr).toMatch(/times of a \(wrong\) are 5 h behind.*timestamp\.zone/);
});

test("a source whose times are all hours ahead is processed, and the message names the zone", async () => {
  const { flow, a } = await start(TUMBLE);
  const sent = [];
  await during(flow, 35_000, 100, () => recorder(sent, a.send)(flow.now + 9 * 3_600_000));
  expect(flow.rows).toEqual(tumbled(sent).slice(0, 3));
  expect(flow.stderr.match(/9 h ahead of this machine's clock.*timestamp\.zone/g)).toHaveLength(1);
});

test.each([[[]], [["--set=flumebase.slack.time=0"]]])(
  "each host of a syslog has a time of its own, with %j",
  async (args) => {
    const sent = [];
    const line = (host, time) => sent.push(time) && `${new Date(time).toISOString()} ${host} app: hello\n`;
    // A slack that is set cannot wait for a host that it has not seen, so the slow one is first.
    const lines = times(600, (index) => line("slow", START + index * 100 - 40_000) + line("fast", START + index * 100));
    const source = bytesSource(
      lines.map((text) => Buffer.from(text)),
      { twice: false, pause: () => flow.pass(100) },
    );
    const sql = `CREATE STREAM a (time TIMESTAMP) FROM FILE 'log' EVENT FORMAT 'syslog'; ${TUMBLE}`;
    const flow = simulate(sql, { log: source }, args);
    await flow.ended;
    expect([flow.rows, flow.stderr]).toEqual([tumbled(sent), ""]);
  },
);

test("a flow that was paused reads what waits before it closes a window", async () => {
  const { flow, a } = await start(TUMBLE);
  const sent = [];
  const send = recorder(sent, a.send);
  await during(flow, 12_000, 100, () => send(flow.now));
  const paused = flow.now;
  flow.now += 40_000;
  await flow.pass(100);
  await send(...times(400, (index) => paused + 100 * index));
  await flow.pass(30_000);
  expect(flow.rows).toEqual(tumbled(sent));
});

test.each([
  ["one a second", 1000, 300],
  ["seven a second", 150, 300],
  ["one in 2.5 s", 2500, 230],
  ["one in five seconds", 5000, 30],
])("a trickle of %s through Flume's defaults gives its file's continuous rows", async (_, gap, count) => {
  const { flow, a } = await start(CONTINUOUS + ROLLING);
  const send = a.sender("agent", { isFlume: true });
  const all = times(count, (index) => START + 7 + (index + 1) * gap);
  // The sink sends when it has 100 events, or has waited three seconds for the next.
  for (let held = [], next = 0; next < count || held.length > 0; ) {
    await flow.pass(50);
    if (all[next] <= flow.now) held.push(all[next++]);
    if (held.length === 100 || flow.now - held.at(-1) >= 3000) await send(...held.splice(0).map((time) => [time, "1"]));
  }
  await flow.pass(400_000);
  const buckets = all.map((time) => time - (time % 100));
  const rows = times((buckets.at(-1) - buckets[0]) / 100 + 100, (index) => buckets[0] + 100 * index).map(
    (time) => `${time}\t${buckets.filter((bucket) => time - 10_000 < bucket && bucket <= time).length}`,
  );
  expect(flow.stderr).not.toContain("late");
  expect(flow.rows).toEqual(rows);
});

test("what was learned is saved with the state", async () => {
  const args = [`--state=${join(scratch(), "state")}`, "--set=flumebase.save.time=600000"];
  const random = randomSource(2);
  const first = await start(TUMBLE, args);
  await during(first.flow, 40_000, 250, () =>
    first.a.send(...times(5, () => [first.flow.now - random.below(9000), "1"])),
  );
  await first.flow.stop();
  const { flow, a } = await start(TUMBLE, args, first.flow.now);
  await during(flow, 27_000, 250, () => a.send([flow.now, "1"]));
  await a.send([flow.now - 8000, "1"]);
  await flow.stop();
  expect(flow.rows).not.toEqual([]);
  expect(flow.stderr).not.toContain("late");
});

test("a backlog is read ahead only so far, and rows come while it lasts", async () => {
  let rowsBeforeEnd = 0;
  const chunks = times(100, (chunk) =>
    Buffer.from(times(5000, (index) => `${chunk * 50_000 + index * 10}\n`).join("")),
  );
  const source = bytesSource(chunks, { twice: false, pause: () => (rowsBeforeEnd = flow?.rows.length ?? 0) });
  const flow = simulate(`CREATE STREAM a (ts TIMESTAMP) FROM FILE 'log'; ${TUMBLE}`, { log: source });
  await flow.ended;
  expect(flow.rows).toHaveLength(500);
  expect(rowsBeforeEnd).toBeGreaterThan(200);
});
