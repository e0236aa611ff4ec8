import { randomBytes } from "node:crypto";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { TLS_FILES } from "../support/certificates.js";
import { checkSink, checkSource } from "../support/compliance.js";
import { jsonLines, read } from "../support/folders.js";
import { feed, LIVE, SUMS } from "../support/notifying.js";
import { eventually, query, startFlow } from "../support/programs.js";
import { times } from "../support/random.js";
import { avroSource } from "../support/servers.js";
import { site } from "../support/state.js";
import { classPath, components, startAgent } from "./java.js";
import { latin1, PLAIN_LOGIN, useKafka, values } from "./kafka.js";

const SESSION_MILLIS = 3000;
const kafka = useKafka(1, { "connections.max.reauth.ms": SESSION_MILLIS });
beforeAll(() => void classPath("flume"));

const TIMED = "EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts')";
const lines = (rows) => rows.map((row) => `${row}\n`).join("");

test("the source and the sink do what they declare", async () => {
  const [read, written] = [await kafka.topic(), await kafka.topic()];
  const received = async () =>
    (await kafka.consume(written)).map(({ value }) => Buffer.from(value, "latin1").toString());
  await checkSink("kafka", { text: kafka.spec(written), received });
  await checkSource("kafka", { from: kafka.from(read), store: (lines) => kafka.produce(read, values(lines)) });
});

test.each(["none", "gzip", "snappy", "lz4"])("Java reads rows that are compressed with %s", async (codec) => {
  const topic = await kafka.topic();
  const texts = times(20_000, (n) =>
    n % 500 === 0 ? randomBytes(n + 1).toString("hex") : `zoë ${"ab".repeat(n % 90)}${n}`,
  );
  const flow = await query("t STRING", `SELECT t FROM s ${kafka.into(topic, `compression="${codec}"`)}`, lines(texts));
  expect(flow).toMatchObject({ code: 0, stderr: "" });
  expect((await kafka.consume(topic)).map(({ value }) => value)).toEqual(
    texts.map((t) => latin1(JSON.stringify({ t }))),
  );
});

test("a key goes to the partition where Java puts it, and a row's time is a header", async () => {
  const [topic, twin] = [await kafka.topic(7), await kafka.topic(7)];
  const keys = times(200, (n) => `${"é".repeat(n % 3)}${"k".repeat(n % 5)}${n}`);
  const select = `SELECT k FROM s ${kafka.into(topic, 'keyColumn="K", format="delimited"')}`;
  const began = Date.now();
  await query("ts TIMESTAMP, k STRING", select, lines([...keys.map((key, n) => `${n},${key}`), "5,\\N"]), {
    format: TIMED,
  });
  const partitions = await kafka.produce(
    twin,
    keys.map((key) => ({ key: latin1(key), value: "" })),
  );
  const records = await kafka.consume(topic);
  expect(records.filter(({ key }) => key === null)).toHaveLength(1);
  expect(keys.map((key) => records.find((record) => record.key === latin1(key)))).toMatchObject(
    keys.map((key, n) => ({ partition: partitions[n], value: latin1(key), headers: { timestamp: `${n}` } })),
  );
  expect(Math.min(...records.map(({ time }) => time))).toBeGreaterThanOrEqual(began);
});

test("a topic that does not exist is made, and rows have ids with --state", async () => {
  const place = await site(`CREATE STREAM s (n INT) FROM FILE 'in'; SELECT n FROM s ${kafka.into("new")}`, {
    in: "1\n2\n",
  });
  expect(await place.run()).toMatchObject({ code: 0, stderr: "" });
  expect((await kafka.consume("new")).map(({ headers }) => headers["rtsql-id"])).toEqual(
    [1, 2].map((row) => `${place.saved().id}:select1:${row}`),
  );
});

const valuesIn = async (topic) => (await kafka.consume(topic)).map(({ value }) => value);
const REJECTS = { args: ["--rejects=rejects"] };
const refusedBy = ({ cwd }) => jsonLines(read(cwd, "rejects"));

