import type BinaryProtocol from "thrift/lib/nodejs/lib/thrift/binary_protocol.js";
import { excerpt } from "../../../core/printable.js";
import { showBytes } from "../../../core/values/binary.js";
import { CODECS, type Codec, type Message, type Struct, TYPES } from "./read.js";

export const CALL = 1;
export const REPLY = 2;
export const EXCEPTION = 3;
export const ONEWAY = 4;

/** A value to send. */
export interface Typed {
  readonly type: number;
  write(thrift: BinaryProtocol): void;
}

/** By id. One that is undefined is left out. */
export type Fields = Readonly<Record<number, Typed | undefined>>;

export function bool(value: boolean): Typed {
  return { type: TYPES.BOOL, write: (thrift) => thrift.writeBool(value) };
}

export function i16(value: number): Typed {
  return { type: TYPES.I16, write: (thrift) => thrift.writeI16(value) };
}

export function i32(value: number): Typed {
  return { type: TYPES.I32, write: (thrift) => thrift.writeI32(value) };
}

/** For the binary codec only. */
export function i64(value: number | bigint): Typed {
  const buffer = Buffer.allocUnsafe(8);
  buffer.writeBigInt64BE(BigInt(value));
  return { type: TYPES.I64, write: (thrift) => thrift.writeI64({ buffer }) };
}

/** Text goes as UTF-8. */
export function string(value: string | Buffer): Typed {
  return { type: TYPES.STRING, write: (thrift) => thrift.writeString(value) };
}

export function list(type: number, items: readonly Typed[]): Typed {
  return {
    type: TYPES.LIST,
    write(thrift): void {
      thrift.writeListBegin(type, items.length);
      for (const item of items) item.write(thrift);
    },
  };
}

/** Keys and values are of one type. */
export function map(type: number, entries: readonly (readonly [Typed, Typed])[]): Typed {
  return {
    type: TYPES.MAP,
    write(thrift): void {
      thrift.writeMapBegin(type, type, entries.length);
      for (const part of entries.flat()) part.write(thrift);
    },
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
    write(thrift): void {
      thrift.writeStructBegin();
      for (const [id, field] of Object.entries(fields)) {
        if (field === undefined) continue;
        thrift.writeFieldBegin("", field.type, Number(id));
        field.write(thrift);
      }
      thrift.writeFieldStop();
      thrift.writeStructEnd();
    },
  };
}

export function writeMessage(codec: Codec, header: Pick<Message, "name" | "type" | "sequence">, body: Fields): Buffer {
  const written: Buffer[] = [];
  const thrift = new CODECS[codec]({ write: (bytes: Buffer) => written.push(bytes), setCurrSeqId(): void {} });
  thrift.writeMessageBegin(header.name, header.type, header.sequence);
  struct(body).write(thrift);
  return Buffer.concat(written);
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
