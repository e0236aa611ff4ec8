import { describe, expect, test } from "vitest";
import { bytes, long } from "../support/avro.js";
import { record } from "../support/avro-container.js";
import { TLS_FILES } from "../support/certificates.js";
import { framed, schemaRegistry } from "../support/confluent.js";
import { machine } from "../support/flumebase.js";
import { jsonLines, read } from "../support/folders.js";
import { eventually, rtsqlc, runFlow, sqlString, startFlow } from "../support/programs.js";
import { times } from "../support/random.js";
import { webServer } from "../support/servers.js";
import { site } from "../support/state.js";
import { groupOf, latin1, PLAIN_LOGIN, useKafka, values } from "./kafka.js";

const kafka = useKafka();
const numbers = (...source) => `CREATE STREAM s (n INT) ${kafka.from(...source)}; SELECT n FROM s`;
const sees = (flow, rows) => eventually(() => expect(flow.rows, flow.stderr).toEqual(rows.map(String)));
const says = (flow, words) => eventually(() => expect(flow.stderr).toContain(words));
const commits = (flow, offsets) =>
  eventually(async () => expect(await kafka.committed(groupOf(flow))).toEqual(offsets));

describe("records", () => {
  test.each(["none", "gzip", "snappy", "lz4", "zstd"])("that Java compressed with %s", async (codec) => {
    const topic = await kafka.topic();
    const rows = times(30_000, (n) => `${n}\tzoë ${"ab".repeat(n % 40)}`);
    const settings = { "compression.type": codec, "batch.size": 300_000, "linger.ms": 50 };
    await kafka.produce(topic, values(rows.map((row) => row.replace("\t", ","))), settings);
    await sees(await startFlow(`CREATE STREAM s (n INT, t STRING) ${kafka.from(topic)}; SELECT * FROM s`), rows);
  });

  test.each(["lz4", "zstd"])("of a topic that is itself set to %s", async (codec) => {
    const topic = await kafka.topic(1, { "compression.type": codec });
    await kafka.produce(topic, values(1, 2));
    await sees(await startFlow(numbers(topic)), [1, 2]);
  });

  test("wait for a schema registry that is away, across a stop too", async () => {
    let isAway = true;
    const schemas = {
      "/schemas/ids/1": { schema: record({ n: "long" }) },
      "/schemas/ids/2": { schema: record({ name: "string", n: "long" }) },
    };
    const registry = await schemaRegistry(schemas, ({ url }) => (isAway && url.endsWith("2") ? 503 : undefined));
    const topic = await kafka.topic();
    const send = (value) => kafka.produce(topic, [{ value: value.toString("latin1") }]);
    const source = kafka.from(topic, `registry="${registry.url}"`);
    const script = `CREATE STREAM s (n BIGINT) ${source} EVENT FORMAT 'avro'; SELECT n FROM s`;
    await send(framed(1, long(5)));
    const first = await startFlow(script);
    await sees(first, [5]);
    await send(framed(2, bytes("ash"), long(6)));
    await says(first, `the schema registry ${registry.url}: it answers 503`);
    expect(await first.stop()).toMatchObject({ code: 0, rows: ["5"] });
    const second = await startFlow(script);
    await says(second, "it answers 503");
    isAway = false;
    await sees(second, [6]);
  });

  test("give their time, key, headers and place", async () => {
    const topic = await kafka.topic(2);
    await kafka.produce(topic, [
      { partition: 1, time: 1000, key: "k", value: "1", headers: { zone: "z1", none: null } },
      { partition: 1, time: 2000, key: "k", value: null },
      { partition: 1, time: 3000, value: "3", headers: { timestamp: "77", host: "web1", pri: "ERROR" } },
    ]);
    const attributes = ["key", "zone", "none", "topic", "partition", "offset"].map((name) => `bin2str(#${name})`);
    const flow = await startFlow(
      `CREATE STREAM s (n INT) ${kafka.from(topic)};
      SELECT n, epoch_ms(event_timestamp()), host(), priority(), ${attributes} FROM s`,
    );
    await sees(flow, [
      `1\t1000\tlocalhost\tINFO\tk\tz1\tnull\t${topic}\t1\t0`,
      `3\t77\tweb1\tERROR\tnull\tnull\tnull\t${topic}\t1\t2`,
    ]);
  });

  test("of aborted transactions are left out", async () => {
    const topic = await kafka.topic();
    const steps = [...values(1, 2), "commit", ...values(3), "abort", ...values(4), "commit", ...values(5), "abort"];
    await kafka.produce(topic, steps, { "transactional.id": topic });
    const flow = await startFlow(numbers(topic));
    await sees(flow, [1, 2, 4]);
    await commits(flow, { 0: 9 });
    expect(flow.rows).toHaveLength(3);
  });

  test("that are bad are named by partition and offset", async () => {
    const topic = await kafka.topic(1, { "max.message.bytes": 5_000_000 });
    await kafka.produce(topic, values('"1",a', "x,b", "9".repeat(2_000_000), '4,"d,e"'), {
      "max.request.size": 5_000_000,
    });
    const flow = await startFlow(`CREATE STREAM s (n INT NOT NULL, t STRING) ${kafka.from(topic)}; SELECT * FROM s`, {
      args: ["--rejects=rejects"],
    });
    await sees(flow, ["1\ta", "4\td,e"]);
    expect((await flow.stop()).stderr).toContain(`partition 0 of ${topic}, offset 1: column s.n`);
    expect(jsonLines(read(flow.cwd, "rejects")).map(({ position, event }) => [position, event.length])).toEqual([
      [1, 3],
      [2, 2_000_000],
    ]);
  });

  test("may hold JSON, or text for a pattern", async () => {
    const topic = await kafka.topic();
    await kafka.produce(topic, values('{"n": 1, "t": "é"}', '{\n"n": 2}'));
    const flow = await startFlow(
      `CREATE STREAM j (n INT, t STRING) ${kafka.from(topic)} EVENT FORMAT 'json';
      CREATE STREAM r (n INT) ${kafka.from(topic)} EVENT FORMAT 'regex' PROPERTIES ('regex' = '(\\d)');
      SELECT n, t FROM j UNION ALL SELECT n, 'found' FROM r`,
    );
    await eventually(() => expect(flow.rows.sort()).toEqual(["1\tfound", "1\té", "2\tfound", "2\tnull"]));
  });
});

