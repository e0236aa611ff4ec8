// The conversions of CAST that are no promotions. They round half to even.
import { DAY, dateOf, daysInMonth, daysOf, modulo } from "../calendar/civil.js";
import { parseCount } from "../calendar/epoch.js";
import { excerpt } from "../printable.js";
import type { Fault } from "./fault.js";
import { parseDouble, parseSingle } from "./float-text.js";
import { fitsLong, type Long, toLong } from "./long.js";
import { parsePrecise } from "./precise.js";
import {
  isValidMillis,
  millisOf,
  NANOS_PER_MILLI,
  nanosOf,
  parseTimestampLiteral,
  type Timestamp,
  timestampOf,
} from "./timestamp.js";

const INTEGER = /^[+-]?\d+$/;
/** More than lie between the first TIMESTAMP and the last. */
const MOST_MONTHS = 7_000_000;
const TEST_FIRST = "Test the value first, with CASE or WHERE.";
export const TRUTHS: ReadonlyMap<string, boolean> = new Map([
  ..."true t yes y on 1".split(" ").map((word) => [word, true] as const),
  ..."false f no n off 0".split(" ").map((word) => [word, false] as const),
]);

function trimmed(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text.charCodeAt(start) <= 32) start++;
  while (end > start && text.charCodeAt(end - 1) <= 32) end--;
  return text.slice(start, end);
}

function unreadable<F>(text: string, expected: string, fault: Fault<F>, hint: string = TEST_FIRST): F {
  return fault.raise(`${excerpt(text)} is not ${expected}`, hint);
}

export function textToBoolean<F>(text: string, fault: Fault<F>): boolean | F {
  return TRUTHS.get(trimmed(text).toLowerCase()) ?? unreadable(text, "true or false", fault);
}

export function textToInt<F>(text: string, fault: Fault<F>): number | F {
  return INTEGER.test(trimmed(text)) ? roundToInt(Number(text), fault) : unreadable(text, "an INT", fault);
}

export function textToLong<F>(text: string, fault: Fault<F>): Long | F {
  if (!INTEGER.test(trimmed(text))) return unreadable(text, "a BIGINT", fault);
  const near = Number(trimmed(text));
  // BigInt is slow on a great many digits.
  return roundToLong(Number.isSafeInteger(near) || Math.abs(near) > 2 ** 64 ? near : BigInt(trimmed(text)), fault);
}

export function textToFloat<F>(text: string, fault: Fault<F>): number | F {
  return parseSingle(trimmed(text)) ?? unreadable(text, "a FLOAT", fault);
}

export function textToDouble<F>(text: string, fault: Fault<F>): number | F {
  return parseDouble(trimmed(text)) ?? unreadable(text, "a DOUBLE", fault);
}

export function textToPrecise<F>(text: string, scale: number, fault: Fault<F>): bigint | F {
  return parsePrecise(trimmed(text), scale) ?? unreadable(text, "a decimal number", fault);
}

export function textToTimestamp<F>(text: string, fault: Fault<F>): Timestamp | F {
  const time = parseCount(trimmed(text)) ?? parseTimestampLiteral(trimmed(text));
  return time ?? unreadable(text, "a TIMESTAMP", fault, "Read it with parse_timestamp().");
}

export function roundHalfEven(value: number): number {
  const up = Math.round(value);
  return (up - value === 0.5 && up % 2 !== 0 ? up - 1 : up) + 0;
}

export function roundToInt<F>(value: number | bigint, fault: Fault<F>): number | F {
  const whole = roundHalfEven(Number(value));
  return (whole | 0) === whole
    ? whole
    : fault.raise(`${excerpt(String(value))} does not fit INT`, "Cast it to a wider type.");
}

export function roundToLong<F>(value: number | bigint, fault: Fault<F>): Long | F {
  const whole = typeof value === "number" ? roundHalfEven(value) : value;
  if (Number.isSafeInteger(whole)) return whole;
  if ((typeof whole === "bigint" || Number.isFinite(whole)) && fitsLong(BigInt(whole))) return toLong(BigInt(whole));
  return fault.raise(`${excerpt(String(value))} does not fit BIGINT`, "Cast it to a wider type.");
}

export function doubleToFloat<F>(value: number, fault: Fault<F>): number | F {
  const single = Math.fround(value);
  return Number.isFinite(single) || !Number.isFinite(value)
    ? single
    : fault.raise(`${value} does not fit FLOAT`, "Keep it DOUBLE.");
}

export function isNotZero(value: Long): boolean {
  return value !== 0;
}

export function booleanToInt(value: boolean): number {
  return Number(value);
}

export function millisToTimestamp<F>(millis: Long, fault: Fault<F>): Timestamp | F {
  if (isValidMillis(millis)) return millis;
  return fault.raise(`${millis} ms from 1970 is beyond every TIMESTAMP`, "Check that the number is in milliseconds.");
}

export function notNull<T, F>(value: T, fault: Fault<F>): NonNullable<T> | F {
  return value ?? fault.absent();
}

/** TIMESTAMP + INTERVAL, to the nearest nanosecond. */
export function shiftTime<F>(time: Timestamp, amount: number, unitMillis: number, fault: Fault<F>): Timestamp | F {
  const shift = amount * unitMillis;
  const whole = Math.floor(shift);
  const nanos = nanosOf(time) + Math.round((shift - whole) * NANOS_PER_MILLI);
  const millis = millisOf(time) + whole + Math.floor(nanos / NANOS_PER_MILLI);
  if (isValidMillis(millis)) return timestampOf(millis, nanos % NANOS_PER_MILLI);
  return fault.raise(`a shift of ${shift} ms goes beyond every TIMESTAMP`, "Check the interval's unit.");
}

/**
 * TIMESTAMP + INTERVAL in months or years, on the calendar of UTC. As in PostgreSQL, a day that the month lacks becomes
 * its last, a fraction of a year is rounded to months, and a fraction of a month is of 30 days.
 */
export function shiftMonths<F>(time: Timestamp, amount: number, unitMonths: number, fault: Fault<F>): Timestamp | F {
  const exact = amount * unitMonths;
  const months = Math.abs(unitMonths) === 1 ? Math.trunc(exact) : roundHalfEven(exact);
  if (!(Math.abs(months) <= MOST_MONTHS))
    return fault.raise(`a shift of ${exact} months goes beyond every TIMESTAMP`, "Check the interval's unit.");
  const days = Math.floor(millisOf(time) / DAY);
  const date = dateOf(days);
  const index = 12 * date.year + date.month - 1 + months;
  const [year, month] = [Math.floor(index / 12), modulo(index, 12) + 1];
  const shift = daysOf(year, month, Math.min(date.day, daysInMonth(year, month))) - days;
  // Whole microseconds, since 0.1 * 30 is not exactly 3.
  const rest = Math.abs(unitMonths) === 1 ? Math.round((exact - months) * 30 * DAY * 1000) / 1000 : 0;
  const shifted = shiftTime(time, shift, DAY, fault);
  return rest === 0 || (typeof shifted !== "number" && typeof shifted !== "bigint")
    ? shifted
    : shiftTime(shifted as Timestamp, rest, 1, fault);
}
