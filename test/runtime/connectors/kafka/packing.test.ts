import avsc from "avsc";
import { expect, test } from "vitest";
import { bodiesOf } from "../../../../runtime/connectors/common/delivery/bodies.js";
import { packing } from "../../../../runtime/connectors/kafka/packed-rows.js";
import { writeRecords } from "../../../../runtime/connectors/kafka/wire/records.js";
import { sizeOf } from "../../../../runtime/core/values/size.js";
import { EventBatch } from "../../../../runtime/formats/events/batch.js";
import { InPlace } from "../../../../runtime/formats/events/in-place.js";
import { times } from "../../../support/random.js";

const typed = (kind) => ({ kind, nullable: true });
const TYPES = [
  typed("BIGINT"),
  typed("STRING"),
  typed("STRING"),
  typed("DOUBLE"),
  { ...typed("LIST"), element: typed("INT") },
];
const output = { name: "out", columns: TYPES.map((type, index) => ({ name: `c${index}`, type })) };

function inPlace(text) {
  const events = new EventBatch({ name: "f", unit: "line", count: 0 }, Buffer.from(`..${text}..`));
  return new InPlace(events).moveTo(events, 2, 2 + text.length);
}

test.each(["delimited", "json", "csv", "text"])(
  "a packed row keeps its values, and has its line as %s",
  async (format) => {
    const bodies = await bodiesOf(output, format);
    const { collect, encode } = await packing({ output, bodies });
    const queued = [];
    const packer = collect({ put: (row, bytes) => queued.push({ row, bytes }) });
    // Rows cross the ends of blocks at every column, and some are longer than a block.
    const given = times(3000, (n) => [
      [n, null, 2n ** 60n][n % 3],
      n % 997 === 5 ? "y".repeat(200_000) : 'ab,"'.repeat(40).slice(0, 1 + (n % 131)),
      [null, "", "é€"][n % 3],
      [Number.NaN, -0, 1.5, null][n % 4],
      n % 5 === 0 ? [n, null] : null,
    ]);
    for (const [time, [integer, ascii, text, ...rest]] of given.entries()) {
      packer.begin(time);
      packer.addInteger(integer);
      packer.addString(inPlace(ascii));
      packer.addString(text);
      for (const value of rest) packer.add(value);
      packer.end();
    }
    expect(queued.map(({ row }) => row.values)).toEqual(given);
    expect(queued.map(({ bytes }) => bytes)).toEqual(given.map((values) => sizeOf(values) - sizeOf([])));
    const spans = queued.map(({ row }) => encode(row));
    expect(spans.map(({ words, start, length }) => Buffer.from(words.buffer, start, length).toString())).toEqual(
      given.map((values, time) => bodies.encode({ time, values }).toString()),
    );
  },
);

test("records of any length, and headers of any text or number, are what Avro's varints make of them", () => {
  const [long, bytes] = ["long", "bytes"].map((schema) => avsc.Type.forSchema(schema));
  const sized = (value) => (value === undefined ? long.toBuffer(-1) : bytes.toBuffer(Buffer.from(value)));
  const values = [
    0,
    -1,
    1.5,
    1e11 - 1,
    1e11,
    1e12 - 1,
    1e12,
    1_700_000_000_007,
    1e13,
    "é",
    "x".repeat(63),
    "x".repeat(64),
  ];
  const lengths = [...times(130, (n) => n), ...times(120, (n) => 8100 + n), 2 ** 20, 0, 2 ** 20];
  const records = lengths.map((length, index) => ({
    key: index % 2 === 0 ? undefined : Buffer.from("k"),
    value: length === 1 ? undefined : Buffer.alloc(length, "abc"),
    headers: { h: values[index % values.length] },
  }));
  const expected = records.map(({ key, value, headers }, index) =>
    sized(
      Buffer.concat([
        Buffer.of(0, 0),
        long.toBuffer(index),
        sized(key),
        sized(value),
        long.toBuffer(1),
        sized("h"),
        sized(`${headers.h}`),
      ]),
    ),
  );
  expect(writeRecords(records).equals(Buffer.concat(expected))).toBe(true);
});
