// From a JSON value to a column's. Numbers, times and booleans are read as text is, with or without quotes.
import type { EventBatch } from "../events/batch.js";
import type { TextField } from "../formats/text-field.js";
import { excerpt } from "../printable.js";
import { type Bytes, showBytes } from "../values/binary.js";
import type { Fault } from "../values/fault.js";
import type { Long } from "../values/long.js";
import { halfCharacter, partsOf, textOf } from "./parts.js";
import { NULL, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from "./scan.js";

/** In the batch. `start` is negative for a key that the event lacks. */
interface Place {
  readonly start: number;
  readonly end: number;
}

const ZERO = 48;
/** A number of this many digits is in range. */
const SAFE_DIGITS = { int: 9, long: 15 };
const LONGEST_INTEGER = 40;

function isNull({ bytes }: EventBatch, { start }: Place): boolean {
  return start < 0 || bytes[start] === NULL;
}

function shown({ text }: EventBatch, { start, end }: Place): string {
  return excerpt(showBytes(text.slice(start, end)));
}

/** For a STRING or a BINARY column, where an object or an array is its own text. */
export function jsonText<F>(events: EventBatch, place: Place, field: TextField<string, F>): string | F {
  if (isNull(events, place)) return field.fault.absent();
  const { bytes, text } = events;
  const { start, end } = place;
  const plain = bytes[start] === QUOTE ? text.slice(start + 1, end - 1) : text.slice(start, end);
  if (plain === "" || (events.ascii && plain !== field.nullSequence && !plain.includes("\\"))) return plain;
  const content = textOf(text.slice(start, end));
  return content === undefined ? halfCharacter(text.slice(start, end), field.fault) : field.parse(content);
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
    const cure = first === OPEN_ARRAY ? "Declare the column as a LIST." : 'Reach into it with a column such as "a.b".';
    return field.fault.raise(`${shown(events, place)} is an ${first === OPEN_ARRAY ? "array" : "object"}`, cure);
  }
  const value = events.text.slice(place.start, place.end);
  const content = textOf(value);
  return content === undefined ? halfCharacter(value, field.fault) : field.parse(respell?.(content) ?? content);
}

/** Negative unless the value is a few bare digits. */
function smallNumber({ bytes }: EventBatch, { start, end }: Place, most: number): number {
  if (start < 0 || end - start > most) return -1;
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = (bytes[at] as number) - ZERO;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

/** JSON has one kind of number, so `3.0` and `1e3` are integers. Any other text is left as it is. */
function asInteger(number: Bytes): Bytes {
  const [, sign, whole = "", fraction = "", exponent = 0] =
    /^(-?)(\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i.exec(number) ?? [];
  const length = whole.length + Number(exponent);
  const digits = whole + fraction;
  if (sign === undefined || length < 1 || length > LONGEST_INTEGER || /[1-9]/.test(digits.slice(length))) return number;
  return sign + digits.slice(0, length).padEnd(length, "0");
}

export function jsonInt<F>(events: EventBatch, place: Place, field: TextField<number, F>): number | F {
  const value = field.nullSequence === "" ? smallNumber(events, place, SAFE_DIGITS.int) : -1;
  return value >= 0 ? value : jsonScalar(events, place, field, asInteger);
}

export function jsonLong<F>(events: EventBatch, place: Place, field: TextField<Long, F>): Long | F {
  const value = field.nullSequence === "" ? smallNumber(events, place, SAFE_DIGITS.long) : -1;
  return value >= 0 ? value : jsonScalar(events, place, field, asInteger);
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
