import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import avsc from "avsc";
import { afterEach, expect, test } from "vitest";
import { compileForFlink } from "../../compiler/index.js";
import { record } from "../support/avro-container.js";
import { CLIENT, TLS_FILES } from "../support/certificates.js";
import { framed } from "../support/confluent.js";
import { CONFORMANCE } from "../support/flink-cases.js";
import {
  buckets,
  COLUMNS,
  CONTINUOUS,
  counted,
  firstIds,
  joined,
  ms,
  range,
  SESSION,
  START,
  STEPPED,
} from "../support/flink-windows.js";
import { linesOf, ROOT, read, scratch } from "../support/folders.js";
import { eventually, formatClause, rtsqlc, runFlow, startFlow } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";
import { sendBatch } from "../support/senders.js";
import { freePort } from "../support/servers.js";
import { useFlink } from "./flink.js";
import { components, startAgent, untilListening } from "./java.js";
import { latin1, PLAIN_LOGIN, useKafka, values } from "./kafka.js";

const kafka = useKafka();
const flink = useFlink(PLAIN_LOGIN);
afterEach(() => flink.cancel());

const PATIENCE = 120_000;
const textOf = ({ value }) => Buffer.from(value, "latin1").toString();
const valuesIn = async (topic) => (await kafka.consume(topic)).map(textOf).sort();
const startJob = (script, options) => flink.start(compileForFlink(script, options).sql);
const holds = (topic, rows) => eventually(async () => expect(await valuesIn(topic)).toEqual(rows.toSorted()), PATIENCE);

/** Runs a script that reads and writes a topic as a job and as a flow, and expects the same records of both. */
async function agreeOnTopics(script, events, count, { sink = "", parse = (record) => record } = {}) {
  const [input, fromJob, fromFlow] = [await kafka.topic(2), await kafka.topic(3), await kafka.topic(3)];
  await kafka.produce(input, events);
  await startJob(script(input), { outputs: [kafka.spec(fromJob, sink)] });
  await startFlow(script(input), { args: ["--output", kafka.spec(fromFlow, sink)] });
  const recordsIn = async (topic) => {
    await eventually(async () => expect(await kafka.consume(topic)).toHaveLength(count), PATIENCE);
    const records = (await kafka.consume(topic)).map(({ key, value, headers, partition }) =>
      parse({ key, value, time: headers.timestamp, partition: key === null ? null : partition }),
    );
    return records.sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));
  };
  const records = await recordsIn(fromJob);
  expect(records).toEqual(await recordsIn(fromFlow));
  return records;
}

test("a conformance query runs from Kafka to Kafka, over four partitions of which one is quiet", async () => {
  const [input, fromJob, fromFlow] = [await kafka.topic(4), await kafka.topic(2), await kafka.topic(2)];
  const script = `\\set flumebase.idle.time=15000\n${read(CONFORMANCE, "window/grouped.sql")}`;
  const hits = linesOf(read(CONFORMANCE, "data/hits.txt"));
  const later = (partition) => ({ partition, value: "1700009999000,0,later,,200,,,," });
  await kafka.produce(input, [
    ...values(hits).map((hit, index) => ({ ...hit, partition: index % 3 })),
    ...times(3, later),
  ]);

  const routes = (output) => ["--input", kafka.spec(input), "--output", kafka.spec(output), "--format", "text"];
  const cwd = scratch({ "query.sql": script });
  await rtsqlc(["query.sql", "--target", "flink", ...routes(fromJob), "-o", "job.sql"], { cwd });
  await flink.start(read(cwd, "job.sql"));
  const flow = await startFlow(script.replace(/FROM LOCAL FILE '.*?'/, kafka.from(input)), { args: routes(fromFlow) });
  const expected = linesOf(read(CONFORMANCE, "window/grouped.tsv")).slice(1);
  await holds(fromJob, expected);
  await flow.stop();
  expect((await valuesIn(fromFlow)).filter((row) => !row.includes("later"))).toEqual(await valuesIn(fromJob));
});

