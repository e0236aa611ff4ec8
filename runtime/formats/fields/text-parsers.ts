// How each type is read from text, for every format that holds values as text.

import { MAX_PRECISE_DIGITS } from "../../core/limits.js";
import { excerpt } from "../../core/printable.js";
import { type Bytes, decodeUtf8, showBytes } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import { parseDouble, parseSingle } from "../../core/values/float-text.js";
import { fitsLong, type Long, toLong } from "../../core/values/long.js";
import { parsePrecise } from "../../core/values/precise.js";
import type { Timestamp } from "../../core/values/timestamp.js";
import type { EventBatch } from "../events/batch.js";
import type { TimeReader } from "../times/time-reader.js";
import { type DecimalSeparator, separatorHint, withPlainPoint } from "./text-numbers.js";

/** `events` is given where the value is or holds a time. */
export type TextParser<T> = <F>(bytes: Bytes, fault: Fault<F>, events?: EventBatch) => T | F;

/** A fraction of zeros may follow the digits, except in such as `1.000`, where the point may group thousands. */
export const INTEGER_FORM: string = String.raw`(?![+-]?[1-9]\d{0,2}\.000(?!\d))[+-]?\d+(?:\.0*)?`;
const INTEGER = new RegExp(`^${INTEGER_FORM}$`);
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
export function scalar<T>(
  expected: string,
  parse: (text: string) => T | undefined,
  hint: (text: string) => string = () => CHECK_COLUMN,
): TextParser<T> {
  return (bytes, fault) => {
    const text = trimSpaces(bytes);
    if (text === "") return fault.absent();
    return parse(text) ?? fault.raise(`${excerpt(showBytes(text))} is not ${expected}`, hint(text));
  };
}

function widenTo(type: string): (text: string) => string {
  return (text) =>
    INTEGER.test(text)
      ? `It is out of range: declare the column as ${type}.`
      : (separatorHint(text, "integer") ?? CHECK_COLUMN);
}

function fractionHint(text: string): string {
  return separatorHint(text, "fraction") ?? CHECK_COLUMN;
}

function parseBoolean(text: string): boolean | undefined {
  const word = text.toLowerCase();
  return word === "true" || word === "false" ? word === "true" : undefined;
}

/** NaN unless it is up to nine digits and nothing else. */
function fewDigits(text: string): number {
  let value = text.length <= 9 ? 0 : Number.NaN;
  for (let at = 0; at < text.length && value >= 0; at++) {
    const digit = text.charCodeAt(at) - 48;
    value = digit >= 0 && digit <= 9 ? 10 * value + digit : Number.NaN;
  }
  return value;
}

function withoutZeroFraction(text: string): string {
  return text.replace(/(?<=\d)\.0*$/, "");
}

function parseInt32(text: string): number | undefined {
  const small = fewDigits(text);
  if (small >= 0) return small | 0;
  const value = INTEGER.test(text) ? Number(text) : Number.NaN;
  return (value | 0) === value ? value | 0 : undefined;
}

function parseLong(text: string): Long | undefined {
  const small = fewDigits(text);
  if (small >= 0) return small | 0;
  // Number goes first because BigInt is slow on a great many digits.
  if (!INTEGER.test(text) || Math.abs(Number(text)) > 2 ** 63) return undefined;
  const value = BigInt(withoutZeroFraction(text));
  return fitsLong(value) ? toLong(value) : undefined;
}

export const booleanText: TextParser<boolean> = scalar("true or false", parseBoolean);
export const intText: TextParser<number> = scalar("an INT", parseInt32, widenTo("BIGINT"));
export const longText: TextParser<Long> = scalar("a BIGINT", parseLong, widenTo("PRECISE(0)"));
export const floatText: TextParser<number> = scalar("a FLOAT", parseSingle, fractionHint);
export const doubleText: TextParser<number> = scalar("a DOUBLE", parseDouble, fractionHint);
export const stringText: TextParser<string> = (bytes, fault) =>
  decodeUtf8(bytes) ??
  fault.raise(
    `${excerpt(showBytes(bytes))} is not UTF-8`,
    "Name the input's encoding, such as 'encoding' = 'windows-1252', or declare the column as BINARY.",
  );
export const binaryText: TextParser<Bytes> = (bytes) => bytes;

export function preciseText(scale: number): TextParser<bigint> {
  return scalar(
    `a decimal number of up to ${MAX_PRECISE_DIGITS} digits`,
    (text) => parsePrecise(text, scale),
    fractionHint,
  );
}

export function timestampText(reader: TimeReader): TextParser<Timestamp> {
  return (bytes, fault, events) => {
    const text = trimSpaces(bytes);
    return text === "" ? fault.absent() : reader.parse(text, fault, events as EventBatch);
  };
}

/** A parser of numbers, for a stream that has the property `decimal.separator`. */
export function separatedText<T>(separator: DecimalSeparator, parser: TextParser<T>): TextParser<T> {
  return (bytes, fault) => {
    const text = trimSpaces(bytes);
    const plain = withPlainPoint(text, separator);
    if (plain === undefined) {
      const problem = `${excerpt(showBytes(text))} is not a number whose decimal separator is '${separator}'`;
      return fault.raise(problem, "Check the property 'decimal.separator'.");
    }
    // With the separator known, `1.000` has only one meaning.
    return parser(withoutZeroFraction(plain), fault);
  };
}
