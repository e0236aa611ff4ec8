// Records from Confluent's serializers, as Kafka's source gives them. test/peers has the same through a broker.
import { expect, onTestFinished, test, vi } from "vitest";
import { takePieces } from "../../../../runtime/connectors/kafka/consumer/events.js";
import { withSchemas } from "../../../../runtime/connectors/kafka/consumer/registered-events.js";
import { SchemaRegistry } from "../../../../runtime/connectors/kafka/consumer/registry.js";
import { batchesIn, packBatch } from "../../../../runtime/connectors/kafka/wire/batches.js";
import { FatalError } from "../../../../runtime/connectors/kafka/wire/errors.js";
import { writeRecords } from "../../../../runtime/connectors/kafka/wire/records.js";
import { bytes, join, long } from "../../../support/avro.js";
import { record } from "../../../support/avro-container.js";
import { framed, schemaRegistry } from "../../../support/confluent.js";
import { jsonLines } from "../../../support/folders.js";
import { formatClause } from "../../../support/programs.js";
import { simulate } from "../../../support/simulation.js";

const USER = record({ n: "long", name: "string" });
const user = (n, name) => join(long(n), bytes(name));
const avro = (schema, more) => formatClause("avro", { schema: JSON.stringify(schema), ...more });

function clientOf(url, spec = {}) {
  const registry = new SchemaRegistry(url, spec, 10_000);
  onTestFinished(() => registry.close());
  return registry;
}

async function consume(format, columns, values, registry) {
  const records = writeRecords(values.map((value) => ({ key: undefined, value: Buffer.from(value), headers: {} })));
  const origin = { name: "p", unit: "offset", count: 0, topic: "t", partition: "0" };
  const [{ events }] = takePieces(batchesIn(packBatch(records, values.length, 9, "none"), []), 0, origin, false);
  const batch = registry ? await withSchemas(events, (id) => registry.schemaOf(id)) : events;
  const source = { mode: "pipe", run: (context) => context.deliver(batch) };
  const sql = `CREATE STREAM s (${columns}) FROM FILE 'f' ${format}; SELECT * FROM s`;
  const flow = simulate(sql, { f: source }, ["--format=json"]);
  await flow.ended;
  return { rows: jsonLines(flow.stdout).map(Object.values), stderr: flow.stderr };
}

test("JSON is read behind the header, whatever bytes the id has", async () => {
  const values = [1, 10, 123, 100_001].map((id) => framed(id, Buffer.from(`{"n":${id}}\n`)));
  const { rows, stderr } = await consume("EVENT FORMAT 'json'", "n INT", [...values, '{"n":0}']);
  expect([rows.flat(), stderr]).toEqual([[1, 10, 123, 100_001, 0], ""]);
});

test("with the given schema, Avro is read with or without the header", async () => {
  const values = [framed(7, user(1, "ash")), user(0, "a long name"), user(2, "elm"), framed(300, user(0, ""))];
  expect(await consume(avro(USER), "n BIGINT, name STRING", values)).toEqual({
    rows: [
      [1, "ash"],
      [0, "a long name"],
      [2, "elm"],
      [0, ""],
    ],
    stderr: "",
  });
  const newer = await consume(avro(USER), "n BIGINT", [framed(8, user(1, "ash"), long(5))]);
  expect(newer).toEqual({ rows: [], stderr: expect.stringContaining("registry= on the kafka source") });
});

test("a record that reads both ways follows the one before it or 'wire.format', and is otherwise rejected", async () => {
  const schema = record({ a: "int", b: "int", c: "int", d: "int", s: "string" });
  const body = (text) => join([1, 2, 3, 4].map(long), bytes(text));
  // As a string's length, this id covers the six bytes of the body.
  const doubtful = framed(12, body("x"));
  const read = async (values, more) => (await consume(avro(schema, more), "a INT", values)).rows.flat();
  expect(await consume(avro(schema), "a INT", [doubtful])).toEqual({
    rows: [],
    stderr: expect.stringContaining("Set 'wire.format'"),
  });
  expect(await read([framed(12, body("xy")), doubtful])).toEqual([1, 1]);
  expect(await read([body("xy"), doubtful])).toEqual([1, 0]);
  expect(await read([doubtful, body("xy")], { "wire.format": "confluent" })).toEqual([1]);
  expect(await read([doubtful, framed(12, body("xy"))], { "wire.format": "bare" })).toEqual([0]);
});

test("each record is read by its own schema, which is fetched once", async () => {
  const web = await schemaRegistry({
    "/schemas/ids/1": { schema: USER },
    "/schemas/ids/2": { schema: { ...record({ name: "string", é: "long", n: "long" }), namespace: "my-db.public" } },
    "/schemas/ids/3": { schema: {}, schemaType: "PROTOBUF" },
  });
  const registry = clientOf(web.url);
  const values = [
    framed(1, user(1, "a")),
    framed(9),
    framed(2, bytes("b"), long(0), long(2)),
    framed(3),
    framed(1, user(3, "c")),
  ];
  for (let round = 0; round < 2; round++) {
    const { rows, stderr } = await consume("EVENT FORMAT 'avro'", "n BIGINT, name STRING", values, registry);
    expect(rows).toEqual([
      [1, "a"],
      [2, "b"],
      [3, "c"],
    ]);
    expect(stderr).toMatch(/offset 1: .*its schema, 9, is not in the registry.*offset 3: .*'PROTOBUF', and not Avro/s);
  }
  expect(web.taken.filter(({ url }) => !url.endsWith("3"))).toHaveLength(2);
});

test("a schema may refer to others", async () => {
  const reference = (name) => ({ name, subject: `${name}/v`, version: 1 });
  const web = await schemaRegistry({
    "/schemas/ids/1": {
      schema: record({ from: "Place", to: ["null", "geo.Place"], via: "Zip" }, "geo.Trip"),
      references: [reference("geo.Place"), reference("Zip")],
    },
    "/subjects/geo.Place%2Fv/versions/1": {
      schema: record({ zip: "Zip" }, "geo.Place"),
      references: [reference("Zip")],
    },
    "/subjects/Zip%2Fv/versions/1": { schema: record({ n: "long" }, "Zip") },
  });
  const columns = '"from.zip.n" BIGINT, "to.zip.n" BIGINT, "via.n" BIGINT';
  const values = [framed(1, [5, 1, 6, 7].map(long))];
  expect(await consume("EVENT FORMAT 'avro'", columns, values, clientOf(web.url))).toEqual({
    rows: [[5, 6, 7]],
    stderr: "",
  });
});

test.each([
  [503, false],
  [429, false],
  [401, true],
  [404, true],
  [200, true],
])("a bare answer of %i rejects no record, and ends the flow: %s", async (status, ends) => {
  const web = await schemaRegistry({}, () => status);
  const error = await clientOf(web.url)
    .schemaOf(1)
    .catch((thrown) => thrown);
  expect([error.message, error instanceof FatalError]).toEqual([expect.stringContaining(web.url), ends]);
});

test("the login comes from the environment", async () => {
  const web = await schemaRegistry({ "/schemas/ids/1": { schema: USER } });
  const spec = { registryAuthEnv: "REGISTRY_LOGIN" };
  expect(() => clientOf(web.url, spec)).toThrow("REGISTRY_LOGIN, which registryAuthEnv= names, is not set");
  vi.stubEnv("REGISTRY_LOGIN", "Basic YTpi");
  onTestFinished(() => void vi.unstubAllEnvs());
  await clientOf(web.url, spec).schemaOf(1);
  expect(web.taken[0].headers.authorization).toBe("Basic YTpi");
});
