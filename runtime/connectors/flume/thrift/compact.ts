// Thrift's compact protocol: numbers are varints, and a type takes half a byte.
import type { Bytes } from "../../../core/values/binary.js";
import { type ThriftReader, type ThriftWriter, TYPES } from "./codec.js";
import type { BoundedTransport } from "./transport.js";

const PROTOCOL_ID = 0x82;
const VERSION = 1;
const MORE = 0x80;
/** A field of type BOOL has no value after it, since it has one of these two codes. */
const [TRUE, FALSE] = [1, 2];
/** The largest number in half a byte. As the size of a list, it means that the size follows. */
const NIBBLE = 15;
const { STOP, BOOL, BYTE, I16, I32, I64, DOUBLE, STRING, LIST, SET, MAP, STRUCT, UUID } = TYPES;
const BY_CODE: readonly number[] = [
  STOP,
  BOOL,
  BOOL,
  BYTE,
  I16,
  I32,
  I64,
  DOUBLE,
  STRING,
  LIST,
  SET,
  MAP,
  STRUCT,
  UUID,
];

function typeOf(code: number): number {
  const type = BY_CODE[code & NIBBLE];
  if (type === undefined) throw new Error("a Thrift value has an unknown type");
  return type;
}

export function compactReader(transport: BoundedTransport): ThriftReader {
  /** The code of the field that was begun last, until its value is read. */
  let boolField: number | undefined;

  function varint(): number {
    let value = 0;
    for (let shift = 0; shift < 32; shift += 7) {
      const byte = transport.readByte();
      value |= (byte & ~MORE) << shift;
      if (byte < MORE) return value;
    }
    throw new Error("a Thrift number has over 32 bits");
  }

  function signed(): number {
    const value = varint();
    return (value >>> 1) ^ -(value & 1);
  }

  const string = (): Bytes => transport.readString(varint());
  return {
    header() {
      const [id, flags] = [transport.readByte(), transport.readByte()];
      if (id !== PROTOCOL_ID || (flags & 31) !== VERSION) throw new Error("a Thrift message has an unknown version");
      return { type: flags >> 5, sequence: varint(), name: string() };
    },
    field(previous) {
      const byte = transport.readByte();
      const type = typeOf(byte);
      if (type === STOP) return undefined;
      if (type === BOOL) boolField = byte & NIBBLE;
      return { type, id: byte > NIBBLE ? previous + (byte >> 4) : signed() };
    },
    map() {
      const size = varint();
      const codes = size === 0 ? 0 : transport.readByte();
      return { keys: typeOf(codes >> 4), values: typeOf(codes), size };
    },
    list() {
      const byte = transport.readByte();
      return { items: typeOf(byte), size: byte >> 4 === NIBBLE ? varint() : byte >> 4 };
    },
    bool() {
      const code = boolField ?? transport.readByte();
      boolField = undefined;
      return code === TRUE;
    },
    i16: signed,
    i32: signed,
    i64() {
      let value = 0n;
      for (let shift = 0n; shift < 64n; shift += 7n) {
        const byte = transport.readByte();
        value |= BigInt(byte & ~MORE) << shift;
        if (byte < MORE) return BigInt.asIntN(64, (value >> 1n) ^ -(value & 1n));
      }
      throw new Error("a Thrift number has over 64 bits");
    },
    string,
  };
}

const codeOf = (type: number): number => BY_CODE.indexOf(type);
const nibbles = (high: number, low: number): Buffer => Buffer.from([(high << 4) | low]);

function unsigned(value: number | bigint): Buffer {
  const bytes: number[] = [];
  let left = BigInt(value);
  for (; left >= MORE; left >>= 7n) bytes.push(Number(left & 127n) | MORE);
  return Buffer.from([...bytes, Number(left)]);
}

const zigzag = (value: number | bigint): Buffer[] => [unsigned((BigInt(value) << 1n) ^ (BigInt(value) >> 63n))];
const sized = (value: Buffer): Buffer[] => [unsigned(value.length), value];

export const COMPACT_WRITER: ThriftWriter = {
  header: ({ name, type, sequence }) => [
    Buffer.of(PROTOCOL_ID, (type << 5) | VERSION),
    unsigned(sequence >>> 0),
    ...sized(Buffer.from(name)),
  ],
  field(type, id, previous, value) {
    const code = type === BOOL ? (value[0]?.[0] as number) : codeOf(type);
    const step = id - previous;
    const head = step > 0 && step <= NIBBLE ? [nibbles(step, code)] : [nibbles(0, code), ...zigzag(id)];
    return type === BOOL ? head : head.concat(value);
  },
  map: (keys, values, size) => (size === 0 ? [unsigned(0)] : [unsigned(size), nibbles(codeOf(keys), codeOf(values))]),
  list: (items, size) =>
    size < NIBBLE ? [nibbles(size, codeOf(items))] : [nibbles(NIBBLE, codeOf(items)), unsigned(size)],
  bool: (value) => [Buffer.of(value ? TRUE : FALSE)],
  i16: zigzag,
  i32: zigzag,
  i64: zigzag,
  string: sized,
};
