import { readFileSync } from "node:fs";
import { deflateRawSync } from "node:zlib";
import { expect, test } from "vitest";
import { unsnappy } from "../../../runtime/formats/compression/snappy.js";
import { array, bytes, join, long, map } from "../../support/avro.js";
import { block, container, header, MARKER, record } from "../../support/avro-container.js";
import { jsonLines, read } from "../../support/folders.js";
import { eventually, formatClause, runFlow, startFlow } from "../../support/programs.js";
import { damage, pieces, randomSource, times } from "../../support/random.js";
import { REAL, readAs, testReal } from "../../support/reading.js";
import { sendBatch } from "../../support/senders.js";

const NUMBERS = record({ n: "long" });
const numbers = (...values) => values.map(long);

for (const name of ["weather", "weather-deflate", "weather-snappy"]) {
  testReal(`${name}.avro gives its answer`, async () => {
    const data = readFileSync(`${REAL}/avro-weather/${name}.avro`);
    const flow = await readAs("avro", "station STRING, time BIGINT, temp INT", data, { args: ["--format=json"] });
    expect([flow.json, flow.stderr]).toEqual([jsonLines(read(REAL, "avro-weather/weather.json")), ""]);
  });
}

test.each(["null", "deflate", "snappy"])("%s blocks are the same however the bytes are cut", async (codec) => {
  const random = randomSource(1);
  const blocks = times(20, () => times(1 + random.below(9), () => random.below(1e9)));
  const file = container(
    NUMBERS,
    blocks.map((values) => numbers(...values)),
    codec,
  );
  const flow = await readAs("avro", "n BIGINT", pieces(join(file, file), random, 9));
  expect([flow.rows, flow.stderr]).toEqual([[blocks, blocks].flat(2).map(String), ""]);
});

test("a large block is read whole, but for a record past the limit", async () => {
  const texts = times(3000, (index) => (index === 1500 ? "x".repeat(2 ** 20) : String(index).repeat(30)));
  const flow = await readAs("avro", "a STRING", container(record({ a: "string" }), [texts.map(bytes)], "deflate"));
  expect(flow.rows).toEqual(texts.toSpliced(1500, 1));
  expect(flow.stderr).toContain("event 1501: event size");
});

test("logical types, nested records and maps", async () => {
  const logical = (type, logicalType, more) => ({ type, logicalType, ...more });
  const schema = record({
    us: logical("long", "timestamp-micros"),
    ns: ["null", logical("long", "local-timestamp-nanos")],
    day: logical("int", "date"),
    price: logical("bytes", "decimal", { precision: 9, scale: 3 }),
    cost: logical("fixed", "decimal", { name: "Cost", size: 2, precision: 4, scale: 1 }),
    id: logical("fixed", "uuid", { name: "Id", size: 16 }),
    Peer: ["null", record({ ports: { type: "array", items: "int" }, tags: { type: "map", values: "string" } }, "P")],
  });
  const rest = [long(-1), bytes([0xff, 0x38]), Buffer.of(1, 1), Buffer.from("00112233445566778899aabbccddeeff", "hex")];
  const data = container(schema, [
    [
      join(
        long(-1),
        long(1),
        long(1700000000123456789n),
        rest,
        long(1),
        array(numbers(80)),
        map([["Os", bytes("bsd")]]),
      ),
      join(long(1500), long(0), rest, long(0)),
    ],
  ]);
  const columns = `us TIMESTAMP, ns TIMESTAMP, day TIMESTAMP, price PRECISE(2), cost DOUBLE, id STRING,
    "peer.ports" LIST<INT>, "peer.tags.os" STRING`;
  const flow = await readAs("avro", columns, data, { args: ["--format=csv"] });
  const same = "1969-12-31T00:00:00.000Z,-0.20,25.7,00112233-4455-6677-8899-aabbccddeeff";
  expect([flow.stdout.split(/\r?\n/).slice(1, 3), flow.stderr]).toEqual([
    [
      `1969-12-31T23:59:59.999999000Z,2023-11-14T22:13:20.123456789Z,${same},[80],bsd`,
      `1970-01-01T00:00:00.001500000Z,,${same},,`,
    ],
    "",
  ]);
});