test("stacked windows and joins lose no row while their watermarks move, with events out of order by the slack", async () => {
  const [SLACK, SPAN, ROUNDS] = [20, 1200, 30];
  const random = randomSource(1);
  // No two of a stream share a time, since lag would then go by which partition came first.
  const events = () =>
    times(SPAN, (time) => ({ time, arrives: time + random.pick([0, 0, SLACK]), k: random.pick(["a", "b", "c"]) }))
      .filter(() => random.chance(0.4))
      .sort((a, b) => a.arrives - b.arrives || b.time - a.time)
      .map((event) => ({
        ...event,
        partition: random.below(2),
        value: `${START + event.time},${event.time},${event.k}`,
      }));
  const streams = { a: events(), b: events() };
  const back = `OVER (PARTITION BY k RANGE ${ms(12)} PRECEDING)`;
  const inWindows = (name, ...lengths) => `TABLE(${name}(TABLE a, DESCRIPTOR(ts), ${lengths.map(ms)}))`;
  const queries = [
    counted(`(${joined("INNER", range(12, 5))}) j`, range(20)),
    counted(`${firstIds(range(23, 31))} w`, SESSION),
    `SELECT w.id, b.id FROM ${firstIds(STEPPED[2])} w JOIN b ON w.k = b.k OVER ${range(6, 3)}`,
    joined("FULL", range(2, 3)),
    `${counted("a", STEPPED[0])} ORDER BY count(*) DESC LIMIT 1`,
    `SELECT id, row_number() ${back}, lag(id) ${back}, first FROM (SELECT k, min(id) AS id, first_value(id) AS first FROM a GROUP BY k OVER ${range(8)}) f`,
    counted("b", SESSION),
    counted(`${firstIds(range(23, 31))} w`, STEPPED[0]),
    counted(`${firstIds(range(20))} w`, STEPPED[1]),
    `SELECT window_start, window_end, count(*) FROM ${inWindows("CUMULATE", 10, 30)} GROUP BY 1, 2`,
    `SELECT window_start, window_end, count(*) FROM ${inWindows("CUMULATE", 10, 30, 7)} GROUP BY 1, 2`,
    `SELECT window_start, k, count(*) FROM ${inWindows("TUMBLE", 25, 3)} GROUP BY 1, 2`,
    `SELECT id FROM ${inWindows("TUMBLE", 20)} WHERE k < 'd' QUALIFY row_number() OVER (PARTITION BY window_end, k ORDER BY id DESC) = 1`,
    `SELECT id, lag(id) OVER w, sum(id) OVER w FROM a WINDOW w AS (PARTITION BY k ORDER BY ts ROWS 2 PRECEDING)`,
    `SELECT time_bucket(${ms(20)}, a.ts), count(*) FROM a JOIN b ON b.ts BETWEEN a.ts AND a.ts + ${ms(5)} GROUP BY 1`,
    `SELECT time_bucket(${ms(20)}, t), count(*) FROM (SELECT ts + ${ms(7)} AS t FROM a WHERE k < 'd'
       UNION ALL SELECT ts FROM b) GROUP BY 1`,
    `SELECT count(*), min(id) FROM b TIMESTAMP BY ts + INTERVAL (id % 1 + 3) MILLISECONDS OVER TUMBLE ${ms(20)}`,
    CONTINUOUS + counted("a", range(40, 10)),
  ];
  const declared = Object.keys(streams).map(
    (name) =>
      `CREATE STREAM ${name} (${COLUMNS}) FROM LOCAL FILE '${name}' ${formatClause("delimited", { "timestamp.col": "ts" })};`,
  );
  const script = `\\set flumebase.slack.time=${SLACK}\n\\set flumebase.idle.time=600000${buckets(4)}${declared.join("\n")}${queries.join(";\n")}`;
  const ends = (name) =>
    times(2, (partition) => ({ partition, value: `${START + 100 * SPAN + partition},0,end of ${name}` }));
  const files = Object.entries(streams).map(([name, all]) => [
    name,
    [...all, ...ends(name)].map(({ value }) => `${value}\n`).join(""),
  ]);
  const flow = await runFlow(script, { files: Object.fromEntries(files) });

  const [inputs, outputs] = [{ a: await kafka.topic(2), b: await kafka.topic(2) }, []];
  for (const _ of queries) outputs.push(await kafka.topic());
  await startJob(script, {
    inputs: Object.entries(inputs).map(([name, topic]) => `${name}=${kafka.spec(topic)}`),
    outputs: outputs.map((topic, index) => `select${index + 1}=${kafka.spec(topic)}`),
    format: "text",
  });
  const inRound = (round) => (event) => Math.floor((event.arrives * ROUNDS) / (SPAN + SLACK)) === round;
  for (let round = 0; round <= ROUNDS; round++) {
    for (const name of ["a", "b"]) {
      const batch = round === ROUNDS ? ends(name) : streams[name].filter(inRound(round));
      await kafka.produce(
        inputs[name],
        batch.map(({ partition, value }) => ({ partition, value })),
      );
    }
    // Once the job is seen to run, each round gets a watermark of its own.
    if (round === 4) await eventually(async () => expect(await valuesIn(outputs[0])).not.toEqual([]), PATIENCE);
    await sleep(250);
  }
  for (const [index, topic] of outputs.entries()) {
    const own = linesOf(flow.stdout).flatMap(
      (line) => new RegExp(`^select${index + 1}\t(\\d.*)`).exec(line)?.[1] ?? [],
    );
    if (queries[index].includes("QUALIFY")) {
      // Over files, a flow gives these rows at the end, with no time of their own.
      const untimed = (rows) => rows.map((row) => row.split("\t")[1]).sort();
      await eventually(async () => expect(untimed(await valuesIn(topic))).toEqual(untimed(own)), PATIENCE);
      continue;
    }
    const rows = own.filter((row) => Number.parseInt(row, 10) < START + 2 * SPAN);
    expect(rows.length).toBeGreaterThan(30);
    await holds(topic, rows);
  }
});