describe("a flow goes on", () => {
  test("from its group's offsets, which a stop commits", async () => {
    const topic = await kafka.topic();
    await kafka.produce(topic, values(1, 2));
    const first = await startFlow(numbers(topic));
    await sees(first, [1, 2]);
    expect((await first.stop()).code).toBe(0);
    expect(await kafka.ask("members", { group: groupOf(first) })).toEqual([]);
    await kafka.produce(topic, values(3));
    await sees(await startFlow(numbers(topic)), [3]);
    await sees(await startFlow(`${numbers(topic)} WHERE n > 0`), [1, 2, 3]);
  });

  test("from the middle of a batch, with --state", async () => {
    const topic = await kafka.topic();
    const rows = times(50_000, String);
    await kafka.produce(topic, values(rows), { "batch.size": 900_000, "linger.ms": 500, "compression.type": "gzip" });
    const place = await site(`${numbers(topic)} INTO SINK 'text("out", "delimited")'`);
    for (const due of [1, 20_000, 50_000]) {
      const flow = place.start(["--set=flumebase.save.time=0"]);
      await eventually(() => expect(place.lines("out").length).toBeGreaterThanOrEqual(due), 60_000);
      await flow.stop(due === 1 ? "SIGKILL" : "SIGTERM");
    }
    expect(place.lines("out")).toEqual(rows);
  });

  test("from the end if it is told to, but from the start of a partition that is added", async () => {
    const topic = await kafka.topic();
    await kafka.produce(topic, values(1));
    const first = await startFlow(numbers(topic, "fromEnd=true"));
    await says(first, "reading all");
    await first.stop();
    await kafka.ask("grow", { topic, partitions: 2 });
    await kafka.produce(
      topic,
      [0, 1].map((partition) => ({ partition, value: `${partition + 2}` })),
    );
    const second = await startFlow(numbers(topic, "fromEnd=true"));
    await eventually(() => expect(second.rows.sort()).toEqual(["2", "3"]));
    await kafka.ask("grow", { topic, partitions: 3 });
    await kafka.produce(topic, [{ partition: 2, value: "4" }]);
    await eventually(() => expect(second.rows.sort()).toEqual(["2", "3", "4"]));
  });

  test("past what Kafka has deleted, and says so", async () => {
    const topic = await kafka.topic();
    await kafka.produce(topic, values(0));
    const first = await startFlow(numbers(topic));
    await sees(first, [0]);
    await first.stop();
    await kafka.produce(topic, values(1, 2, 3));
    await kafka.ask("trim", { topic, offset: 3 });
    const second = await startFlow(numbers(topic));
    await sees(second, [3]);
    expect(second.stderr).toMatch(/deleted up to 2 events .* \(partition 0, offsets 1 to 2\)/);
    await sees(await startFlow(numbers(topic, 'group="new"')), [3]);
  });

  test("once its topic exists, but not with another of the same name", async () => {
    const place = await site(numbers("later"));
    const flow = place.start();
    await says(flow, "there is no such topic. The flow waits");
    const make = () =>
      kafka.ask("create", { topic: "later", partitions: 1 }).then(() => kafka.produce("later", values(1, 2)));
    await make();
    await sees(flow, [1, 2]);
    await flow.stop();
    await kafka.ask("delete", { topic: "later" });
    await make();
    expect(await place.run()).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining("one of the same name"),
    });
  });
});

