// What a generated loop calls to read delimited events. Each reader takes the common case straight from
// the bytes, and leaves all else to `readField`.

import { excerpt } from "../../core/printable.js";
import { type Bytes, decodeUtf8, showBytes } from "../../core/values/binary.js";
import type { Long } from "../../core/values/long.js";
import type { Timestamp } from "../../core/values/timestamp.js";
import { type EventBatch, FieldMark } from "../events/batch.js";
import type { InPlace } from "../events/in-place.js";
import { digitsAt, intAt, NOT_DIGITS } from "../fields/digits.js";
import type { TextField, TimeField } from "../fields/text-field.js";

export { FieldEnds } from "./field-ends.js";
export { delimitedFraming } from "./framing.js";

export function readField<T, F>(events: EventBatch, start: number, end: number, field: TextField<T, F>): T | F {
  const mark = events.layout.marks?.[start];
  if (start > events.end || mark === FieldMark.missing) {
    return field.fault.raise("the event has too few fields", "Check the list of columns and the 'delimiter' property.");
  }
  return field.parse(mark === FieldMark.null ? undefined : events.slice(start, end));
}

export function readInt<F>(events: EventBatch, start: number, end: number, field: TextField<number, F>): number | F {
  const value = intAt(events, start, end);
  return value === NOT_DIGITS ? readField(events, start, end, field) : value;
}

export function readLong<F>(events: EventBatch, start: number, end: number, field: TextField<Long, F>): Long | F {
  const value = digitsAt(events, start, end);
  return value === NOT_DIGITS ? readField(events, start, end, field) : value;
}

export function readTimestamp<F>(events: EventBatch, start: number, end: number, field: TimeField<F>): Timestamp | F {
  return end > start ? field.read(events, start, end) : readField(events, start, end, field.at(events));
}

export function readBinary<F>(events: EventBatch, start: number, end: number, field: TextField<Bytes, F>): Bytes | F {
  const quoted = events.layout.marks?.[start] === FieldMark.text;
  return quoted ? events.slice(start, end) : readField(events, start, end, field);
}

export function readString<F>(events: EventBatch, start: number, end: number, field: TextField<string, F>): string | F {
  const text = events.slice(start, end);
  if (end > start && text !== field.nullSequence) return events.ascii ? text : decoded(text, field);
  return events.layout.marks?.[start] === FieldMark.text ? decoded(text, field) : readField(events, start, end, field);
}

/** `readString` for a value that is only written, or looked up. */
export function readInPlace<F>(
  events: EventBatch,
  start: number,
  end: number,
  field: TextField<string, F>,
): InPlace | string | F {
  return field.inPlace(events, start, end) ?? readString(events, start, end, field);
}

function decoded<F>(bytes: Bytes, { fault }: TextField<string, F>): string | F {
  const hint = "Set 'encoding', such as 'windows-1252', or declare the column as BINARY.";
  return decodeUtf8(bytes) ?? fault.raise(`${excerpt(showBytes(bytes))} is not UTF-8`, hint);
}
