import { excerpt } from "../../../core/printable.js";
import { showBytes } from "../../../core/values/binary.js";
import { BINARY_WRITER } from "./binary.js";
import { type MessageHeader, type ThriftWriter, TYPES } from "./codec.js";
import { COMPACT_WRITER } from "./compact.js";
import type { Codec, Message, Struct } from "./read.js";

const WRITERS: Readonly<Record<Codec, ThriftWriter>> = { binary: BINARY_WRITER, compact: COMPACT_WRITER };
const END_OF_STRUCT = Buffer.of(TYPES.STOP);

export const CALL = 1;
export const REPLY = 2;
export const EXCEPTION = 3;
export const ONEWAY = 4;

/** A value to send. */
export interface Typed {
  readonly type: number;
  write(thrift: ThriftWriter): Buffer[];
}

/** By id. One that is undefined is left out. */
export type Fields = Readonly<Record<number, Typed | undefined>>;

export function bool(value: boolean): Typed {
  return { type: TYPES.BOOL, write: (thrift) => thrift.bool(value) };
}

export function i16(value: number): Typed {
  return { type: TYPES.I16, write: (thrift) => thrift.i16(value) };
}

export function i32(value: number): Typed {
  return { type: TYPES.I32, write: (thrift) => thrift.i32(value) };
}

export function i64(value: number | bigint): Typed {
  return { type: TYPES.I64, write: (thrift) => thrift.i64(BigInt(value)) };
}

/** Text goes as UTF-8. */
export function string(value: string | Buffer): Typed {
  return {
    type: TYPES.STRING,
    write: (thrift) => thrift.string(typeof value === "string" ? Buffer.from(value) : value),
  };
}

function writeAll(thrift: ThriftWriter, head: Buffer[], items: readonly Typed[]): Buffer[] {
  for (const item of items) for (const part of item.write(thrift)) head.push(part);
  return head;
}

export function list(type: number, items: readonly Typed[]): Typed {
  return { type: TYPES.LIST, write: (thrift) => writeAll(thrift, thrift.list(type, items.length), items) };
}

/** Keys and values are of one type. */
export function map(type: number, entries: readonly (readonly [Typed, Typed])[]): Typed {
  return {
    type: TYPES.MAP,
    write: (thrift) => writeAll(thrift, thrift.map(type, type, entries.length), entries.flat()),
  };
}

export function stringMap(texts: Readonly<Record<string, string>>): Typed {
  return map(
    TYPES.STRING,
    Object.entries(texts).map(([key, value]) => [string(key), string(value)]),
  );
}

export function struct(fields: Fields): Typed {
  return {
    type: TYPES.STRUCT,
    write(thrift): Buffer[] {
      const parts: Buffer[] = [];
      let previous = 0;
      for (const [id, field] of Object.entries(fields)) {
        if (field === undefined) continue;
        for (const part of thrift.field(field.type, Number(id), previous, field.write(thrift))) parts.push(part);
        previous = Number(id);
      }
      parts.push(END_OF_STRUCT);
      return parts;
    },
  };
}

export function writeMessage(codec: Codec, header: MessageHeader, body: Fields): Buffer {
  const thrift = WRITERS[codec];
  return Buffer.concat(writeAll(thrift, thrift.header(header), [struct(body)]));
}

export function framed(message: Buffer): Buffer {
  const length = Buffer.allocUnsafe(4);
  length.writeUInt32BE(message.length);
  return Buffer.concat([length, message]);
}

/** The body of the reply to a call of ours. */
export function resultOf({ name, type, sequence, body }: Message, call: Pick<Message, "name" | "sequence">): Struct {
  if (type === EXCEPTION) throw new Error(`it answers ${excerpt(showBytes(body.bytes(1) ?? "with an exception"))}`);
  if (type !== REPLY || name !== call.name || sequence !== call.sequence) throw new Error("it answers another call");
  return body;
}
