// The quick ways of reading give what the plain ones do, on text that differs only slightly from what they expect.
import avsc from "avsc";
import { expect, test } from "vitest";
import { MAX_EVENT_BYTES } from "../../../../runtime/core/limits.js";
import { AvscInput } from "../../../../runtime/formats/avro/codec.js";
import { REFUSED, UNUSUAL } from "../../../../runtime/formats/avro/flat-record.js";
import { AvroSchema } from "../../../../runtime/formats/avro/schema.js";
import { FieldEnds } from "../../../../runtime/formats/delimited/field-ends.js";
import { EventBatch } from "../../../../runtime/formats/events/batch.js";
import { digitsAt, NOT_DIGITS } from "../../../../runtime/formats/fields/digits.js";
import { Slot } from "../../../../runtime/formats/json/key-tree.js";
import { Shapes } from "../../../../runtime/formats/json/shapes.js";
import { loadKernels } from "../../../../runtime/formats/simd/kernels.js";
import { oneIn, sampled } from "../../../support/long-run.js";
import { damage, randomSource, times } from "../../../support/random.js";
import { readAs } from "../../../support/reading.js";

const batchOf = (text, layout) =>
  new EventBatch({ name: "f", unit: "line", count: 0 }, Buffer.from(text, "latin1"), layout);

/** One character changed, put in or taken out. */
function mistyped(text, random, characters) {
  const at = random.below(text.length + 1);
  return text.slice(0, at) + (random.chance(0.8) ? random.pick(characters) : "") + text.slice(at + random.below(2));
}

test("digits are read wherever they stand, and nothing else is", () => {
  const random = randomSource(1);
  for (let round = 0; round < 20_000; round++) {
    const digits = times(random.below(18), () => random.below(10)).join("");
    const text = random.chance(0.3) ? mistyped(digits, random, "/: -\x00\xb0\xb9\xff") : digits;
    const before = times(random.below(10), () => random.pick("9,\xff")).join("");
    const value = digitsAt(batchOf(`${before}${text}${random.pick(["", "7"])}`), before.length, (before + text).length);
    expect(value, text).toBe(/^\d{1,15}$/.test(text) ? Number(text) : NOT_DIGITS);
  }
});

test("lines and fields end where split says, in batches of any size", () => {
  const random = randomSource(2);
  const field = () => "x".repeat(random.pick([1, 1, 2, 15, 16, 17, 63, 64, 65, 130]));
  for (const lineCount of [1, 2, 50, 5000, 30_000]) {
    const lines = times(lineCount, () => times(1 + random.below(5), field).join(";"));
    const events = batchOf(`${lines.join("\n")}\n`);
    const fields = new FieldEnds(";", 4);
    const found = [];
    while (events.next()) {
      const ends = [...fields.of(events).subarray(0, 4)];
      const starts = [events.start, ...ends.map((end) => end + 1)];
      found.push(ends.flatMap((end, at) => (starts[at] > events.end ? [] : events.slice(starts[at], end))).join(";"));
    }
    expect(found).toEqual(lines.map((line) => line.split(";", 4).join(";")));
  }
});

test("the kernels take the largest batch that a file can give", () => {
  const { batch, lineEnds, run } = loadKernels();
  const events = batchOf("\n".repeat(2 * MAX_EVENT_BYTES));
  expect(batch.hold(events)).toBe(true);
  expect(run.findLineEnds(events.bytes.length)).toBe(events.bytes.length);
  expect(lineEnds[events.bytes.length - 1]).toBe(events.bytes.length - 1);
});

sampled(
  [
    "2024-01-15 18:57:00.000",
    "2024-01-15T18:59:58Z",
    "2024-02-29T23:59:59.999+05:30",
    "2024-01-15 24:00:00",
    "2024-01-15 06:57:00 PM",
    "2024-01-15 06:57:00 EST",
    "2024-01-15 18:57:00.000123",
    "1705345020000",
  ],
  oneIn(3),
)("a time just after %s is read as it would be alone", async (usual) => {
  const random = randomSource(3);
  const texts = times(1500, (at) => (at % 2 === 0 ? usual : mistyped(usual, random, "0012345699:.Z +-T/")));
  const select = "SELECT time, CAST(text AS TIMESTAMP) FROM s";
  const csv = texts.map((text) => `${text},${text}\n`).join("");
  const json = texts.map((text) => `{"time":"${text}","text":"${text}"}\n`).join("");
  for (const [format, data] of [
    ["delimited", csv],
    ["json", json],
  ]) {
    const rows = (await readAs(format, "time TIMESTAMP, text STRING", data, { select })).rows;
    expect(rows.length).toBe(texts.length);
    expect(rows.filter((row) => row.split("\t")[0] !== row.split("\t")[1])).toEqual([]);
    expect(new Set(rows).size).toBeGreaterThan(20);
  }
});