test("each file's schema is matched to the columns, whatever is declared", async () => {
  const declared = formatClause("avro", { schema: JSON.stringify(record({ a: "int", b: "string" })) });
  const flow = await runFlow(`CREATE STREAM s (a INT, b STRING) FROM FILE '*.avro' ${declared}; SELECT * FROM s`, {
    files: {
      "1.avro": container(record({ B: "string", c: "long", a: "int" }), [[join(bytes("x"), long(9), long(1))]]),
      "2.avro": container(record({ a: "int", z: "null" }), [numbers(2)]),
      "3.avro": container(record({ a: "string", b: "string" }), [[join(bytes("3"), bytes("y"))]]),
    },
  });
  expect(flow.rows).toEqual(["1\tx", "2\tnull", "null\ty"]);
  expect(flow.stderr).toContain(
    "2.avro, event 1: column s.b: the record's schema has no field 'b'; gave NULL. Its fields are a, z.",
  );
  expect(flow.stderr).toContain(`3.avro, event 1: column s.a: the schema's field is "string"`);
});

const flip = (data, at) => Buffer.from(data).fill(data.at(at) ^ 1, data.length + at, data.length + at + 1);

test.each([
  ["null", join(long(3), bytes(join(numbers(7, 8))), MARKER), "of 3 records, is damaged: it is cut short"],
  ["null", join(long(1), bytes(join(numbers(7, 8))), MARKER), "bytes follow its last record"],
  ["null", join(long(2 ** 40), bytes("a"), MARKER), "is damaged"],
  ["null", join(long(1), long(3), long(7), MARKER), "no marker follows it"],
  ["null", join(long(-1), long(1), long(7), MARKER), "negative length"],
  ["null", join(long(1), long(2 ** 40), long(7), MARKER), "is over the limit of 64 MiB"],
  ["null", join(long(1), long(2 ** 20), long(7), MARKER), "is cut short by the end of the file"],
  ["deflate", join(long(1), bytes([255, 255]), MARKER), "not deflate data"],
  ["deflate", join(long(1), bytes(deflateRawSync(Buffer.alloc(2 ** 26 + 1))), MARKER), "inflates to over the limit"],
  ["snappy", flip(block(numbers(7), "snappy"), -21), "its checksum is wrong"],
  ["snappy", join(long(1), bytes(Buffer.from("05fcfaffffff000000000000", "hex")), MARKER), "not snappy data"],
  ["snappy", join(long(1), bytes(Buffer.from("ffffffff0f0000000000", "hex")), MARKER), "inflates to over the limit"],
])("a bad %s block is rejected, and the next is read (%#)", async (codec, bad, message) => {
  const before = container(NUMBERS, [numbers(1)], codec);
  const flow = await readAs(
    "avro",
    "n BIGINT",
    pieces(join(before, bad, block(numbers(2), codec)), randomSource(1), 999),
  );
  expect([flow.code, flow.rows]).toEqual([0, ["1", "2"]]);
  expect(flow.stderr).toContain(`the block at byte ${before.length}`);
  expect(flow.stderr).toContain(message);
});

test.each([
  [header(NUMBERS, "xz"), "compressed with 'xz', and the codecs are null, deflate, snappy, zstandard"],
  [header(NUMBERS).subarray(0, -1), "header of this Avro container cannot be read: it is cut short"],
  [header("long"), 'must be a record, not "long"'],
  [header({ type: "nonsense" }), "the schema in its header is not an Avro schema"],
  [join(Buffer.from("Obj\x01"), long(1), long(2 ** 30), Buffer.alloc(2 ** 20)), "over the limit of 1 MiB"],
  [long(1), "not an Avro container file; for a file of bare records, set the 'schema' property"],
])("a file that cannot be begun stops the flow (%#)", async (data, message) => {
  const flow = await readAs("avro", "n BIGINT", data);
  expect([flow.code, flow.stderr]).toEqual([1, expect.stringContaining(message)]);
});

