// date_trunc and extract, with PostgreSQL's meanings.
import type { Fault } from "../values/fault.js";
import { isValidMillis, millisOf, NANOS_PER_MILLI, nanosOf, type Timestamp, timestampOf } from "../values/timestamp.js";
import { DAY, dateOf, dayOfYear, daysOf, HOUR, MINUTE, modulo, SECOND, weekdayOf } from "./civil.js";
import { firstInstantAt, UTC, type Zone } from "./zone.js";

export const TIME_UNITS = [
  "microsecond",
  "millisecond",
  "second",
  "minute",
  "hour",
  "day",
  "week",
  "month",
  "quarter",
  "year",
  "decade",
  "century",
  "millennium",
] as const;
export const TIME_FIELDS = [
  "year",
  "month",
  "day",
  "hour",
  "minute",
  "second",
  "dow",
  "doy",
  "week",
  "quarter",
  "epoch",
  "isodow",
  "isoyear",
  "millisecond",
  "microsecond",
  "decade",
  "century",
  "millennium",
  "julian",
  "timezone",
  "timezone_hour",
  "timezone_minute",
] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];
export type TimePart = (typeof TIME_FIELDS)[number];

const JULIAN_DAY_OF_1970 = 2_440_588;

function floorTo(value: number, step: number): number {
  return value - modulo(value, step);
}

/** Centuries and millennia begin with a year that ends in 1, and decades with one that ends in 0. */
function firstDay(unit: TimeUnit, days: number): number {
  if (unit === "day") return days;
  if (unit === "week") return days - weekdayOf(days) + 1;
  const { year, month } = dateOf(days);
  if (unit === "month") return daysOf(year, month, 1);
  if (unit === "quarter") return daysOf(year, floorTo(month - 1, 3) + 1, 1);
  if (unit === "year") return daysOf(year, 1, 1);
  return daysOf(unit === "decade" ? floorTo(year, 10) : floorTo(year - 1, unit === "century" ? 100 : 1000) + 1, 1, 1);
}

export function truncateTime<F>(unit: TimeUnit, time: Timestamp, fault: Fault<F>, zone: Zone = UTC): Timestamp | F {
  const millis = millisOf(time);
  if (unit === "microsecond") return timestampOf(millis, floorTo(nanosOf(time), 1000));
  if (unit === "millisecond") return millis;
  const local = millis + zone.offsetAt(millis);
  // Below a day the offset is kept, so that the two passes of a repeated hour stay apart.
  const length = unit === "second" ? SECOND : unit === "minute" ? MINUTE : unit === "hour" ? HOUR : undefined;
  const start =
    length === undefined
      ? firstInstantAt(firstDay(unit, Math.floor(local / DAY)) * DAY, zone)
      : millis - modulo(local, length);
  return isValidMillis(start)
    ? start
    : fault.raise("the result is before the earliest TIMESTAMP", "Check the input's times.");
}

export function extractPart(field: TimePart, time: Timestamp, zone: Zone = UTC): number {
  const millis = millisOf(time);
  const offset = zone.offsetAt(millis);
  const days = Math.floor((millis + offset) / DAY);
  const ofDay = millis + offset - days * DAY;
  switch (field) {
    case "hour":
      return Math.floor(ofDay / HOUR);
    case "minute":
      return Math.floor(ofDay / MINUTE) % 60;
    case "second":
      return ((ofDay % MINUTE) * NANOS_PER_MILLI + nanosOf(time)) / 1e9;
    case "millisecond":
      return ((ofDay % MINUTE) * NANOS_PER_MILLI + nanosOf(time)) / 1e6;
    case "microsecond":
      return (ofDay % MINUTE) * 1000 + Math.floor(nanosOf(time) / 1000);
    case "epoch":
      return typeof time === "number" ? time / SECOND : Number(`${time}e-9`);
    case "julian":
      return JULIAN_DAY_OF_1970 + days + (ofDay + nanosOf(time) / NANOS_PER_MILLI) / DAY;
    case "timezone":
      return offset / SECOND;
    case "timezone_hour":
      return (offset / HOUR) | 0;
    case "timezone_minute":
      return ((offset % HOUR) / MINUTE) | 0;
    default:
      return partOfDate(field, days);
  }
}

/** There is no year, century or millennium 0: the one before 1 is -1. */
function skipZero(count: number): number {
  return count > 0 ? count : count - 1;
}

function partOfDate(field: TimePart, days: number): number {
  if (field === "dow") return weekdayOf(days) % 7;
  if (field === "isodow") return weekdayOf(days);
  if (field === "doy") return dayOfYear(days);
  // An ISO week belongs to the year of its Thursday.
  if (field === "week") return Math.ceil(dayOfYear(days - weekdayOf(days) + 4) / 7);
  if (field === "isoyear") return skipZero(dateOf(days - weekdayOf(days) + 4).year);
  const { year, month, day } = dateOf(days);
  if (field === "day") return day;
  if (field === "month") return month;
  if (field === "quarter") return Math.ceil(month / 3);
  if (field === "decade") return Math.floor(year / 10);
  return skipZero(field === "year" ? year : Math.ceil(year / (field === "century" ? 100 : 1000)));
}
