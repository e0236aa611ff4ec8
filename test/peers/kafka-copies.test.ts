// Copies, kills and outages, on a cluster of two brokers.
import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { duckdb } from "../support/duckdb.js";
import { eventually, startFlow } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";
import { site } from "../support/state.js";
import { classPath, components, startAgent } from "./java.js";
import { groupOf, useKafka, values } from "./kafka.js";

const kafka = useKafka(2);
beforeAll(() => void classPath("flume"));

const LONG = 120_000;
const says = (flow, words) => eventually(() => expect(flow.stderr).toMatch(words), LONG);
const missing = (count, rows) => {
  const found = new Set(rows.map(Number));
  return times(count, (id) => id).filter((id) => !found.has(id));
};

/** An agent that reads the files that `feed` gives it. */
function spooling(channels, sinks = {}) {
  const spool = { type: "spooldir", spoolDir: "spool", channels: "main", batchSize: 500 };
  const interceptors = { interceptors: "zone", "interceptors.zone.type": "static", "interceptors.zone.key": "zone" };
  const source = components("sources", { spool: { ...spool, ...interceptors, "interceptors.zone.value": "z1" } });
  const agent = startAgent(source + components("channels", channels) + components("sinks", sinks), {
    "spool/.keep": "",
  });
  let files = 0;
  return (rows) => {
    writeFileSync(join(agent.cwd, "next"), rows.map((row) => `${row}\n`).join(""));
    renameSync(join(agent.cwd, "next"), join(agent.cwd, "spool", `${files++}`));
  };
}

test("two copies share what Flume writes, and no row is missing when one is killed", async () => {
  const [topic, part] = [await kafka.topic(4), 100_000];
  const sink = {
    type: "org.apache.flume.sink.kafka.KafkaSink",
    "kafka.bootstrap.servers": kafka.brokers(),
    "kafka.topic": topic,
    channel: "main",
  };
  const feed = spooling({ main: { type: "memory", capacity: 10_000, transactionCapacity: 1000 } }, { sink });
  const script = `CREATE STREAM s (id INT NOT NULL) ${kafka.from(topic)}; SELECT id FROM s`;
  const [doomed, survivor] = [await startFlow(script), await startFlow(script)];
  for (const copy of [doomed, survivor]) await says(copy, /reading partitions (0, 1|2, 3) of/);
  const group = groupOf(doomed);
  expect((await kafka.ask("members", { group })).sort()).toEqual([
    [0, 1],
    [2, 3],
  ]);

  feed(times(part, (id) => id));
  await eventually(() => expect(doomed.rows.length + survivor.rows.length).toBeGreaterThanOrEqual(part), LONG);
  expect([...doomed.rows, ...survivor.rows].map(Number).sort((a, b) => a - b)).toEqual(times(part, (id) => id));
  const before = doomed.bytes.length;
  expect(Math.min(before, survivor.bytes.length)).toBeGreaterThan(part);

  feed(times(2 * part, (id) => part + id));
  await eventually(() => expect(doomed.bytes.length).toBeGreaterThan(before), LONG);
  await doomed.stop("SIGKILL");
  const total = (offsets) => Object.values(offsets).reduce((sum, offset) => sum + offset, 0);
  await eventually(async () => expect(total(await kafka.committed(group))).toBe(3 * part), LONG);
  expect((await survivor.stop()).code).toBe(0);
  expect(missing(3 * part, [...doomed.rows, ...survivor.rows])).toEqual([]);
  expect(survivor.stderr).not.toContain("warning");
});

test("copies that come and go by signal repeat no row", async () => {
  const [topic, batch] = [await kafka.topic(3), 3000];
  const script = `CREATE STREAM s (id INT) ${kafka.from(topic)}; SELECT id FROM s`;
  const copies = [await startFlow(script)];
  let [sent, sending] = [0, true];
  const sender = (async () => {
    for (; sending; sent += batch)
      await kafka.produce(
        topic,
        times(batch, (id) => ({ partition: id % 3, value: `${sent + id}` })),
      );
  })();
  for (let round = 0; round < 3; round++) {
    if (round > 0) copies.push(await startFlow(script));
    await eventually(() => expect(copies[round].rows.length).toBeGreaterThan(0), LONG);
    if (round === 2) await copies[0].stop();
  }
  sending = false;
  await sender;
  const rows = () => copies.flatMap((copy) => copy.rows);
  await eventually(() => expect(missing(sent, rows())).toEqual([]), LONG);
  expect(rows()).toHaveLength(sent);
});

