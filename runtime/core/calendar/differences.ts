// How far apart two times are, in the units of the calendar of UTC.

import { roundToLong, shiftMonths } from "../values/casts.js";
import { timestampToDate } from "../values/date.js";
import type { Fault } from "../values/fault.js";
import type { Interval } from "../values/interval.js";
import { intervalOf, negateInterval } from "../values/interval.js";
import type { Long } from "../values/long.js";
import { subtractLong } from "../values/long.js";
import { QUIET_FAULT } from "../values/quiet-fault.js";
import type { Timestamp } from "../values/timestamp.js";
import { compareTimestamps, millisOf, nanosOf } from "../values/timestamp.js";
import { DAY, dateOf, daysInMonth, MAX_MILLIS, modulo } from "./civil.js";
import type { TimeUnit } from "./parts.js";
import { monthIndexOf } from "./time-bucket.js";

const MONTHS_IN: Readonly<Partial<Record<TimeUnit, number>>> = {
  month: 1,
  quarter: 3,
  year: 12,
  decade: 120,
  century: 1200,
  millennium: 12_000,
};
const MICROS_IN: Readonly<Partial<Record<TimeUnit, number>>> = {
  microsecond: 1,
  millisecond: 1000,
  second: 1e6,
  minute: 6e7,
  hour: 3.6e9,
  day: 8.64e10,
  week: 6.048e11,
};

function microsOf(time: Timestamp): bigint {
  return BigInt(millisOf(time)) * 1000n + BigInt(Math.floor(nanosOf(time) / 1000));
}

/** DuckDB's `date_diff`: how many times a unit begins between the two. Weeks are whole runs of seven dates. */
export function unitsBegun<F>(unit: TimeUnit, start: Timestamp, end: Timestamp, fault: Fault<F>): Long | F {
  if (unit === "microsecond") return roundToLong(microsOf(end) - microsOf(start), fault);
  const [months, from, to] = [MONTHS_IN[unit], millisOf(start), millisOf(end)];
  if (months !== undefined) return Math.floor(monthIndexOf(to) / months) - Math.floor(monthIndexOf(from) / months);
  if (unit === "week") return ((timestampToDate(end) - timestampToDate(start)) / 7) | 0;
  const length = (MICROS_IN[unit] as number) / 1000;
  return subtractLong(Math.floor(to / length), Math.floor(from / length), fault);
}

/** DuckDB's `date_sub`: how many whole units lie between the two. A month from the 31st is over on the last day of the next. */
export function wholeUnits<F>(unit: TimeUnit, start: Timestamp, end: Timestamp, fault: Fault<F>): Long | F {
  const months = MONTHS_IN[unit];
  if (months === undefined)
    return roundToLong((microsOf(end) - microsOf(start)) / BigInt(MICROS_IN[unit] as number), fault);
  const sign = compareTimestamps(start, end) > 0 ? -1 : 1;
  const [from, to] = sign < 0 ? [end, start] : [start, end];
  const begun = monthIndexOf(millisOf(to)) - monthIndexOf(millisOf(from));
  const isOver = compareTimestamps(shiftMonths(from, begun, 1, QUIET_FAULT) ?? MAX_MILLIS, to) <= 0;
  return ((sign * (isOver ? begun : begun - 1)) / months) | 0;
}

/** PostgreSQL's `age`: each field less the other's, where a month that is borrowed has the days of the earlier time's. */
export function ageAt(later: Timestamp, earlier: Timestamp): Interval {
  if (compareTimestamps(later, earlier) < 0) return negateInterval(ageAt(earlier, later));
  const [to, from] = [dateOf(timestampToDate(later)), dateOf(timestampToDate(earlier))];
  const millis = modulo(millisOf(later), DAY) - modulo(millisOf(earlier), DAY);
  const nanos = nanosOf(later) - nanosOf(earlier);
  const borrowedDay = millis < 0 || (millis === 0 && nanos < 0) ? 1 : 0;
  const days = to.day - from.day - borrowedDay;
  const borrowedMonth = days < 0 ? 1 : 0;
  const months = 12 * (to.year - from.year) + to.month - from.month - borrowedMonth;
  return intervalOf(
    months,
    days + borrowedMonth * daysInMonth(from.year, from.month),
    millis + borrowedDay * DAY,
    nanos,
  );
}
