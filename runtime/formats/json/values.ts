// From a JSON value to a column's. Numbers, times and booleans are read as text is, with or without quotes.
import { isDigit } from "../../core/calendar/scan-words.js";
import { excerpt } from "../../core/printable.js";
import { type Bytes, showBytes } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import type { Long } from "../../core/values/long.js";
import type { Timestamp } from "../../core/values/timestamp.js";
import type { EventBatch } from "../events/batch.js";
import type { InPlace } from "../events/in-place.js";
import { digitsAt, intAt, NOT_DIGITS } from "../fields/digits.js";
import type { TextField, TimeField } from "../fields/text-field.js";
import { halfCharacter, partsOf, textOf } from "./parts.js";
import { NULL, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from "./scan.js";

/** In the batch. `start` is negative for a key that the event lacks. */
export interface Place {
  readonly start: number;
  readonly end: number;
  /** The value is known to have no escapes. */
  readonly plain?: boolean;
}

const LONGEST_INTEGER = 40;

export function isNull({ bytes }: EventBatch, { start }: Place): boolean {
  return start < 0 || bytes[start] === NULL;
}

export function shown(events: EventBatch, { start, end }: Place): string {
  return excerpt(showBytes(events.slice(start, end)));
}

/** For a STRING or a BINARY column, where an object or an array is its own text. */
export function jsonText<F>(events: EventBatch, place: Place, field: TextField<string, F>): string | F {
  if (isNull(events, place)) return field.fault.absent();
  const { bytes } = events;
  const { start, end } = place;
  const plain = bytes[start] === QUOTE ? events.slice(start + 1, end - 1) : events.slice(start, end);
  if (plain === "" || (events.ascii && plain !== field.nullSequence && (place.plain || !plain.includes("\\"))))
    return plain;
  const content = textOf(events.slice(start, end));
  return content === undefined ? halfCharacter(events.slice(start, end), field.fault) : field.parse(content);
}

function isPlainString({ bytes }: EventBatch, { start, plain }: Place): boolean {
  return start >= 0 && plain === true && bytes[start] === QUOTE;
}

/** `jsonText` for a STRING that is only written, or looked up. */
export function jsonInPlace<F>(events: EventBatch, place: Place, field: TextField<string, F>): InPlace | string | F {
  const text = isPlainString(events, place) ? field.inPlace(events, place.start + 1, place.end - 1) : undefined;
  return text ?? jsonText(events, place, field);
}

export function jsonTime<F>(events: EventBatch, place: Place, field: TimeField<F>): Timestamp | F {
  const { start, end } = place;
  if (isPlainString(events, place)) return field.read(events, start + 1, end - 1);
  return start >= 0 && isDigit(events.bytes[start] as number)
    ? field.read(events, start, end)
    : jsonScalar(events, place, field.at(events));
}

export function jsonScalar<T, F>(
  events: EventBatch,
  place: Place,
  field: TextField<T, F>,
  respell?: (number: Bytes) => Bytes,
): T | F {
  if (isNull(events, place)) return field.fault.absent();
  const first = events.bytes[place.start];
  if (first === OPEN_OBJECT || first === OPEN_ARRAY) {
    const hint =
      first === OPEN_ARRAY
        ? "Declare the column as a LIST."
        : 'Reach into it with a column such as "a.b", or declare it as a STRUCT.';
    return field.fault.raise(`${shown(events, place)} is an ${first === OPEN_ARRAY ? "array" : "object"}`, hint);
  }
  const value = events.slice(place.start, place.end);
  const content = textOf(value);
  return content === undefined ? halfCharacter(value, field.fault) : field.parse(respell?.(content) ?? content);
}

/** Whether digits there could only be a number. */
function isBare({ start }: Place, { nullSequence }: { readonly nullSequence: Bytes }): boolean {
  return start >= 0 && nullSequence === "";
}

/** JSON has one kind of number, so `3.0` and `1e3` are integers. Any other text is left as it is. */
export function asInteger(number: Bytes): Bytes {
  const [, sign, whole = "", fraction = "", exponent = 0] =
    /^(-?)(\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i.exec(number) ?? [];
  const length = whole.length + Number(exponent);
  const digits = whole + fraction;
  if (sign === undefined || length < 1 || length > LONGEST_INTEGER || /[1-9]/.test(digits.slice(length))) return number;
  return sign + digits.slice(0, length).padEnd(length, "0");
}

export function jsonInt<F>(events: EventBatch, place: Place, field: TextField<number, F>): number | F {
  const value = isBare(place, field) ? intAt(events, place.start, place.end) : NOT_DIGITS;
  return value !== NOT_DIGITS ? value : jsonScalar(events, place, field, asInteger);
}

export function jsonLong<F>(events: EventBatch, place: Place, field: TextField<Long, F>): Long | F {
  const value = isBare(place, field) ? digitsAt(events, place.start, place.end) : NOT_DIGITS;
  return value !== NOT_DIGITS ? value : jsonScalar(events, place, field, asInteger);
}

export function jsonList<T, F>(
  events: EventBatch,
  place: Place,
  fault: Fault<F>,
  readItem: (item: Place) => T,
): readonly T[] | F {
  if (isNull(events, place)) return fault.absent();
  if (events.bytes[place.start] === OPEN_ARRAY) return partsOf(events.bytes, place.start, place.end).map(readItem);
  return fault.raise(`${shown(events, place)} is not an array`, "Declare the column as STRING to keep any value.");
}
