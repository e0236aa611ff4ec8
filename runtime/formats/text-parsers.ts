// How each type is read from text, for the delimited and regex formats.
import { MAX_PRECISE_DIGITS } from "../limits.js";
import { excerpt } from "../printable.js";
import { type Bytes, binaryToString, showBytes } from "../values/binary.js";
import type { Fault } from "../values/fault.js";
import { parseDouble, parseSingle } from "../values/float-text.js";
import { fitsLong, type Long, toLong } from "../values/long.js";
import { parsePrecise } from "../values/precise.js";
import { parseTimestamp, type Timestamp } from "../values/timestamp.js";

export type TextParser<T> = <F>(bytes: Bytes, fault: Fault<F>) => T | F;

const INTEGER = /^[+-]?\d+$/;
const CHECK_COLUMN = "Check the column's type and place, or set 'null.sequence' if this means NULL.";

/** `String.trim` would also take the byte A0, which is a part of many characters. */
function trimSpaces(bytes: Bytes): Bytes {
  let start = 0;
  let end = bytes.length;
  while (start < end && bytes.charCodeAt(start) <= 32) start++;
  while (end > start && bytes.charCodeAt(end - 1) <= 32) end--;
  return bytes.slice(start, end);
}

/** A parser for a type that has no empty value, so that an empty field is NULL. */
function scalar<T>(
  expected: string,
  parse: (text: string) => T | undefined,
  cure: (text: string) => string = () => CHECK_COLUMN,
): TextParser<T> {
  return (bytes, fault) => {
    const text = trimSpaces(bytes);
    if (text === "") return fault.absent();
    return parse(text) ?? fault.raise(`${excerpt(showBytes(text))} is not ${expected}`, cure(text));
  };
}

function widenTo(type: string): (text: string) => string {
  return (text) => (INTEGER.test(text) ? `It is out of range: declare the column as ${type}.` : CHECK_COLUMN);
}

function parseBoolean(text: string): boolean | undefined {
  const word = text.toLowerCase();
  return word === "true" || word === "false" ? word === "true" : undefined;
}

function parseInt32(text: string): number | undefined {
  const value = INTEGER.test(text) ? Number(text) : Number.NaN;
  return (value | 0) === value ? value | 0 : undefined;
}

function parseLong(text: string): Long | undefined {
  // Number goes first because BigInt is slow on a great many digits.
  if (!INTEGER.test(text) || Math.abs(Number(text)) > 2 ** 63) return undefined;
  const value = BigInt(text);
  return fitsLong(value) ? toLong(value) : undefined;
}

export const booleanText: TextParser<boolean> = scalar("true or false", parseBoolean);
export const intText: TextParser<number> = scalar("an INT", parseInt32, widenTo("BIGINT"));
export const longText: TextParser<Long> = scalar("a BIGINT", parseLong, widenTo("PRECISE(0)"));
export const floatText: TextParser<number> = scalar("a FLOAT", parseSingle);
export const doubleText: TextParser<number> = scalar("a DOUBLE", parseDouble);
export const stringText: TextParser<string> = binaryToString;
export const binaryText: TextParser<Bytes> = (bytes) => bytes;
export const timestampText: TextParser<Timestamp> = scalar(
  "a TIMESTAMP",
  parseTimestamp,
  () => "Times are milliseconds since 1970, or ISO 8601. Declare any other kind as STRING.",
);

export function preciseText(scale: number): TextParser<bigint> {
  return scalar(`a decimal number of up to ${MAX_PRECISE_DIGITS} digits`, (text) => parsePrecise(text, scale));
}
