// Thrift's binary protocol: numbers have a fixed width, with the high byte first.
import type { Bytes } from "../../../core/values/binary.js";
import { type ThriftReader, type ThriftWriter, TYPES } from "./codec.js";
import type { BoundedTransport } from "./transport.js";

const VERSION = 0x8001 << 16;

export function binaryReader(transport: BoundedTransport): ThriftReader {
  const byte = (): number => transport.readByte();
  const i16 = (): number => transport.readInteger(2);
  const i32 = (): number => transport.readInteger(4);
  const string = (): Bytes => transport.readString(i32());
  return {
    header() {
      const first = i32();
      // Older clients send no version, and begin with the name.
      if (first >= 0) return { name: transport.readString(first), type: byte(), sequence: i32() };
      if (first >> 16 !== VERSION >> 16) throw new Error("a Thrift message has an unknown version");
      return { type: first & 0xff, name: string(), sequence: i32() };
    },
    field() {
      const type = byte();
      return type === TYPES.STOP ? undefined : { type, id: i16() };
    },
    map: () => ({ keys: byte(), values: byte(), size: i32() }),
    list: () => ({ items: byte(), size: i32() }),
    bool: () => byte() !== 0,
    i16,
    i32,
    i64: () => transport.read(8).readBigInt64BE(),
    string,
  };
}

function integer(value: number, width: number): Buffer {
  const bytes = Buffer.allocUnsafe(width);
  bytes.writeIntBE(value, 0, width);
  return bytes;
}

const sized = (value: Buffer): Buffer[] => [integer(value.length, 4), value];

export const BINARY_WRITER: ThriftWriter = {
  header: ({ name, type, sequence }) => [integer(VERSION | type, 4), ...sized(Buffer.from(name)), integer(sequence, 4)],
  field: (type, id, _previous, value) => [integer(type, 1), integer(id, 2)].concat(value),
  map: (keys, values, size) => [integer(keys, 1), integer(values, 1), integer(size, 4)],
  list: (items, size) => [integer(items, 1), integer(size, 4)],
  bool: (value) => [integer(Number(value), 1)],
  i16: (value) => [integer(value, 2)],
  i32: (value) => [integer(value, 4)],
  i64(value) {
    const bytes = Buffer.allocUnsafe(8);
    bytes.writeBigInt64BE(value);
    return [bytes];
  },
  string: sized,
};
