// time_bucket, with DuckDB's meaning.

import { Problem } from "../functions/problem.js";
import type { Fault } from "../values/fault.js";
import type { Interval } from "../values/interval.js";
import { intervalParts, shiftByInterval } from "../values/interval.js";
import type { Timestamp } from "../values/timestamp.js";
import { millisOf, nanosOf } from "../values/timestamp.js";
import { DAY, dateOf, daysOf, modulo } from "./civil.js";
import { checkedTimestamp } from "./local-time.js";
import type { Zone } from "./zone.js";
import { firstInstantAt, UTC } from "./zone.js";

/** Buckets of months are counted from 2000-01-01, and all others from the Monday after it. */
const MONTHS_ORIGIN = 946_684_800_000;
export const WEEKS_ORIGIN = 946_857_600_000;

/** Why the interval is no bucket's width, if it is not. */
export function widthProblem(width: Interval): Problem | undefined {
  const [months, days, millis, nanos] = intervalParts(width);
  if (months !== 0 && (days !== 0 || millis !== 0 || nanos !== 0))
    return new Problem(0, "a bucket's width cannot mix months with days or time", "write it in one unit");
  if (nanos !== 0)
    return new Problem(0, "a bucket's width must be whole milliseconds", "date_trunc() has microseconds");
  return months > 0 || days * DAY + millis > 0
    ? undefined
    : new Problem(0, "a bucket's width must be above zero", "write it like INTERVAL '5 minutes'");
}

export function monthIndexOf(millis: number): number {
  const { year, month } = dateOf(Math.floor(millis / DAY));
  return 12 * year + month - 1;
}

export function startOfMonth(index: number): number {
  return daysOf(Math.floor(index / 12), modulo(index, 12) + 1, 1) * DAY;
}

export function defaultOrigin(width: Interval): number {
  return intervalParts(width)[0] === 0 ? WEEKS_ORIGIN : MONTHS_ORIGIN;
}

/** Of the origin of buckets of months, only the month counts. */
function bucketStart(width: Interval, millis: number, origin: number): number {
  if (typeof width === "number") return millis - modulo(millis - origin, width);
  const [months, days, rest] = width;
  if (months === 0) return bucketStart(days * DAY + rest, millis, origin);
  const index = monthIndexOf(millis);
  return startOfMonth(index - modulo(index - monthIndexOf(origin), months));
}

function problemOf(width: Interval): Problem | undefined {
  return typeof width === "number" && width > 0 ? undefined : widthProblem(width);
}

export function bucketFromOrigin<F>(
  width: Interval,
  time: Timestamp,
  origin: Timestamp,
  fault: Fault<F>,
): Timestamp | F {
  const problem = problemOf(width);
  if (problem !== undefined) return problem.raise(fault);
  const nanos = typeof width === "number" || width[0] === 0 ? nanosOf(origin) : 0;
  const millis = millisOf(time) - (nanosOf(time) < nanos ? 1 : 0);
  return checkedTimestamp(bucketStart(width, millis, millisOf(origin)), nanos, fault);
}

export function bucketWithOffset<F>(
  width: Interval,
  time: Timestamp,
  offset: Interval,
  fault: Fault<F>,
): Timestamp | F {
  const isTime = (value: unknown): value is Timestamp => typeof value === "number" || typeof value === "bigint";
  const shifted = shiftByInterval(time, offset, -1, fault);
  const start = isTime(shifted) ? bucketFromOrigin(width, shifted, defaultOrigin(width), fault) : shifted;
  return isTime(start) ? shiftByInterval(start, offset, 1, fault) : start;
}

/** Buckets of days or months follow the zone's clocks. Any others have one length, and only their origin is the zone's. */
export function followsClocks(width: Interval): boolean {
  return typeof width !== "number" && width[2] === 0;
}

export function bucketInZone<F>(width: Interval, time: Timestamp, fault: Fault<F>, zone: Zone = UTC): Timestamp | F {
  if (!followsClocks(width)) return bucketFromOrigin(width, time, firstInstantAt(WEEKS_ORIGIN, zone), fault);
  const problem = problemOf(width);
  if (problem !== undefined) return problem.raise(fault);
  const millis = millisOf(time);
  const start = bucketStart(width, millis + zone.offsetAt(millis), defaultOrigin(width));
  return checkedTimestamp(firstInstantAt(start, zone), 0, fault);
}
