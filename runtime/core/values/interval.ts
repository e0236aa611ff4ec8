import { DAY, HOUR, modulo } from "../calendar/civil.js";
import { roundHalfEven, shiftMonths } from "./casts.js";
import type { Fault } from "./fault.js";
import { divisionByZero } from "./fault.js";
import type { Timestamp } from "./timestamp.js";
import { compareTimestamps, isValidMillis, millisOf, NANOS_PER_MILLI, nanosOf, timestampOf } from "./timestamp.js";

/**
 * INTERVAL. As in PostgreSQL, months, days and time are kept apart, and are compared as if a month had 30 days and a
 * day 24 hours. One that is only whole milliseconds is a `number`. `nanos` is below a millisecond, and never negative.
 */
export type Interval = number | IntervalParts;
export type IntervalParts = readonly [months: number, days: number, millis: number, nanos: number];

export const MONTH_DAYS = 30;
/** Of months, of days and of hours. */
const MOST_UNITS = 2 ** 31 - 1;

export function intervalOf(months: number, days: number, millis: number, nanos: number): Interval {
  const carry = Math.floor(nanos / NANOS_PER_MILLI);
  const rest = nanos - carry * NANOS_PER_MILLI;
  // `+ 0` turns -0 into 0.
  const whole = millis + carry + 0;
  return months === 0 && days === 0 && rest === 0 ? whole : [months + 0, days + 0, whole, rest + 0];
}

export function intervalParts(interval: Interval): IntervalParts {
  return typeof interval === "number" ? [0, 0, interval, 0] : interval;
}

export function isValidInterval(interval: Interval): boolean {
  const [months, days, millis] = intervalParts(interval);
  return Math.max(Math.abs(months), Math.abs(days), Math.abs(millis) / HOUR) <= MOST_UNITS;
}

export function intervalTotal<F>(total: Interval, fault: Fault<F>): Interval | F {
  return isValidInterval(total) ? total : fault.raise("the result is beyond every INTERVAL", "Check the units.");
}

/** The sum, which may be out of range until `intervalTotal` has checked it. */
export function addIntervalTotals(a: Interval, b: Interval): Interval {
  if (typeof a === "number" && typeof b === "number") return a + b;
  const [x, y] = [intervalParts(a), intervalParts(b)];
  return intervalOf(x[0] + y[0], x[1] + y[1], x[2] + y[2], x[3] + y[3]);
}

export function addIntervals<F>(a: Interval, b: Interval, fault: Fault<F>): Interval | F {
  return intervalTotal(addIntervalTotals(a, b), fault);
}

export function subtractIntervals<F>(a: Interval, b: Interval, fault: Fault<F>): Interval | F {
  return addIntervals(a, negateInterval(b), fault);
}

export function negateInterval(interval: Interval): Interval {
  const [months, days, millis, nanos] = intervalParts(interval);
  return intervalOf(-months, -days, -millis, -nanos);
}

/** As in PostgreSQL, a fraction of a month becomes days, to six places, and one of a day becomes whole microseconds. */
function fromFractions(months: number, days: number, millis: number, nanos: number): Interval {
  const monthDays = Math.round((months % 1) * MONTH_DAYS * 1e6) / 1e6;
  const spareMicros = Math.round(((days % 1) + (monthDays % 1)) * DAY * 1000);
  const spareDays = Math.trunc(spareMicros / (DAY * 1000));
  // Half of a microsecond goes to the even one, which whole milliseconds do not affect.
  const micros = roundHalfEven((millis % 1) * 1000 + nanos / 1000) + (spareMicros % (DAY * 1000));
  const wholeDays = Math.trunc(days) + Math.trunc(monthDays) + spareDays;
  return intervalOf(Math.trunc(months), wholeDays, Math.trunc(millis), micros * 1000);
}

function scaled(interval: Interval, scale: (part: number) => number): Interval {
  const [months, days, millis, nanos] = intervalParts(interval);
  const micros = millis * 1000 + nanos / 1000;
  // In one number, the time is rounded only once.
  return Number.isSafeInteger(millis * 1000) && Math.abs(scale(micros)) < 2 ** 43
    ? fromFractions(scale(months), scale(days), 0, scale(micros) * 1000)
    : fromFractions(scale(months), scale(days), scale(millis), scale(nanos));
}