test("batches shrink to fit a topic's limit, and a row that cannot fit is set aside", async () => {
  const topic = await kafka.topic(1, { "max.message.bytes": 100_000 });
  const [rows, large] = [times(600, (n) => `${n}`.padEnd(1000, "x")), "y".repeat(200_000)];
  const select = `SELECT t FROM s ${kafka.into(topic, 'format="delimited"')}`;
  const flow = await query("t STRING", select, lines(rows.toSpliced(300, 0, large)), REJECTS);
  expect([flow.code, await valuesIn(topic)]).toEqual([0, rows]);
  expect(refusedBy(flow)).toMatchObject([
    { reason: "the row is larger than the topic's max.message.bytes", columns: { t: large } },
  ]);
  expect(flow.stderr).not.toContain("is down");
});

test("a partition that refuses a row does not make the others get theirs again", async () => {
  const topic = await kafka.topic(2, { "max.message.bytes": 2000 });
  const [one, other] = await kafka.produce(await kafka.topic(2), [{ key: "a" }, { key: "d" }]);
  expect(one).not.toBe(other);
  const select = `SELECT k, t FROM s ${kafka.into(topic, 'keyColumn="k", format="delimited"')}`;
  const good = ["a,1", "d,2", "a,3", "d,4", "a,5"];
  const flow = await query("k STRING, t STRING", select, lines(good.toSpliced(2, 0, `d,${"y".repeat(3000)}`)), REJECTS);
  expect([(await valuesIn(topic)).sort(), refusedBy(flow).length]).toEqual([good.sort(), 1]);
});

test("a row with no key is set aside by a compacted topic, and the next run does not meet it", async () => {
  const topic = await kafka.topic(1, { "cleanup.policy": "compact" });
  const into = kafka.into(topic, 'keyColumn="k", format="delimited"');
  const place = await site(`CREATE STREAM s (k STRING, n INT) FROM FILE 'in'; SELECT k, n FROM s ${into}`, {
    in: "a,1\n\\N,2\nb,3\n",
  });
  expect((await place.run()).stderr).toContain("a compacted topic needs a keyColumn=");
  place.append("in", "c,4\n");
  expect((await place.run()).stderr).not.toContain("refused");
  expect(await valuesIn(topic)).toEqual(["a,1", "b,3", "c,4"]);
  expect(jsonLines(place.read("state/refused.jsonl"))).toMatchObject([{ columns: { k: null, n: 2 } }]);
});

test("under a quota whose pauses are longer than the flow's patience, each row arrives once", async () => {
  const topic = await kafka.topic();
  await kafka.ask("quota", { rate: 40_000 });
  onTestFinished(() => kafka.ask("quota", {}));
  const rows = times(9000, (n) => `${n}`.padEnd(100, "x"));
  const flow = await query("t STRING", `SELECT t FROM s ${kafka.into(topic, 'format="delimited"')}`, lines(rows), {
    args: ["--set=flumebase.stall.time=3000"],
  });
  const arrived = await valuesIn(topic);
  expect([flow.code, flow.stderr, arrived.length]).toEqual([0, "", rows.length]);
  expect(arrived).toEqual(rows);
});