test("records that take no bytes cost nothing, however they are nested", async () => {
  let nest = record({}, "E0");
  for (let depth = 1; depth < 60; depth++) nest = record({ a: nest, b: `E${depth - 1}` }, `E${depth}`);
  const flow = await readAs("avro", "n BIGINT", container(record({ nest, n: "long" }), [numbers(5)]));
  expect([flow.rows, flow.stderr]).toEqual([["5"], ""]);
});

test("snappy's three kinds of copy, and damage to them", () => {
  const packed = Buffer.from("14" + "08616263" + "0503" + "0e0800" + "1f01000000", "hex");
  expect(unsnappy(packed, 20).toString()).toBe("abcabcababcaaaaaaaaa");
  const random = randomSource(1);
  const outcomes = times(3000, () => {
    try {
      return typeof unsnappy(damage(packed, random), 1000);
    } catch (error) {
      return error.message;
    }
  });
  expect(new Set(outcomes)).toEqual(new Set(["object", "undefined", "it is not snappy data"]));
});

test("one flow reads another's rows by the schema in their header", async () => {
  const columns = "n BIGINT, at TIMESTAMP, price PRECISE(2), tags LIST<STRING>";
  const reader = await startFlow(`CREATE STREAM s (${columns}) FROM NODE 'n' EVENT FORMAT 'avro'; SELECT * FROM s`, {
    args: ["--port=0"],
  });
  const port = await reader.port();
  await runFlow(
    `CREATE STREAM s (${columns}) FROM FILE '-'; SELECT * FROM s INTO SINK 'flumeAvro("127.0.0.1", ${port})'`,
    {
      stdin: "9007199254740993,5,1.25,a|b\n",
    },
  );
  await sendBatch(port, [{ body: long(1) }, { body: long(1), headers: { "flume.avro.schema.literal": "{" } }]);
  await eventually(() => expect(reader.stderr).toContain("header is not an Avro schema"));
  expect((await reader.stop()).rows).toEqual(["9007199254740993\t5.000000\t1.25\t[a, b]"]);
  expect(reader.stderr).toContain("no flume.avro.schema.literal header; rejected the row. Set the 'schema' property.");
});

test("names that the specification forbids are read, as Java reads them", async () => {
  const state = { type: "enum", name: "1st-state", symbols: ["on-line", "zoë", "_u0041"] };
  const fields = {
    "user-id": "long",
    "a.b": "long",
    user_u002did: "long",
    now: state,
    was: ["null", "my-db.public.1st-state"],
  };
  const schema = { ...record(fields, "Value$"), namespace: "my-db.public", aliases: ["old-name"] };
  const data = container(schema, [[join(numbers(1, 2, 3, 0, 1, 1)), join(numbers(4, 5, 6, 2, 0))]]);
  const flow = await readAs(
    "avro",
    '"user-id" BIGINT, "a.b" BIGINT, user_u002did BIGINT, now STRING, was STRING',
    data,
  );
  expect([flow.rows, flow.stderr]).toEqual([["1\t2\t3\ton-line\tzoë", "4\t5\t6\t_u0041\tnull"], ""]);
});

test("a long with no logical type is a time in the unit that puts it in this century", async () => {
  const schema = record({ plain: "long", millis: { type: "long", logicalType: "timestamp-millis" } });
  const counts = [1709294400n, 1709294400250n, 1709294400250001n, 1709294400250000001n, 61000n];
  const data = container(schema, [counts.map((count) => join(numbers(count, 1709294400)))]);
  expect((await readAs("avro", "plain TIMESTAMP, millis TIMESTAMP", data)).rows).toEqual(
    [
      "1709294400000.000000",
      "1709294400250.000000",
      "1709294400250.001000",
      "1709294400250.000001",
      "61000.000000",
    ].map((time) => `${time}\t1709294400.000000`),
  );
});
