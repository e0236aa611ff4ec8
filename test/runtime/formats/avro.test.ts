import { expect, test } from "vitest";
import { translate } from "../../../compiler/index.js";
import { avroFraming } from "../../../runtime/formats/avro/framing.js";
import { array, bytes, double, float, join, long, map } from "../../support/avro.js";
import { record } from "../../support/avro-container.js";
import { compileError, formatClause, query, startFlow, typeErrors } from "../../support/programs.js";
import { pieces, randomSource, times } from "../../support/random.js";
import { sendBatch } from "../../support/senders.js";

const avro = (fields) => formatClause("avro", { schema: JSON.stringify(record(fields)) });
const TIMESTAMP = record({ milliseconds: "long", nanos: "long" }, "com.odiago.flumebase.lang.TimestampBase");

const FIELDS = {
  skipped: { type: "map", values: ["null", "string", "bytes"] },
  userName: ["string", "null"],
  big: ["null", "long"],
  small: "int",
  ok: "boolean",
  f: "float",
  d: "double",
  price: "string",
  raw: "bytes",
  at: TIMESTAMP,
  millis: { type: "long", logicalType: "timestamp-millis" },
  level: { type: "enum", name: "Level", symbols: ["LOW", "HIGH"] },
  tags: { type: "array", items: ["null", { type: "array", items: "int" }] },
};
const COLUMNS = `tags LIST<LIST<BIGINT NOT NULL>>, username STRING, big BIGINT, small DOUBLE NOT NULL, ok BOOLEAN, f FLOAT, d DOUBLE,
  price PRECISE(2), raw BINARY, at TIMESTAMP, millis TIMESTAMP, level STRING`;
const encoded = (name, big) =>
  join(
    map([["__proto__", join(long(2), bytes("x"))]]),
    name === null ? long(1) : [long(0), bytes(name)],
    big === null ? long(0) : [long(1), long(big)],
    [
      long(5),
      Buffer.of(1),
      float(0.1),
      double(0.1),
      bytes("1.005"),
      bytes([10, 255]),
      long(12),
      long(34),
      long(56),
      long(1),
    ],
    array([long(0), join(long(1), array([long(7), long(8)]))]),
  );
const expected = (name, big) =>
  `[null, [7, 8]]\t${name}\t${big}\t5\ttrue\t0.1\t0.1\t1.00\tB[\\n\\xff]\t12.000034\t56.000000\tHIGH`;
const ROWS = [
  ["zoë", 2n ** 63n - 1n],
  [null, -(2n ** 63n)],
  ["", -(2n ** 52n) - 3n],
  ["x", null],
];

test.each(["", "\n"])("every type, from a file whose records are followed by %j", async (separator) => {
  const data = join(ROWS.flatMap((row) => [encoded(...row), Buffer.from(separator)]));
  const flow = await query(COLUMNS, "SELECT * FROM s", data, { format: avro(FIELDS) });
  expect([flow.rows, flow.stderr]).toEqual([ROWS.map((row) => expected(...row)), ""]);
});

test("programs for the avro and regex formats pass tsc --strict", async () => {
  const scripts = [
    `CREATE STREAM s (${COLUMNS}) FROM NODE 'n' ${avro(FIELDS)}; SELECT *, event_timestamp(), host(), #a FROM s WHERE small > 1`,
    `CREATE STREAM s (a INT NOT NULL, b LIST<STRING>) FROM NODE 'n' ${formatClause("regex", { regex: "(.)(.)" })}; SELECT * FROM s`,
  ];
  expect(await typeErrors(scripts.map((script) => translate(script).typescript))).toBe("");
});

