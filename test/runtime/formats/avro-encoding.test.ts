import avsc from "avsc";
import fc from "fast-check";
import { expect, test } from "vitest";
import { AvroInput, Truncated } from "../../../runtime/formats/avro/input.js";
import { AvroOutput } from "../../../runtime/formats/avro/output.js";

const LONG = avsc.types.LongType.__with({
  fromBuffer: (bytes) => bytes.readBigInt64LE(),
  toBuffer: (value) => Buffer.from(BigInt64Array.of(value).buffer),
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value) => typeof value === "bigint",
  compare: (a, b) => Number(a > b) - Number(a < b),
});

test("a long on either side of each power of two has the bytes that avsc gives it, and is read back whole", () => {
  for (let power = 0n; power <= 63n; power++) {
    for (const near of [-1n, 0n, 1n].flatMap((step) => [2n ** power + step, step - 2n ** power])) {
      const value = BigInt.asIntN(64, near);
      const held = Number.isSafeInteger(Number(value)) ? Number(value) : value;
      const bytes = LONG.toBuffer(value);
      expect(new AvroOutput().long(held).take()).toEqual(bytes);
      expect(new AvroInput(bytes, 0).readExactLong()).toBe(held);
      expect(() => new AvroInput(bytes.subarray(0, -1), 0).readLong()).toThrow(Truncated);
    }
  }
});

test("avsc reads what is written, however the buffer has had to grow", () => {
  const types = ["string", "bytes", "boolean", "float", "double", { type: "array", items: "int" }];
  const record = avsc.Type.forSchema({ type: "record", fields: types.map((type, at) => ({ name: `f${at}`, type })) });
  const text = fc.string({ unit: "grapheme", maxLength: 300, size: "max" });
  const bytes = fc.uint8Array({ maxLength: 1000, size: "max" }).map((each) => Buffer.from(each));
  fc.assert(
    fc.property(fc.tuple(text, bytes, fc.boolean(), fc.float(), fc.double(), fc.array(fc.integer())), (values) => {
      const output = new AvroOutput().string(values[0]).bytes(values[1]).boolean(values[2]);
      output.float(values[3]).double(values[4]);
      output.array(values[5], (item) => output.long(item));
      expect(Object.values(record.fromBuffer(output.take()))).toEqual(values);
    }),
  );
});