test.each(["plain", "scram-sha-256"])("a sink and a source outlast their %s sessions", async (mechanism) => {
  const { RTSQLC_KAFKA_USER: name, RTSQLC_KAFKA_PASSWORD: password } = PLAIN_LOGIN;
  await kafka.ask("user", { name, password, mechanism: "SCRAM-SHA-256" });
  const topic = await kafka.topic();
  const [login, options] = [`ca="ca.pem", sasl="${mechanism}"`, { files: TLS_FILES, env: PLAIN_LOGIN }];
  const reader = await startFlow(
    `CREATE STREAM s (n INT) ${kafka.from(topic, login, "LOGIN")}; SELECT n FROM s`,
    options,
  );
  const into = kafka.into(topic, `${login}, format="delimited"`, "LOGIN");
  const writer = await startFlow(`CREATE STREAM s (n INT) FROM FILE '-'; SELECT n FROM s ${into}`, options);
  // The last pause lets a session end while its connection is idle.
  const pauses = [...times(20, () => SESSION_MILLIS / 10), 1.2 * SESSION_MILLIS, 0];
  for (const [n, pause] of pauses.entries()) {
    writer.child.stdin.write(`${n}\n`);
    await eventually(() => expect(reader.rows).toEqual(times(n + 1, String)));
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
  expect([writer.stderr, reader.stderr]).toEqual(["", expect.not.stringContaining("warning")]);
});

test("Flume's Kafka channel reads the envelope", async () => {
  const [topic, receiver] = [await kafka.topic(), await avroSource()];
  const select = `SELECT t FROM s ${kafka.into(topic, 'envelope=true, format="json"')}`;
  await query("ts TIMESTAMP, t STRING", select, "1500,ash\n", { format: TIMED });
  const channel = {
    type: "org.apache.flume.channel.kafka.KafkaChannel",
    "kafka.bootstrap.servers": kafka.brokers(),
    "kafka.topic": topic,
    "kafka.consumer.auto.offset.reset": "earliest",
    migrateZookeeperOffsets: false,
  };
  startAgent(
    components("channels", { kafka: channel }) +
      components("sinks", { out: { type: "avro", hostname: "127.0.0.1", port: receiver.port, channel: "kafka" } }),
  );
  await eventually(() => expect(receiver.batches).toHaveLength(1), 120_000);
  expect(receiver.batches[0]).toMatchObject([{ body: Buffer.from('{"t":"ash"}'), headers: { timestamp: "1500" } }]);
});

test("Avro rows pass from one flow to another, bare and in the envelope", async () => {
  const schema = '{"type":"record","name":"select1","fields":[{"name":"n","type":"int"},{"name":"t","type":"string"}]}';
  const columns = "n INT NOT NULL, t STRING NOT NULL";
  // Bare, this record has just the bytes of an envelope with no headers.
  for (const [more, properties] of [
    ["envelope=false", `PROPERTIES ('schema' = '${schema}')`],
    ["envelope=true", ""],
  ]) {
    const topic = await kafka.topic();
    await query(columns, `SELECT * FROM s ${kafka.into(topic, `${more}, format="avro"`)}`, "0,ash\n");
    const source = kafka.from(topic, more === "envelope=true" ? more : "");
    const flow = await startFlow(
      `CREATE STREAM s (${columns}) ${source} EVENT FORMAT 'avro' ${properties}; SELECT * FROM s`,
    );
    await eventually(() => expect(flow.rows, flow.stderr).toEqual(["0\tash"]));
  }
});

/** What compaction leaves: the last value of each key, unless that is a tombstone. */
async function compacted(topic) {
  const last = new Map((await kafka.consume(topic)).map(({ key, value }) => [key, value]));
  return Object.fromEntries(
    [...last].flatMap(([key, value]) => (value === null ? [] : [[key, JSON.parse(value).total]])),
  );
}

test("a compacted topic ends up as the table of EMIT CHANGES, also after a kill", async () => {
  const settings = { "cleanup.policy": "compact" };
  const topics = [];
  for (let left = 4; left > 0; left--) topics.push(await kafka.topic(3, settings));
  const [byKey, byColumn, single, notices] = topics;
  const place = await site(`${LIVE}
    ${SUMS} EMIT CHANGES ${kafka.into(byKey, 'compression="gzip"')};
    ${SUMS} AND host IS NOT NULL EMIT CHANGES ${kafka.into(byColumn, 'keyColumn="host"')};
    SELECT sum(n) AS total FROM s EMIT CHANGES ${kafka.into(single)};
    CREATE ALERT busy AS ${SUMS} AND host = 'a' ${kafka.into(notices)}`);
  const first = place.start();
  feed(first, "a,1", "b,2", "null,3", "\\N,4");
  const before = { '{"host":"a"}': 1, '{"host":"b"}': 2, '{"host":"null"}': 3, '{"host":null}': 4 };
  await eventually(async () => expect(await compacted(byKey)).toEqual(before));
  await eventually(async () => expect(await kafka.consume(notices)).toHaveLength(1));
  await first.stop("SIGKILL");

  const second = place.start();
  feed(second, "a,-1", "b,5", "\\N,-4");
  await eventually(async () => {
    expect(await compacted(byKey)).toEqual({ '{"host":"b"}': 7, '{"host":"null"}': 3 });
    expect(await compacted(byColumn)).toEqual({ b: 7, null: 3 });
    expect(await compacted(single)).toEqual({ "{}": 10 });
    const { key, value } = (await kafka.consume(notices)).at(-1);
    expect([key, JSON.parse(value)._state]).toEqual(['{"_alert":"busy","host":"a"}', "resolved"]);
  });
  expect(first.stderr + second.stderr).not.toContain("warning");
});
