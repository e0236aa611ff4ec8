// A live stream, whatever befalls it, gives the rows that a file of the same events gives.
import { join } from "node:path";
import { expect, test } from "vitest";
import { linesOf, read, scratch } from "../../support/folders.js";
import { rounds, SCALED } from "../../support/long-run.js";
import { randomSource, times } from "../../support/random.js";
import { bytesSource, liveSource, START, simulate } from "../../support/simulation.js";

const STREAM = "CREATE STREAM s (ts TIMESTAMP, k INT) FROM NODE 's';\n";
const QUERIES = [
  "SELECT count(*), sum(k) FROM s OVER TUMBLE INTERVAL 10 SECONDS",
  "SELECT k, count(*) FROM s GROUP BY k OVER HOP INTERVAL 20 SECONDS EVERY INTERVAL 10 SECONDS",
  "SELECT count(*) FROM s OVER RANGE INTERVAL 10 SECONDS PRECEDING",
];
const RUN_MILLIS = 40_000;
const STEP_MILLIS = 100;

/** Each sender's events, in the order in which it has them ready, at 200 a second in all. */
function randomSenders(random) {
  const count = random.pick([1, 1, 2, 4]);
  const disorder = random.pick([0, 300, 1500, 3000]);
  const resolution = random.pick([1, 1, 1000]);
  const epoch = random.pick([0, 0, -400 * 86_400_000]);
  return times(count, () => {
    const skew = epoch - random.pick([0, 0, 700, 25_000]);
    return times((RUN_MILLIS / 5 / count) | 0, (index) => {
      const ready = START + index * 5 * count;
      const time = ready + skew - random.below(disorder + 1);
      return { ready, line: `${time - (time % resolution)},${random.below(5)}` };
    });
  });
}

async function rowsOfFile(sql, senders) {
  const text = senders.flatMap((events) => events.map(({ line }) => `${line}\n`)).join("");
  const flow = simulate(sql, { s: bytesSource([Buffer.from(text)], { twice: true }) });
  await flow.ended;
  return flow.rows;
}

async function rowsOfLiveStream(sql, senders, random, { pauses, restarts }) {
  const folder = scratch();
  const [output, state] = [`--output=${join(folder, "rows")}`, `--state=${join(folder, "state")}`];
  const args = restarts ? [output, state, "--set=flumebase.save.time=600000"] : [output];
  const queues = senders.map((events) => ({ events, sent: 0, silentUntil: 0, send: undefined }));
  let [flow, stderr] = [undefined, ""];

  async function start(now) {
    const port = liveSource();
    flow = simulate(sql, { s: port }, args, now);
    await port.send();
    for (const [index, queue] of queues.entries()) {
      // After a restart, senders come back at their own times.
      if (now > START) queue.silentUntil = now + random.below(5000);
      queue.send = port.sender(`sender ${index}`);
    }
  }
  async function stop() {
    expect(await flow.stop(), flow.stderr).toBe(0);
    stderr += flow.stderr;
  }

  await start(START);
  while (queues.some(({ events, sent }) => sent < events.length)) {
    await flow.pass(STEP_MILLIS);
    for (const queue of queues) {
      if (pauses && random.below(150) === 0 && flow.now > queue.silentUntil + 1000)
        queue.silentUntil = flow.now + random.below(8000);
      while (flow.now >= queue.silentUntil && queue.events[queue.sent]?.ready <= flow.now) {
        const batch = queue.events.slice(queue.sent, queue.sent + 500).filter(({ ready }) => ready <= flow.now);
        queue.sent += batch.length;
        await queue.send(...batch.map(({ line }) => line));
      }
    }
    // The flow itself is paused, and its timers fire before it reads.
    if (pauses && random.below(200) === 0) flow.now += random.pick([2000, 15_000]);
    if (restarts && random.below(150) === 0) {
      await stop();
      await start(flow.now + random.pick([100, 4000, 20_000]));
    }
  }
  await flow.pass(45_000);
  await stop();
  return { rows: linesOf(read(folder, "rows")).slice(1), stderr };
}

test.each([
  ["disorder and several senders", {}],
  ["pauses of senders and of the flow", { pauses: true }],
  ["pauses and restarts", { pauses: true, restarts: true }],
])("a live stream gives its file's rows despite %s", SCALED, async (label, disturbances) => {
  for (let round = 0; round < rounds(1, 18); round++) {
    const seed = label.length * 1000 + round;
    const random = randomSource(seed);
    const sql = STREAM + QUERIES[round % QUERIES.length];
    const senders = randomSenders(random);
    const expected = await rowsOfFile(sql, senders);
    const { rows, stderr } = await rowsOfLiveStream(sql, senders, random, disturbances);
    expect(expected.length).toBeGreaterThan(3);
    expect(stderr, `seed ${seed}`).not.toContain("warning");
    // Rows that share a time may come in any order.
    expect(rows.toSorted(), `seed ${seed}`).toEqual(expected.toSorted());
  }
});
