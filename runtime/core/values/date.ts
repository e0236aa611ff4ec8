// DATE is a `number` of days since 1970-01-01, in the range of TIMESTAMP.

import { DAY, dateOf, daysInMonth, daysOf, MAX_MILLIS } from "../calendar/civil.js";
import { commonScanner } from "../calendar/common-forms.js";
import { ABSENT, TimeFields, type TimeScanner } from "../calendar/fields.js";
import { patternScanner } from "../calendar/scan-pattern.js";
import { excerpt } from "../printable.js";
import type { Fault } from "./fault.js";
import type { Long } from "./long.js";
import type { Timestamp } from "./timestamp.js";
import { millisOf } from "./timestamp.js";

const ISO_DATE = /^(?:(\d{4}|[+-]\d{6})-(\d\d?)-(\d\d?)|(\d{4})(\d\d)(\d\d))$/;
const TIME_OF_DAY = "T00:00:00.000Z";
const scanCommon = /* @__PURE__ */ commonScanner();
const fields = /* @__PURE__ */ new TimeFields();

export function isValidDate(days: number): boolean {
  return Math.abs(days) <= MAX_MILLIS / DAY;
}

export function dateToText(days: number): string {
  return new Date(days * DAY).toISOString().slice(0, -TIME_OF_DAY.length);
}

function calendarDate(year: number, month: number, day: number): number | undefined {
  if (month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return undefined;
  const days = Math.abs(year) < 1e6 ? daysOf(year, month, day) : Number.NaN;
  return isValidDate(days) ? days : undefined;
}

function scanDate(scan: TimeScanner, text: string): number | undefined {
  if (!scan(text, 0, text.length, fields) || fields.year === ABSENT) return undefined;
  const days = Math.floor(fields.localIn(fields.year) / DAY);
  return isValidDate(days) ? days : undefined;
}

/** Reads any common form that has a year. As in PostgreSQL, a time of day and a zone after the date are dropped. */
export function parseDate(text: string): number | undefined {
  const match = ISO_DATE.exec(text);
  if (match === null) return scanDate(scanCommon, text);
  const at = match[1] === undefined ? 4 : 1;
  return calendarDate(Number(match[at]), Number(match[at + 1]), Number(match[at + 2]));
}

export function dateParser(pattern: string): (text: string) => number | undefined {
  const scan = patternScanner(pattern);
  return (text) => scanDate(scan, text);
}

export function textToDate<F>(text: string, fault: Fault<F>): number | F {
  return parseDate(text.trim()) ?? fault.raise(`${excerpt(text)} is not a DATE`, "Read it with parse_timestamp().");
}

export function dateToTimestamp(days: number): Timestamp {
  return days * DAY;
}

export function timestampToDate(time: Timestamp): number {
  return Math.floor(millisOf(time) / DAY);
}

export function shiftDate<F>(days: number, count: Long, sign: number, fault: Fault<F>): number | F {
  const shifted = days + sign * Number(count);
  return isValidDate(shifted)
    ? shifted
    : fault.raise(`a shift of ${count} days goes beyond every DATE`, "Check that the number is of days.");
}

export function daysBetween(later: number, earlier: number): number {
  return later - earlier;
}

export function makeDate<F>(year: Long, month: Long, day: Long, fault: Fault<F>): number | F {
  return (
    calendarDate(Number(year), Number(month), Number(day)) ??
    fault.raise(`the calendar has no day ${year}-${month}-${day}`, "The arguments are the year, the month and the day.")
  );
}

export function lastDayOfMonth<F>(time: Timestamp, fault: Fault<F>): number | F {
  const { year, month } = dateOf(timestampToDate(time));
  return makeDate(year, month, daysInMonth(year, month), fault);
}