test("damaged records are rejected one by one, in little memory", async () => {
  const format = avro({ ["__proto__"]: "int", name: ["null", "string"], items: { type: "array", items: "null" } });
  const flow = await startFlow(
    `CREATE STREAM s (__proto__ INT, name STRING NOT NULL) FROM NODE 'n' ${format}; SELECT * FROM s`,
    {
      args: ["--port=0"],
      nodeArgs: ["--max-old-space-size=64"],
    },
  );
  const good = join(long(1), long(1), bytes("a"), long(0));
  const bad = [
    Buffer.alloc(0),
    good.subarray(0, -1),
    join(good, long(0)),
    join(long(1), long(5)),
    join(long(1), long(0), long(0)),
    join(long(1), long(1), long(2 ** 40)),
    join(long(1), long(1), long(-3)),
    join(long(1), long(1), bytes([0xff]), long(0)),
    join(long(1), long(1), bytes("a"), long(2 ** 50)),
    Buffer.alloc(50, 0xff),
  ];
  await sendBatch(
    await flow.port(),
    [good, ...bad, good].map((body) => ({ body })),
  );
  await flow.stop();
  expect(flow.rows).toEqual(["1\ta", "1\ta"]);
  expect(flow.stderr).toContain(`${bad.length} events rejected`);
});

test("a damaged record in a file with no separators stops the flow, since the next cannot be found", async () => {
  const flow = await query("a STRING", "SELECT * FROM s", join(bytes("one"), long(-4), bytes("two")), {
    format: avro({ a: "string" }),
  });
  expect([flow.code, flow.rows]).toEqual([1, ["one"]]);
  expect(flow.stderr).toContain("in.txt: event 2 is not a record of the schema");
});

test("a record that begins with a newline's byte is not taken for a separator", async () => {
  const names = ["alice", "bobby", "carol"];
  const format = avro({ name: "string", n: "int" });
  const flow = await query("name STRING", "SELECT * FROM s", join(names.map((name) => join(bytes(name), long(1)))), {
    format,
  });
  expect(flow.rows).toEqual(names);
});

test.each([
  [undefined, [], "set 'record.separator'"],
  ["none", ["1", "5", "2", "5"], ""],
  ["newline", ["1", "2"], ""],
])("a file that reads both ways, with the separator %s", async (separator, rows, message) => {
  const format = formatClause("avro", {
    schema: JSON.stringify(record({ n: "int" })),
    ...(separator && { "record.separator": separator }),
  });
  const flow = await query("n INT", "SELECT * FROM s", join([1, 5, 2, 5].map(long)), { format });
  expect([flow.rows, flow.stderr]).toEqual([rows, expect.stringContaining(message)]);
});

test("records are the same however the bytes are cut", async () => {
  const random = randomSource(1);
  for (const separator of times(60, (round) => Buffer.from(round % 2 ? "\n" : ""))) {
    const records = times(1 + random.below(8), () => bytes("\n".repeat(random.below(7))));
    const seen = [];
    const framer = avroFraming(JSON.stringify(record({ a: "bytes" })), separator.length > 0)(
      { name: "f", count: 0 },
      async (events) => {
        while (events.next()) seen.push(Buffer.from(events.body(), "latin1"));
      },
    );
    for (const piece of pieces(join(records.flatMap((one) => [one, separator])), random, 7)) await framer.push(piece);
    await framer.finish();
    expect(seen).toEqual(records);
  }
});

test.each([
  ["a INT", avro({ a: "long" }), `a is INT, but the schema's field is "long"`],
  ["a INT", avro({ a: ["int", "string"] }), '"int" or "string"'],
  ["a TIMESTAMP", avro({ a: { type: "long", logicalType: "time-micros" } }), "time-micros"],
  ["nmae STRING", avro({ name: "string" }), "did you mean name?"],
  ["a INT", avro({ a: "integer" }), "not an Avro schema"],
  ["a INT", formatClause("avro", { schema: "{" }), "not an Avro schema"],
  ["a INT", formatClause("avro", { schema: "[".repeat(100_000) }), "not an Avro schema"],
  ["a INT", formatClause("avro", { schema: '"int"' }), "must be a record"],
  ['"a.c" INT', avro({ a: record({ b: "int" }, "Inner") }), 'no field "a.c"'],
])("the schema is checked against %s at compile time (%#)", (column, format, message) => {
  expect(compileError(`CREATE STREAM s (${column}) FROM NODE 'n' ${format}`).message).toContain(message);
});