export function multiplyInterval<F>(interval: Interval, factor: number, fault: Fault<F>): Interval | F {
  if (!Number.isInteger(factor))
    return intervalTotal(
      scaled(interval, (part) => part * factor),
      fault,
    );
  const [months, days, millis, nanos] = intervalParts(interval);
  return intervalTotal(intervalOf(months * factor, days * factor, millis * factor, nanos * factor), fault);
}

export function divideInterval<F>(interval: Interval, divisor: number, fault: Fault<F>): Interval | F {
  return divisor === 0
    ? divisionByZero(fault)
    : intervalTotal(
        scaled(interval, (part) => part / divisor),
        fault,
      );
}

export function intervalMean<F>(total: Interval, count: number, fault: Fault<F>): Interval | F {
  return divideInterval(total, count, fault);
}

/** So many of a unit, which has months, days or milliseconds. A fraction of a unit of several months is rounded to months. */
export function unitsOf(amount: number, months: number, days: number, millis: number): Interval {
  return fromFractions(
    months > 1 ? roundHalfEven(amount * months) : amount * months,
    amount * days,
    amount * millis,
    0,
  );
}

export function makeInterval<F>(
  amount: number,
  months: number,
  days: number,
  millis: number,
  fault: Fault<F>,
): Interval | F {
  return intervalTotal(unitsOf(amount, months, days, millis), fault);
}

/** Every 24 hours of it are a day. */
export function subtractTimestamps(later: Timestamp, earlier: Timestamp): Interval {
  if (typeof later === "number" && typeof earlier === "number" && Math.abs(later - earlier) < DAY)
    return later - earlier;
  if (compareTimestamps(later, earlier) < 0) return negateInterval(subtractTimestamps(earlier, later));
  const [to, from] = [millisOf(later), millisOf(earlier)];
  const nanos = nanosOf(later) - nanosOf(earlier);
  const millis = modulo(to, DAY) - modulo(from, DAY);
  const borrow = millis < 0 || (millis === 0 && nanos < 0) ? 1 : 0;
  return intervalOf(0, Math.floor(to / DAY) - Math.floor(from / DAY) - borrow, millis + borrow * DAY, nanos);
}

/** TIMESTAMP ± INTERVAL: first the months, on the calendar of UTC, and then the rest. */
export function shiftByInterval<F>(time: Timestamp, interval: Interval, sign: number, fault: Fault<F>): Timestamp | F {
  const [months, days, millis, nanos] = intervalParts(interval);
  const start = months === 0 ? time : shiftMonths(time, months, sign, fault);
  if (typeof start !== "number" && typeof start !== "bigint") return start;
  const fine = nanosOf(start as Timestamp) + sign * nanos;
  const end = millisOf(start as Timestamp) + sign * (days * DAY + millis) + Math.floor(fine / NANOS_PER_MILLI);
  if (isValidMillis(end)) return timestampOf(end, modulo(fine, NANOS_PER_MILLI));
  return fault.raise("the shift goes beyond every TIMESTAMP", "Check the interval's unit.");
}

export function compareIntervals(a: Interval, b: Interval): number {
  if (typeof a === "number" && typeof b === "number") return a - b;
  const [x, y] = [intervalParts(a), intervalParts(b)];
  const days = (x[0] - y[0]) * MONTH_DAYS + x[1] - y[1] + Math.floor(x[2] / DAY) - Math.floor(y[2] / DAY);
  return days || modulo(x[2], DAY) - modulo(y[2], DAY) || x[3] - y[3];
}

/** The length, in a form that `===` finds the same for equal intervals: milliseconds if it can, or else nanoseconds. */
export function intervalKey(interval: Interval | null): number | bigint | null {
  if (interval === null || typeof interval === "number") return interval;
  const [months, days, millis, nanos] = interval;
  const length = BigInt(months * MONTH_DAYS + days) * BigInt(DAY) + BigInt(millis);
  return nanos === 0 && Number.isSafeInteger(Number(length))
    ? Number(length)
    : length * BigInt(NANOS_PER_MILLI) + BigInt(nanos);
}