test("an event with no time, or from a clock that is ahead, makes no other late", async () => {
  const [input, output] = [await kafka.topic(), await kafka.topic()];
  const script = `CREATE STREAM s (ts TIMESTAMP, n INT) ${kafka.from(input)} ${formatClause("delimited", { "timestamp.col": "ts" })};
    SELECT sum(n) FROM s OVER TUMBLE INTERVAL 1 SECOND ${kafka.into(output, 'format="text"')}`;
  await startJob(script);
  await kafka.produce(input, values("1000,1", "2000,2", "3000,4", ",8", `${Date.now() + 1_800_000},16`));
  await holds(output, ["1999\t1"]);
  await kafka.produce(input, values("2900,32", "3100,64", "9000,128"));
  await holds(output, ["1999\t1", "2999\t34", "3999\t68"]);
});

test("headers, keys and times are read and written as a flow does", async () => {
  const headers = [
    { timestamp: "1700000000123", host: "web1", pri: "error", zone: "z1" },
    {
      "flume.client.log4j.timestamp": "5",
      "flume.client.log4j.address": "10.0.0.1",
      "flume.client.log4j.log.level": "30000",
    },
    { Severity: "7", offset: "mine" },
  ];
  const events = [
    ...headers.map((own, n) => ({
      value: latin1(`${n},"zoë, ${n}"`),
      key: `k${n}`,
      headers: own,
      time: 1000 + n,
      partition: 0,
    })),
    { key: "gone", partition: 0 },
    { value: "3,\\N", time: 77, partition: 1 },
  ];
  const script = (topic) => `CREATE STREAM s (n INT, name STRING) ${kafka.from(topic)};
    SELECT n, name, host(), priority(), priority_level(), #zone, #key, #topic, #partition, #offset, event_timestamp() FROM s`;
  const parse = (record) => ({ ...record, value: JSON.parse(record.value) });
  const records = await agreeOnTopics(script, events, 4, { sink: 'keyColumn="name", compression="gzip"', parse });
  expect(records.map(({ time }) => time).sort()).toEqual(["1002", "1700000000123", "5", "77"]);
});

test("Confluent's header and another producer's timestamp are passed over, as by a flow", async () => {
  const headers = ["1709294400", "2024-03-01T12:00:00Z", "1709294400250000", "77"];
  const sent = [1, 123, 100_001, 0xc3a9].map((id, n) => ({
    value: framed(id, Buffer.from(`{"n":${n}}`)).toString("latin1"),
    time: 5000,
    headers: { timestamp: headers[n] },
  }));
  const json = (topic) => `CREATE STREAM s (n INT) ${kafka.from(topic)} EVENT FORMAT 'json'; SELECT n FROM s`;
  expect((await agreeOnTopics(json, sent, 4)).map(({ time }) => time)).toEqual(["5000", "5000", "5000", "77"]);
});

test("a value's last line end is no part of it, as in a flow", async () => {
  const text = (topic) => `CREATE STREAM s (m STRING) ${kafka.from(topic)}; SELECT m FROM s WHERE m = 'disk full'`;
  await agreeOnTopics(text, values("disk full\n\n", "disk full\n", "disk full\r\n"), 2);
});

test("aborted records are not read", async () => {
  const [input, output] = [await kafka.topic(), await kafka.topic()];
  await kafka.produce(input, [...values(1), "abort", ...values(2), "commit"], { "transactional.id": input });
  await startJob(`CREATE STREAM s (n INT) ${kafka.from(input)}; SELECT n FROM s ${kafka.into(output)}`);
  await holds(output, ['{"n":2}']);
});

