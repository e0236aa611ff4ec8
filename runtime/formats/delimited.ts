// What a generated loop calls to read delimited events. Each reader takes the common case straight from
// the bytes, and leaves all else to `readField`.
import type { EventBatch } from "../events/batch.js";
import type { Bytes } from "../values/binary.js";
import type { Long } from "../values/long.js";
import type { TextField } from "./text-field.js";

const ZERO = 48;

/** Where the field that begins at `start` ends. A field that the event lacks begins beyond `end`. */
export function fieldEnd({ bytes, end }: EventBatch, start: number, delimiter: number): number {
  let at = start;
  while (at < end && bytes[at] !== delimiter) at++;
  return at;
}

/** `fieldEnd` for a delimiter of several bytes. */
export function fieldEndBefore({ text, end }: EventBatch, start: number, delimiter: Bytes): number {
  if (start > end) return start;
  const length = text.slice(start, end).indexOf(delimiter);
  return length < 0 ? end : start + length;
}

export function readField<T, F>(events: EventBatch, start: number, end: number, field: TextField<T, F>): T | F {
  if (start <= events.end) return field.parse(events.text.slice(start, end));
  return field.fault.raise("the event has too few fields", "Check the list of columns and the 'delimiter' property.");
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

/** Reads a TIMESTAMP too: fifteen digits are a valid value of either type. */
export function readLong<F>(events: EventBatch, start: number, end: number, field: TextField<Long, F>): Long | F {
  const { bytes } = events;
  let value = 0;
  let at = start;
  for (; at < end; at++) {
    const digit = (bytes[at] as number) - ZERO;
    if (digit < 0 || digit > 9) break;
    value = value * 10 + digit;
  }
  return at === end && end > start && end - start <= 15 ? value : readField(events, start, end, field);
}

export function readString<F>(events: EventBatch, start: number, end: number, field: TextField<string, F>): string | F {
  const text = events.text.slice(start, end);
  return events.ascii && end > start && text !== field.nullSequence ? text : readField(events, start, end, field);
}
