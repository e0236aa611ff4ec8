// One record of a batch, and Flume's envelope within it. Both have Avro's varints, and -1 as the length of null.

import type { Bytes } from "../../../core/values/binary.js";
import { type AvroInput, Truncated } from "../../../formats/avro/input.js";
import type { Attribute } from "../../../formats/events/flume-event.js";
import { RecordOutput, type RecordValue } from "./output.js";

/** A number is written as its digits. */
export type Headers = Readonly<Record<string, string | number>>;

export interface OutgoingRecord {
  readonly key: Buffer | undefined;
  /** A tombstone has none. */
  readonly value: RecordValue | undefined;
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

/** Gives -1 for what is no length. A line of text fails within a few of these, and must do so without the cost of a throw. */
function sizeBefore(input: AvroInput, end: number): number {
  let value = 0;
  for (let shift = 0; shift < 28 && input.pos < end; shift += 7) {
    const byte = input.buf[input.pos++] as number;
    value |= (byte & 127) << shift;
    if (byte < 128) return value & 1 ? -1 : value >> 1;
  }
  return -1;
}

/** Where the body starts, if the bytes from the cursor to `end` are exactly a map of headers and a body. */
export function bodyInEnvelope(input: AvroInput, end: number): number | undefined {
  for (let pairs = sizeBefore(input, end); pairs !== 0; pairs = sizeBefore(input, end)) {
    if (pairs < 0) return undefined;
    for (let strings = 2 * pairs; strings > 0; strings--) {
      const length = sizeBefore(input, end);
      if (length < 0) return undefined;
      input.pos += length;
    }
  }
  const length = sizeBefore(input, end);
  return length >= 0 && input.pos + length === end ? input.pos : undefined;
}

/** The records are valid until `output` is used again. */
export function writeRecords(records: Iterable<OutgoingRecord>, output: RecordOutput = new RecordOutput()): Buffer {
  let index = 0;
  for (const { key, value, headers } of records) {
    output.beginSized();
    // No flags, and the time of the batch.
    output.number(0);
    output.number(0);
    output.number(index++);
    output.sized(key);
    output.sized(value);
    writeHeaders(output, headers);
    output.endSized();
  }
  return output.take();
}

function writeHeaders(output: RecordOutput, headers: Headers): void {
  let count = 0;
  for (const _ in headers) count++;
  output.number(count);
  for (const name in headers) {
    const value = headers[name] as string | number;
    output.text(name);
    if (typeof value === "string") output.text(value);
    else output.digits(value);
  }
}

const envelopes = new RecordOutput();

/** `headers` must not be empty. The envelope is valid until the next is made. */
export function envelopeOf(headers: Headers, body: RecordValue): Buffer {
  writeHeaders(envelopes, headers);
  envelopes.number(0);
  envelopes.sized(body);
  return envelopes.take();
}