test("bare Avro records in, and Flume's envelope out", async () => {
  const fields = {
    n: "long",
    skipped: { type: "map", values: ["null", "double"] },
    level: { type: "enum", name: "Level", symbols: ["LOW", "HIGH"] },
    name: ["null", "string"],
    tags: { type: "array", items: "int" },
  };
  const schema = record(fields);
  const type = avsc.Type.forSchema(schema);
  const events = [
    { n: 1, skipped: { a: 1.5, b: null }, level: "HIGH", name: "zoë", tags: [1, 2] },
    { n: -2, skipped: {}, level: "LOW", name: null, tags: [] },
  ].map((hit, time) => ({ time, value: type.toBuffer(hit).toString("latin1") }));
  const script = (topic) => `CREATE STREAM s (n BIGINT, level STRING, name STRING, tags LIST<INT>) ${kafka.from(topic)}
    ${formatClause("avro", { schema: JSON.stringify(schema) })}; SELECT * FROM s`;
  const flume = avsc.Type.forSchema(record({ headers: { type: "map", values: "string" }, body: "bytes" }));
  const parse = ({ value }) => {
    const { headers, body } = flume.fromBuffer(Buffer.from(value, "latin1"));
    return `${headers.timestamp} ${body}`;
  };
  const records = await agreeOnTopics(script, events, 2, { sink: 'envelope=true, format="delimited"', parse });
  expect(records).toEqual(["0 1,HIGH,zoë,1|2", "1 -2,LOW,\\N,"]);
});

test("a job takes over from a flow whose group it names", async () => {
  const [input, output] = [await kafka.topic(2), await kafka.topic()];
  const script = `CREATE STREAM s (n INT) ${kafka.from(input, 'group="moved"')}; SELECT n FROM s ${kafka.into(output, 'format="csv"')}`;
  const flow = await startFlow(script);
  await kafka.produce(input, values(1, 2));
  await holds(output, ["1", "2"]);
  await flow.stop();
  await kafka.produce(input, values(3));
  await startJob(script);
  await holds(output, ["1", "2", "3"]);
});

test("TLS with a client's certificate, and a login whose secret stays out of the job", async () => {
  const folder = scratch({ ...TLS_FILES, "me.crt": CLIENT.cert, "me.key": CLIENT.key });
  const [input, output] = [await kafka.topic(), await kafka.topic()];
  const sinks = [
    kafka.spec(output, 'ca="ca.pem", cert="client.pem"', "TLS"),
    kafka.spec(output, 'ca="ca.pem", cert="me.crt", key="me.key"', "TLS"),
  ];
  const script = `CREATE STREAM s (n INT) ${kafka.from(input, 'ca="ca.pem", sasl="plain"', "LOGIN")}; SELECT n FROM s`;
  const { sql } = compileForFlink(script, { folder, outputs: [`[${sinks}]`] });
  expect(sql).not.toMatch(new RegExp(`${PLAIN_LOGIN.RTSQLC_KAFKA_PASSWORD}|PRIVATE KEY`));
  await kafka.produce(input, values(1));
  await flink.start(sql);
  await holds(output, ['{"n":1}', '{"n":1}']);
});

test.each([
  ["in its envelope, with a login", 'ca="ca.pem", sasl="plain"', "LOGIN"],
  ["bare", "envelope=false", "PLAIN"],
])(
  "an agent with the lines of --emit-flume-conf feeds the job of the Flume example, %s",
  async (_, options, listener) => {
    const [port, input, output] = [await freePort(), await kafka.topic(2), await kafka.topic()];
    const own =
      components("sources", { web: { type: "avro", bind: "127.0.0.1", port, channels: "main" } }) +
      components("channels", { main: { type: "memory" } }) +
      components("sinks", { none: { type: "null", channel: "main" } });
    const cwd = scratch({ own, ...TLS_FILES });
    const routes = [
      "--input",
      kafka.spec(input, options, listener),
      "--output",
      kafka.spec(output),
      "--format",
      "text",
    ];
    const script = join(ROOT, "examples/flume/errors.sql");
    const tap = await rtsqlc(
      [script, "--target", "flink", ...routes, "--emit-flume-conf", "--agent-conf", "own", "-o", "job.sql"],
      { cwd },
    );
    startAgent(own + tap.stdout, {}, PLAIN_LOGIN);
    await flink.start(read(cwd, "job.sql"));
    const events = linesOf(read(ROOT, "examples/hits.csv")).map((body, index) => ({
      body,
      headers: { timestamp: String(START + index), host: `web${index}`, topic: "elsewhere" },
    }));
    const flow = await startFlow(read(script), { args: ["--port", "0"] });
    await sendBatch(await flow.port(), events);
    await flow.stop();
    expect(flow.rows).toEqual(["web2\t/checkout\t500", "web4\t/search\t503"]);

    await untilListening(port);
    expect(await sendBatch(port, events)).toBe("OK");
    await holds(output, linesOf(flow.stdout).slice(1));
  },
);
