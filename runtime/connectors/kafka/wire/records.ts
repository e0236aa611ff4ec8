// One record of a batch, and Flume's envelope within it. Both have Avro's varints, and -1 as the length of null.

import type { Bytes } from "../../../core/values/binary.js";
import { type AvroInput, Truncated } from "../../../formats/avro/input.js";
import type { Attribute } from "../../../formats/events/flume-event.js";

export type Headers = Readonly<Record<string, string>>;

export interface OutgoingRecord {
  readonly key: Buffer | undefined;
  /** A tombstone has none. */
  readonly value: Buffer | undefined;
  readonly headers: Headers;
}

/** Steps over bytes that may be null, and gives their length. */
export function passNullable(input: AvroInput): number {
  const length = input.readLong();
  if (length > input.buf.length - input.pos) throw new Truncated();
  if (length > 0) input.pos += length;
  return length;
}

export function readNullable(input: AvroInput): Bytes | null {
  const length = passNullable(input);
  return length < 0 ? null : input.buf.toString("latin1", input.pos - length, input.pos);
}

/** Headers whose value is null are left out. */
export function readHeaders(input: AvroInput, count: number): Attribute[] {
  const headers: Attribute[] = [];
  for (let left = count; left > 0; left--) {
    const [key, value] = [readNullable(input), readNullable(input)];
    if (key !== null && value !== null) headers.push({ key, value });
  }
  return headers;
}

/** Where the body starts, if the bytes from the cursor to `end` are exactly a map of headers and a body. */
export function bodyInEnvelope(input: AvroInput, end: number): number | undefined {
  // A line of text fails within a few numbers, and must do so without the cost of a throw.
  const size = (): number => {
    let value = 0;
    for (let shift = 0; shift < 28 && input.pos < end; shift += 7) {
      const byte = input.buf[input.pos++] as number;
      value |= (byte & 127) << shift;
      if (byte < 128) return value & 1 ? -1 : value >> 1;
    }
    return -1;
  };
  for (let pairs = size(); pairs !== 0; pairs = size()) {
    if (pairs < 0) return undefined;
    for (let strings = 2 * pairs; strings > 0; strings--) {
      const length = size();
      if (length < 0) return undefined;
      input.pos += length;
    }
  }
  const length = size();
  return length >= 0 && input.pos + length === end ? input.pos : undefined;
}

const MOST_VARINT_BYTES = 5;

class Output {
  readonly bytes: Buffer;
  at = 0;

  constructor(mostBytes: number) {
    this.bytes = Buffer.allocUnsafe(mostBytes);
  }

  number(value: number): void {
    let rest = (value << 1) ^ (value >> 31);
    for (; rest >= 128; rest >>>= 7) this.bytes[this.at++] = 128 | (rest & 127);
    this.bytes[this.at++] = rest;
  }

  sized(value: Buffer | string | undefined): void {
    this.number(value === undefined ? -1 : Buffer.byteLength(value));
    if (typeof value === "string") this.at += this.bytes.write(value, this.at);
    else this.at += value?.copy(this.bytes, this.at) ?? 0;
  }

  headers(headers: Headers): void {
    const names = Object.keys(headers);
    this.number(names.length);
    for (const name of names) {
      this.sized(name);
      this.sized(headers[name]);
    }
  }

  take(): Buffer {
    const taken = this.bytes.subarray(0, this.at);
    this.at = 0;
    return taken;
  }
}

/** At least what a record takes. */
function roomFor({ key, value, headers }: OutgoingRecord): number {
  let room = (key?.length ?? 0) + (value?.length ?? 0) + 7 * MOST_VARINT_BYTES;
  for (const name in headers) room += 2 * MOST_VARINT_BYTES + name.length + Buffer.byteLength(headers[name] as string);
  return room;
}

export function writeRecords(records: readonly OutgoingRecord[]): Buffer {
  const rooms = records.map(roomFor);
  const all = new Output(rooms.reduce((sum, room) => sum + room, 0));
  const one = new Output(rooms.reduce((most, room) => Math.max(most, room), 0));
  for (const [index, { key, value, headers }] of records.entries()) {
    // No flags, and the time of the batch.
    one.number(0);
    one.number(0);
    one.number(index);
    one.sized(key);
    one.sized(value);
    one.headers(headers);
    all.sized(one.take());
  }
  return all.take();
}

/** `headers` must not be empty. */
export function envelopeOf(headers: Headers, body: Buffer): Buffer {
  const output = new Output(roomFor({ key: undefined, value: body, headers }));
  output.headers(headers);
  output.number(0);
  output.sized(body);
  return output.take();
}
