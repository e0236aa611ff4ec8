import { randomBytes } from "node:crypto";
import { beforeAll, expect, test } from "vitest";
import { eventually, query, startFlow } from "../support/programs.js";
import { times } from "../support/random.js";
import { avroSource } from "../support/servers.js";
import { site } from "../support/state.js";
import { classPath, components, startAgent } from "./java.js";
import { latin1, useKafka } from "./kafka.js";

const kafka = useKafka();
beforeAll(() => void classPath("flume"));

const TIMED = "EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts')";
const lines = (rows) => rows.map((row) => `${row}\n`).join("");

test.each(["none", "gzip", "snappy"])("Java reads rows that are compressed with %s", async (codec) => {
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

test("batches shrink to fit a topic's limit, and a row that cannot is told", async () => {
  const topic = await kafka.topic(1, { "max.message.bytes": 100_000 });
  const rows = times(300, (n) => `${n}`.padEnd(1000, "x"));
  const flow = await startFlow(
    `CREATE STREAM s (t STRING) FROM FILE 'in'; SELECT t FROM s ${kafka.into(topic, 'format="delimited"')}`,
    {
      files: { in: lines([...rows, "y".repeat(200_000)]) },
    },
  );
  await eventually(async () => expect((await kafka.consume(topic)).map(({ value }) => value)).toEqual(rows));
  await eventually(() => expect(flow.stderr).toContain("a row is larger than the topic's max.message.bytes"));
});

test("a partition that refuses its rows does not make the others get theirs again", async () => {
  const topic = await kafka.topic(2, { "max.message.bytes": 2000 });
  const [one, other] = await kafka.produce(await kafka.topic(2), [{ key: "a" }, { key: "d" }]);
  expect(one).not.toBe(other);
  const select = `SELECT k, t FROM s ${kafka.into(topic, 'keyColumn="k"')}`;
  const flow = await startFlow(`CREATE STREAM s (k STRING, t STRING) FROM FILE 'in'; ${select}`, {
    files: { in: lines(["a,x", `d,${"y".repeat(3000)}`]) },
  });
  await eventually(() => expect(flow.stderr).toContain("max.message.bytes"));
  await new Promise((resolve) => setTimeout(resolve, 2000));
  expect(await kafka.consume(topic)).toMatchObject([{ key: "a" }]);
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
