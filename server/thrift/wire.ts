// The structs of etc/flumebase.thrift, for both ends.
import type { Duplex } from "node:stream";
import { type Message, readFramed, type Struct } from "../../runtime/connectors/flume/thrift/read.js";
import {
  type Fields,
  framed,
  i64,
  struct,
  type Typed,
  writeMessage,
} from "../../runtime/connectors/flume/thrift/write.js";
import { decodeUtf8 } from "../../runtime/core/values/binary.js";
import { ByteQueue } from "../../runtime/formats/framing/byte-queue.js";

/** The kinds of TApplicationException. */
export const UNKNOWN_METHOD = 1;
export const INTERNAL_ERROR = 6;

export function frameOf(header: Pick<Message, "name" | "type" | "sequence">, fields: Fields): Buffer {
  return framed(writeMessage("binary", header, fields));
}

/** The messages of a connection, read no faster than they are asked for. `mostBytes` is asked anew for each. */
export async function* messagesOf(stream: Duplex, mostBytes: () => number): AsyncGenerator<Message> {
  const queue = new ByteQueue();
  for await (const chunk of stream.iterator({ destroyOnReturn: false })) {
    queue.append(chunk);
    while (queue.length >= 4) {
      if (queue.view().readUInt32BE(0) > mostBytes()) throw new Error(whyTooLong(queue.view(), mostBytes()));
      const message = readFramed(queue.view(), "binary");
      if (message === undefined) break;
      queue.drop(message.length);
      yield message;
    }
  }
}

function whyTooLong(head: Buffer, most: number): string {
  if (head[0] === 0x80) return "it speaks Thrift without frames; use TFramedTransport";
  if ((head[0] === 0x15 || head[0] === 0x16) && head[1] === 0x03) return "it uses TLS, and this end does not";
  const isText = /^[ -~]{4}/.test(head.toString("latin1", 0, 4));
  return isText ? "it does not speak Thrift" : `it sends a message of over ${most} bytes, which is the limit`;
}

export function required<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Error(`the Thrift message lacks ${what}`);
  return value;
}

export function decoded(bytes: string): string {
  const text = decodeUtf8(bytes);
  if (text === undefined) throw new Error("a Thrift string is not UTF-8");
  return text;
}

export function textAt(fields: Struct, id: number): string | undefined {
  const bytes = fields.bytes(id);
  return bytes === undefined ? undefined : decoded(bytes);
}

/** A TFlowId or a TSessionId. */
export function idStruct(id: number): Typed {
  return struct({ 1: i64(id) });
}

export function idOf(fields: Struct | undefined): number {
  return Number(required(fields?.i64(1), "an id"));
}