describe("offsets are not committed", () => {
  test("while the sink refuses the rows", async () => {
    let [status, posts] = [503, 0];
    const topic = await kafka.topic();
    const web = await webServer(() => {
      posts++;
      return status;
    });
    await kafka.produce(topic, values(1, 2));
    const flow = await startFlow(`${numbers(topic)} INTO SINK ${sqlString(`http("${web.url}")`)}`);
    // By then several heartbeats have passed.
    await eventually(() => expect(posts).toBeGreaterThan(5));
    expect(await kafka.committed(groupOf(flow))).toEqual({ 0: 0 });
    status = 200;
    await commits(flow, { 0: 2 });
  });

  test("beyond the last save", async () => {
    const topic = await kafka.topic();
    const place = await site(numbers(topic), {}, ["--set=flumebase.save.time=600000"]);
    const flow = place.start();
    await says(flow, "reading all");
    await kafka.produce(topic, values(1, 2));
    await sees(flow, [1, 2]);
    // A flow that began later has the time to join its group and commit twice.
    const other = await kafka.topic();
    const witness = await startFlow(numbers(other));
    await says(witness, "reading all");
    for (const count of [1, 2]) {
      await kafka.produce(other, values(count));
      await commits(witness, { 0: count });
    }
    expect(await kafka.committed(groupOf(flow))).toEqual({ 0: 0 });
    await flow.stop();
    expect(await kafka.committed(groupOf(flow))).toEqual({ 0: 2 });
  });
});

describe("security", () => {
  const options = (env) => ({ files: TLS_FILES, env: { ...process.env, ...env } });
  const echo = (from, to, more, listener) =>
    `CREATE STREAM s (n INT) ${kafka.from(from, more, listener)}; SELECT n FROM s ${kafka.into(to, more, listener)}`;

  async function passes(more, listener, env) {
    const [from, to] = [await kafka.topic(), await kafka.topic()];
    await kafka.produce(from, values(7));
    const flow = await startFlow(echo(from, to, more, listener), options(env));
    await eventually(async () => expect(await kafka.consume(to), flow.stderr).toMatchObject([{ value: '{"n":7}' }]));
    return flow;
  }

  test("TLS with a client's certificate", () => passes('ca="ca.pem", cert="client.pem"', "TLS"));

  test("PLAIN, whose secret stays out of the flow", async () => {
    const flow = await passes('ca="ca.pem", sasl="plain"', "LOGIN", PLAIN_LOGIN);
    expect(read(flow.cwd, "flow.js") + flow.stderr).not.toContain(PLAIN_LOGIN.RTSQLC_KAFKA_PASSWORD);
  });

  test.each(["SCRAM-SHA-256", "SCRAM-SHA-512"])("%s", async (mechanism) => {
    await kafka.ask("user", { mechanism, name: "birch", password: "zoë, =x" });
    await passes(`ca="ca.pem", sasl="${mechanism}", userEnv="U", passwordEnv="P"`, "LOGIN", {
      U: "birch",
      P: "zoë, =x",
    });
  });

  test.each([
    ['ca="ca.pem", sasl="plain"', "LOGIN", "refuses the user's name or password"],
    ['ca="ca.pem", sasl="scram-sha-256"', "LOGIN", "refuses the user's name or password"],
    ['sasl="plain"', "PLAIN", "leave out sasl="],
    ["", "TLS", "add tls=true"],
  ])("(%s) on the port %s is an error", async (more, listener, words) => {
    const flow = await runFlow(
      numbers("any", more, listener),
      options({ ...PLAIN_LOGIN, RTSQLC_KAFKA_PASSWORD: "wrong" }),
    );
    expect(flow).toMatchObject({ code: 1, stderr: expect.stringContaining(words) });
  });

  test.each([
    ["tls=true", "TLS", "certificate"],
    ['ca="ca.pem"', "LOGIN", "add sasl="],
  ])("(%s) on the port %s is told, until a stop", async (more, listener, words) => {
    const flow = await startFlow(numbers("any", more, listener), options());
    await says(flow, words);
    expect((await flow.stop()).code).toBe(0);
  });
});

test("rtsqlc run takes a topic for --input", async () => {
  const topic = await kafka.topic();
  await kafka.produce(topic, values("é", "b", "c"));
  const script = "CREATE STREAM s (t STRING) FROM FILE '-'; SELECT t FROM s LIMIT 2";
  const flow = await rtsqlc(["run", "-e", script, "--input", kafka.spec(topic)]);
  expect([flow.code, flow.rows]).toEqual([0, ["é", "b"]]);
});

test("each query of a shell sees every event", async () => {
  const topic = await kafka.topic(2);
  const place = machine();
  const shell = place.shell();
  await shell.say(`${numbers(topic)}; SELECT n FROM s;`);
  await kafka.produce(
    topic,
    [0, 1].map((partition) => ({ partition, value: latin1(`${partition}`) })),
  );
  await shell.sees("flow 1\t0", "flow 1\t1", "flow 2\t0", "flow 2\t1");
  expect(await shell.say(`DROP STREAM s; ${numbers("mistyped")};`)).toContain("there is no such topic");
  await shell.quit();
  expect(place.processes()).toEqual([]);
});
