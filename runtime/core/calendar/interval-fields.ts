// extract, of an INTERVAL.

import type { Interval } from "../values/interval.js";
import { intervalParts, MONTH_DAYS } from "../values/interval.js";
import { NANOS_PER_MILLI } from "../values/timestamp.js";
import { DAY, HOUR, MINUTE } from "./civil.js";

export const INTERVAL_FIELDS = [
  "year",
  "month",
  "day",
  "hour",
  "minute",
  "second",
  "epoch",
  "millisecond",
  "microsecond",
  "week",
  "quarter",
  "decade",
  "century",
  "millennium",
] as const;
export type IntervalField = (typeof INTERVAL_FIELDS)[number];

const YEAR_DAYS = 365.25;
const MONTHS_IN = { year: 12, decade: 120, century: 1200, millennium: 12_000 } as const;

export function extractOfInterval(field: IntervalField, interval: Interval): number {
  const [months, days, floored, nanos] = intervalParts(interval);
  // Each part of a negative time is negative, so it is counted from zero and not from the millisecond before.
  const borrow = floored < 0 && nanos > 0 ? 1 : 0;
  const millis = floored + borrow;
  const fine = nanos - borrow * NANOS_PER_MILLI;
  const ofMinute = (millis % MINUTE) * NANOS_PER_MILLI + fine;
  switch (field) {
    case "epoch": {
      const allDays = Math.trunc(months / 12) * YEAR_DAYS + (months % 12) * MONTH_DAYS + days;
      return ((allDays * DAY + millis) * 1000 + fine / 1000) / 1e6;
    }
    case "month":
      return (months % 12) | 0;
    case "quarter":
      return (((months % 12) / 3) | 0) + 1;
    case "week":
      return (days / 7) | 0;
    case "day":
      return days;
    case "hour":
      return (millis / HOUR) | 0;
    case "minute":
      return ((millis % HOUR) / MINUTE) | 0;
    case "second":
      return ofMinute / 1e9;
    case "millisecond":
      return ofMinute / 1e6;
    case "microsecond":
      return (ofMinute / 1000) | 0;
    default:
      return (months / MONTHS_IN[field]) | 0;
  }
}
