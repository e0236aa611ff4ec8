// The windows that `date_trunc`, `time_bucket` and a cast to DATE stand for.

import { DAY, HOUR } from "../../../runtime/core/calendar/civil.js";
import { isFixed, zoneNamed } from "../../../runtime/core/calendar/zone.js";
import { longestMonths } from "../../../runtime/operators/windows/time-axis.js";
import type { HopShape } from "../../../runtime/operators/windows/window-shape.js";
import type { Expr } from "../../ir/plan.js";
import { bucketOf } from "../../library/calendar/buckets.js";

/** The value is from `least` to `most` milliseconds after `time`, and is the same only within one of the windows. */
export interface BucketWindow {
  readonly time: Expr;
  readonly window: HopShape;
  readonly least: number;
  readonly most: number;
}

/** The most by which a change of the clocks lengthens a window, which may have to take in a repeated hour. */
const CLOCK_CHANGE = 2 * HOUR;
const SHORTEST_MONTH = 28 * DAY;

export function tumbling(width: number, origin: number = 0): HopShape {
  return { kind: "hop", width, every: width, ...(origin % width !== 0 && { calendar: { unit: "offset", origin } }) };
}

/** The least and the most milliseconds that a window can last. */
export function lengthRange({ width, calendar }: HopShape): [shortest: number, longest: number] {
  const months =
    calendar?.unit === "month" ? calendar.width : calendar?.unit === "local" && calendar.inMonths ? calendar.length : 0;
  const [shortest, longest] = months === 0 ? [width, width] : [months * SHORTEST_MONTH, longestMonths(months)];
  const change = calendar?.unit === "local" && !isFixed(zoneNamed(calendar.zone)) ? CLOCK_CHANGE : 0;
  return [Math.max(1, shortest - change), longest + change];
}

export function bucketWindowOf(expr: Expr): BucketWindow | undefined {
  const bucket = bucketOf(expr);
  if (bucket === undefined) return undefined;
  const { time, width, months, origin, zone } = bucket;
  const calendar = {
    unit: "local",
    zone: zone ?? "UTC",
    origin,
    length: months ?? width,
    inMonths: months !== undefined,
  } as const;
  const window = zone === null && months === undefined ? tumbling(width, origin) : { ...tumbling(width), calendar };
  // The value may be a local time, which is the instant plus the zone's offset in that half of some year.
  const own = zoneNamed(calendar.zone);
  const offsets = Array.from({ length: zone === null ? 0 : 140 }, (_, half) => own.offsetAt(half * 182.625 * DAY));
  return { time, window, least: 1 - lengthRange(window)[1] + Math.min(0, ...offsets), most: Math.max(0, ...offsets) };
}
