// What a generated loop calls to read delimited events. Each reader takes the common case straight from
// the bytes, and leaves all else to `readField`.
import { type EventBatch, FieldMark } from "../events/batch.js";
import { excerpt } from "../printable.js";
import { type Bytes, decodeUtf8, showBytes } from "../values/binary.js";
import type { Long } from "../values/long.js";
import type { Timestamp } from "../values/timestamp.js";
import { readTime, type TextField, type TimeField } from "./text-field.js";

export { delimitedFraming } from "./delimited/framing.js";

const ZERO = 48;
const NOT_DIGITS = -1;

/** Where the field that begins at `start` ends. A field that the event lacks begins beyond `end`. */
export function fieldEnd({ bytes, end }: EventBatch, start: number, delimiter: number): number {
  let at = start;
  while (at < end && bytes[at] !== delimiter) at++;
  return at;
}

/** `fieldEnd` for a delimiter of several bytes. */
export function fieldEndBefore(events: EventBatch, start: number, delimiter: Bytes): number {
  const first = delimiter.charCodeAt(0);
  let at = fieldEnd(events, start, first);
  while (at < events.end && !(at + delimiter.length <= events.end && events.text.startsWith(delimiter, at))) {
    at = fieldEnd(events, at + 1, first);
  }
  return at;
}

export function readField<T, F>(events: EventBatch, start: number, end: number, field: TextField<T, F>): T | F {
  const mark = events.layout.marks?.[start];
  if (start > events.end || mark === FieldMark.missing) {
    return field.fault.raise("the event has too few fields", "Check the list of columns and the 'delimiter' property.");
  }
  return field.parse(mark === FieldMark.null ? undefined : events.text.slice(start, end));
}

/** Apart from `readLong`, so that V8 can keep this loop in 32-bit integers. */
export function readInt<F>(events: EventBatch, start: number, end: number, field: TextField<number, F>): number | F {
  const { bytes } = events;
  let value = 0;
  let at = start;
  for (; at < end; at++) {
    const digit = (bytes[at] as number) - ZERO;
    if (digit < 0 || digit > 9) break;
    value = (Math.imul(value, 10) + digit) | 0;
  }
  return at === end && end > start && end - start <= 9 ? value : readField(events, start, end, field);
}

function digitsAt(bytes: Buffer, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = (bytes[at] as number) - ZERO;
    if (digit < 0 || digit > 9) return NOT_DIGITS;
    value = value * 10 + digit;
  }
  return value;
}

export function readLong<F>(events: EventBatch, start: number, end: number, field: TextField<Long, F>): Long | F {
  const value = end > start && end - start <= 15 ? digitsAt(events.bytes, start, end) : NOT_DIGITS;
  return value === NOT_DIGITS ? readField(events, start, end, field) : value;
}

export function readTimestamp<F>(events: EventBatch, start: number, end: number, field: TimeField<F>): Timestamp | F {
  return end > start ? readTime(events, start, end, field) : readField(events, start, end, field);
}

/** For a TIMESTAMP with no 'timestamp.format', where thirteen digits can only be milliseconds. */
export function readMillis<F>(events: EventBatch, start: number, end: number, field: TimeField<F>): Timestamp | F {
  const millis = end - start === 13 ? digitsAt(events.bytes, start, end) : NOT_DIGITS;
  return millis >= 1e12 ? millis : readTimestamp(events, start, end, field);
}

export function readBinary<F>(events: EventBatch, start: number, end: number, field: TextField<Bytes, F>): Bytes | F {
  const quoted = events.layout.marks?.[start] === FieldMark.text;
  return quoted ? events.text.slice(start, end) : readField(events, start, end, field);
}

export function readString<F>(events: EventBatch, start: number, end: number, field: TextField<string, F>): string | F {
  const text = events.text.slice(start, end);
  if (end > start && text !== field.nullSequence) return events.ascii ? text : decoded(text, field);
  return events.layout.marks?.[start] === FieldMark.text ? decoded(text, field) : readField(events, start, end, field);
}

function decoded<F>(bytes: Bytes, { fault }: TextField<string, F>): string | F {
  const cure = "Set 'encoding', such as 'windows-1252', or declare the column as BINARY.";
  return decodeUtf8(bytes) ?? fault.raise(`${excerpt(showBytes(bytes))} is not UTF-8`, cure);
}