const VALUES = [
  ...String.raw`0 -0 17 -1.5 2e10 1.25E-3 true false null "" "a\"b" "\u00e9\n\\" [] {} [1,[2,{}],"]"]`.split(" "),
  '{"k": [true, null], "l" : {"m":"}"}}',
  `"${"long ".repeat(20)}"`,
];

function isJson(text) {
  try {
    return JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}

test("a known shape matches every usual value, and nothing that JSON.parse refuses", () => {
  const random = randomSource(4);
  const slot = Object.assign(new Slot("a", []), { start: 5, end: 6 });
  const shapes = new Shapes(loadKernels(), [slot]);
  const first = batchOf('{"a":1}\n');
  first.next();
  shapes.learn(first, [5, 6]);
  function matched(value) {
    // What follows an event must not complete it.
    const events = batchOf(`{"a":${value}}"}]}}`, { bounds: [0, value.length + 6] });
    events.next();
    return shapes.match(events) ? events.slice(slot.start, slot.end) : undefined;
  }
  expect(VALUES.map(matched)).toEqual(VALUES);
  for (let round = 0; round < 30_000; round++) {
    const value = mistyped(random.pick(VALUES), random, '01-+.eEu"\\,:[]{} \t\x01aftn');
    if (matched(value) !== undefined) expect([isJson(value), matched(value)], value).toEqual([true, value]);
  }
});

test("events of many shapes, in any order, give what JSON.parse does", async () => {
  const random = randomSource(5);
  const text = () => random.pick(["x", "", "zoë", 'a"b', "a,b", "tab\t", "y".repeat(40), null]);
  const makers = {
    n: () => random.pick([0, 7, -7, 123_456_789_012, null]),
    s: text,
    o: () => random.pick([null, { s: text() }, { other: 1, s: text() }, {}]),
    other: () => JSON.parse(random.pick(VALUES)),
  };
  const objects = times(4000, () => {
    const keys = Object.keys(makers).filter(() => random.chance(0.9));
    return Object.fromEntries((random.chance(0.1) ? keys.reverse() : keys).map((key) => [key, makers[key]()]));
  });
  const data = objects.map((object) => `${JSON.stringify(object)}\n`).join("");
  const { json, stderr } = await readAs("json", 'n BIGINT, s STRING, "o.s" STRING', data, {
    args: ["--format", "json"],
  });
  expect(stderr).toBe("");
  expect(json).toEqual(objects.map(({ n = null, s = null, o }) => ({ n, s, "o.s": o?.s ?? null })));
});

test("a flat Avro record is taken only where avsc takes it, and with the same values", () => {
  const random = randomSource(6);
  const fields = {
    n: ["long", () => random.pick([0, -1, 63, -64, 2 ** 27, -(2 ** 27) - 1, 2 ** 47, -(2 ** 48), 2 ** 51])],
    s: [["null", "string"], () => random.pick([null, "", "abc", "x".repeat(200)])],
    b: ["boolean", () => random.chance(0.5)],
    f: ["float", () => 1.5],
    d: [["double", "null"], () => random.pick([null, -0.1])],
    e: [{ type: "enum", name: "E", symbols: ["A", "B"] }, () => random.pick("AB")],
    x: [{ type: "fixed", name: "X", size: 2 }, () => Buffer.of(1, 2)],
  };
  const entries = Object.entries(fields);
  const definition = { type: "record", name: "R", fields: entries.map(([name, [type]]) => ({ name, type })) };
  const [writer, { flat, decoder }] = [avsc.Type.forSchema(definition), new AvroSchema(JSON.stringify(definition))];
  for (let round = 0; round < 6000; round++) {
    const whole = writer.toBuffer(Object.fromEntries(entries.map(([name, [, make]]) => [name, make()])));
    const bytes = round % 3 === 0 ? whole : damage(whole, random);
    const end = flat.pass(bytes, 0, bytes.length);
    if (bytes === whole) expect(end).toBe(whole.length);
    if (end === REFUSED) continue;
    const input = new AvscInput(bytes, 0);
    const record = decoder.read(input);
    expect(input.pos).toBe(end);
    for (const [index, [name, [type]]] of entries.entries()) {
      const value = flat.valueAt(index, batchOf(bytes.toString("latin1")));
      const expected = Array.isArray(type) ? record[name] && Object.values(record[name])[0] : record[name];
      if (value !== UNUSUAL) expect(value).toEqual(expected);
    }
  }
});