test("the events of Flume's Kafka channel are known by their envelope", async () => {
  const topic = await kafka.topic();
  const main = {
    type: "org.apache.flume.channel.kafka.KafkaChannel",
    "kafka.bootstrap.servers": kafka.brokers(),
    "kafka.topic": topic,
    migrateZookeeperOffsets: false,
  };
  await kafka.produce(topic, values("0,bare"));
  spooling({ main })(["1,ash", '2,"zoë, b"']);
  const select = (more) =>
    startFlow(`CREATE STREAM s (n INT, t STRING) ${kafka.from(topic, more)}; SELECT *, bin2str(#zone) FROM s`);
  const [either, strict] = [await select(""), await select('envelope=true, group="strict"')];
  const rows = ["1\tash\tz1", "2\tzoë, b\tz1"];
  await eventually(() => expect([either.rows, strict.rows]).toEqual([["0\tbare\tnull", ...rows], rows]), LONG);
  expect(strict.stderr).toMatch(/offset 0: .*not in Flume's envelope/);
});

const windowed = (topic) =>
  `CREATE STREAM s (ts TIMESTAMP, k INT, v INT) ${kafka.from(topic)} EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
  SELECT epoch_ms(window_start()) AS start, k, count(*) AS n, sum(v) AS total FROM s GROUP BY k OVER TUMBLE INTERVAL 10 SECONDS
  INTO SINK 'text("out", "delimited")'`;

test("a window over four partitions, one of them quiet, is exact after kills", async () => {
  const [topic, random, rounds, each] = [await kafka.topic(4), randomSource(1), 5, 30_000];
  // Each partition is in order, but at a pace of its own, so that they are soon many windows apart.
  const paces = [7, 11, 23];
  const events = paces.map((pace) =>
    times(rounds * each, (n) => [1e12 + n * pace, random.below(20), random.below(1000)]),
  );
  const place = await site(windowed(topic), { "all.csv": `${events.flat().join("\n")}\n` });
  const send = (round) =>
    kafka.produce(
      topic,
      events.flatMap((own, partition) =>
        own.slice(round * each, (round + 1) * each).map((row) => ({ partition, value: row.join() })),
      ),
      { "compression.type": "snappy" },
    );
  const expected = await duckdb(
    `SELECT ts // 10000 * 10000 || ',' || k || ',' || count(*) || ',' || sum(v)
    FROM read_csv('${place.path("all.csv")}', columns = {ts: 'BIGINT', k: 'INT', v: 'INT'}) GROUP BY ts // 10000 * 10000, k`,
  );

  await send(0);
  const runs = [];
  for (let round = 1; round <= rounds; round += 2) {
    const [flow, written] = [place.start(), place.lines("out").length];
    runs.push(flow);
    // Rows come though the fourth partition says nothing.
    await eventually(() => expect(place.lines("out").length, flow.stderr).toBeGreaterThan(written), LONG);
    if (round === rounds) break;
    await send(round);
    await flow.stop("SIGKILL");
    await send(round + 1);
  }
  await eventually(() => expect(place.lines("out").length).toBeGreaterThanOrEqual(expected.length), LONG);
  expect((await runs.at(-1).stop()).code).toBe(0);
  expect(place.lines("out").sort()).toEqual(expected.flat().sort());
  expect(runs.map(({ stderr }) => stderr).join("")).not.toContain("warning");
  expect(await kafka.committed(groupOf(runs.at(-1)))).toEqual({
    0: rounds * each,
    1: rounds * each,
    2: rounds * each,
    3: 0,
  });
});

test("a second copy of a flow with a window is refused, and disturbs nothing", async () => {
  const topic = await kafka.topic(2);
  const place = await site(windowed(topic), {}, ["--set=flumebase.idle.time=1000"]);
  const first = place.start();
  await kafka.produce(
    topic,
    [0, 1].flatMap((partition) => [1000, 20_000].map((ts) => ({ partition, value: `${ts},1,5` }))),
  );
  await eventually(() => expect(place.lines("out")[0]).toBe("0,1,2,10"));
  const impatient = place.start([], { state: [] });
  await says(impatient, /has a member/);
  expect((await impatient.stop()).code).toBe(0);
  const second = await place.run([], { state: [] });
  expect(second).toMatchObject({ code: 1, stderr: expect.stringMatching(/another copy of this flow.*Flink/) });
  await place.until("out", ["0,1,2,10", "20000,1,2,10"]);
  expect(await first.stop()).toMatchObject({ code: 0, stderr: expect.not.stringContaining("warning") });
});

test("no row is lost when a broker is killed, from topic to topic or in a window", async () => {
  const [from, to, batch] = [await kafka.topic(4), await kafka.topic(4), 4000];
  const send = (round) =>
    kafka.produce(
      from,
      times(batch, (id) => ({ partition: id % 4, value: `${round * batch + id}` })),
    );
  const flow = await startFlow(
    `CREATE STREAM s (id INT) ${kafka.from(from)}; SELECT id FROM s ${kafka.into(to, 'format="delimited", keyColumn="id"')}`,
  );
  const counting = await startFlow(
    `\\set flumebase.idle.time=600000
    CREATE STREAM s (ts TIMESTAMP) ${kafka.from(from)} EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
    SELECT count(*) FROM s OVER TUMBLE INTERVAL 1 SECOND`,
  );
  const arrive = (count) =>
    eventually(
      async () =>
        expect(
          missing(
            count,
            (await kafka.consume(to)).map(({ value }) => value),
          ),
          flow.stderr,
        ).toEqual([]),
      LONG,
    );
  await send(0);
  await arrive(batch);
  await eventually(() => expect(counting.rows).toHaveLength(3));
  await send(1);
  await kafka.kill(1);
  // Until the dead broker's partitions have a new leader, the others run ahead of them.
  await send(2);
  await send(3);
  await arrive(4 * batch);
  await eventually(() => expect(counting.rows, counting.stderr).toEqual(times(15, () => "1000")));
  await says(flow, /cannot read .*can be read, after/s);
  expect((await flow.stop()).code).toBe(0);
});
