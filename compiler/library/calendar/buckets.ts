// Recognises the expressions that put a time in one of a row of buckets, so that grouping by one can be a window.

import { DAY, daysOf, HOUR, MINUTE, SECOND } from "../../../runtime/core/calendar/civil.js";
import { TIME_UNITS, type TimeUnit } from "../../../runtime/core/calendar/parts.js";
import {
  defaultOrigin,
  followsClocks,
  monthIndexOf,
  startOfMonth,
  WEEKS_ORIGIN,
} from "../../../runtime/core/calendar/time-bucket.js";
import { firstInstantAt, zoneNamed } from "../../../runtime/core/calendar/zone.js";
import type { Interval } from "../../../runtime/core/values/interval.js";
import { intervalParts, MONTH_DAYS } from "../../../runtime/core/values/interval.js";
import { constantsOf } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import { foldExpression } from "../fold-constants.js";
import { namedChoice } from "./functions.js";
import { FROM_LOCAL_TIME, TO_LOCAL_TIME } from "./operators.js";
import { BUCKET_FROM_ORIGIN, BUCKET_WITH_OFFSET, TIME_BUCKET } from "./primitives.js";

export interface Bucket {
  readonly time: Expr;
  /** In milliseconds. A month is 30 days. */
  readonly width: number;
  readonly months?: number;
  /** A local time, in milliseconds, at which some bucket starts. */
  readonly origin: number;
  /** The zone whose clocks the buckets follow; null for UTC. */
  readonly zone: string | null;
}

type Shape = Pick<Bucket, "width" | "months" | "origin">;

function ofMonths(months: number, origin: number = 0): Shape {
  return { width: months * MONTH_DAYS * DAY, months, origin };
}

const YEAR_2001 = daysOf(2001, 1, 1) * DAY;
const TRUNCATIONS: Readonly<Record<TimeUnit, Shape | undefined>> = {
  microsecond: undefined,
  millisecond: { width: 1, origin: 0 },
  second: { width: SECOND, origin: 0 },
  minute: { width: MINUTE, origin: 0 },
  hour: { width: HOUR, origin: 0 },
  day: { width: DAY, origin: 0 },
  week: { width: 7 * DAY, origin: WEEKS_ORIGIN },
  month: ofMonths(1),
  quarter: ofMonths(3),
  year: ofMonths(12),
  decade: ofMonths(120),
  century: ofMonths(1200, YEAR_2001),
  millennium: ofMonths(12_000, YEAR_2001),
};

/** Two times have the same value of the expression exactly when they are in the same bucket. Undefined for any other. */
export function bucketOf(expr: Expr): Bucket | undefined {
  if (expr.kind === "promote") return expr.type.kind === "TIMESTAMP" ? bucketOf(expr.args[0]) : undefined;
  if (expr.kind === "cast") {
    const [time] = expr.args;
    if (expr.type.kind !== "DATE" || time.type.kind !== "TIMESTAMP") return undefined;
    const inner = startsAtMidnight(time) ? bucketOf(time) : undefined;
    return inner ?? over(time, TRUNCATIONS.day);
  }
  if (expr.kind !== "call") return undefined;
  const [first, time] = expr.args as [Expr, Expr];
  const constants = constantsOf(expr.args.map(foldExpression));
  if (expr.name === FROM_LOCAL_TIME.name || expr.name === TO_LOCAL_TIME.name) {
    const inner = bucketOf(first);
    return inner?.zone === constants[1] ? inner : undefined;
  }
  const [size, , third] = constants;
  if (size === undefined || size === null || (expr.args.length > 2 && (third ?? null) === null)) return undefined;
  switch (expr.name) {
    case "date_trunc":
      return over(time, TRUNCATIONS[namedChoice(constants, TIME_UNITS) as TimeUnit], third as string | undefined);
    case TIME_BUCKET.name: {
      const [width, zone] = [size as Interval, third as string | undefined];
      if (zone === undefined || followsClocks(width)) return over(time, shapeOf(width, defaultOrigin(width)), zone);
      return over(time, shapeOf(width, firstInstantAt(WEEKS_ORIGIN, zoneNamed(zone))));
    }
    case BUCKET_FROM_ORIGIN.name:
      return typeof third === "number" ? over(time, shapeOf(size as Interval, third)) : undefined;
    case BUCKET_WITH_OFFSET.name:
      return over(time, withOffset(shapeOf(size as Interval, defaultOrigin(size as Interval)), third as Interval));
    default:
      return undefined;
  }
}

function shapeOf(width: Interval, origin: number): Shape {
  const [months, days, millis] = intervalParts(width);
  return months === 0 ? { width: days * DAY + millis, origin } : ofMonths(months, startOfMonth(monthIndexOf(origin)));
}

/** Buckets of months can move only by months, and others only by a fixed length. */
function withOffset(shape: Shape, offset: Interval): Shape | undefined {
  const [months, days, millis, nanos] = intervalParts(offset);
  const length = days * DAY + millis;
  if (nanos !== 0 || (shape.months === undefined ? months : length) !== 0) return undefined;
  return { ...shape, origin: months === 0 ? shape.origin + length : startOfMonth(monthIndexOf(shape.origin) + months) };
}

/** Buckets of a local time follow the clocks of its zone. */
function over(time: Expr, shape: Shape | undefined, zone?: string): Bucket | undefined {
  if (shape === undefined) return undefined;
  const isLocal = zone === undefined && time.kind === "call" && time.name === TO_LOCAL_TIME.name;
  const [, own] = isLocal ? constantsOf(time.args) : [];
  return isLocal && typeof own === "string"
    ? { ...shape, time: time.args[0] as Expr, zone: own }
    : { ...shape, time, zone: zone ?? null };
}

/** Whether the expression gives the starts of buckets of whole days, as a clock shows them, so that each has its own date. */
function startsAtMidnight(expr: Expr): boolean {
  const bucket = bucketOf(expr);
  if (bucket === undefined || bucket.width % DAY !== 0) return false;
  if (expr.kind !== "call" || bucket.zone === null) return true;
  return expr.name !== FROM_LOCAL_TIME.name && expr.args[2]?.type.kind !== "STRING";
}
