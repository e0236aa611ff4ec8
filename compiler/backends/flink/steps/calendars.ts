// The calendars of the plan's windows, in the few terms that a job has.

import { axisOf, FIRST_MONDAY } from "../../../../runtime/operators/windows/time-axis.js";
import type { HopShape } from "../../../../runtime/operators/windows/window-shape.js";
import { fixedOffset } from "../expressions/time-text.js";

/** Windows of whole months. One begins in the month `first`, counted from FIRST_YEAR, on clocks that are `offset` ahead of UTC. */
export interface Months {
  readonly width: number;
  readonly every: number;
  readonly first: number;
  readonly offset: number;
}

/** Undefined unless the windows are of whole months. */
export function monthsOf({ calendar }: HopShape): Months | undefined {
  if (calendar?.unit === "month") return { width: calendar.width, every: calendar.every, first: 0, offset: 0 };
  if (calendar?.unit !== "local" || !calendar.inMonths) return undefined;
  const { length, origin, zone } = calendar;
  const first = axisOf({ unit: "month", width: 1, every: 1 }).positionOf(origin);
  return { width: length, every: length, first, offset: fixedOffset(zone) ?? 0 };
}

/** A moment at which one of the windows begins. They are not of months, and the clocks of their zone do not change. */
export function originOf({ calendar }: HopShape): number {
  if (calendar?.unit === "local") return calendar.origin - (fixedOffset(calendar.zone) ?? 0);
  return calendar?.unit === "week" ? FIRST_MONDAY : calendar?.unit === "offset" ? calendar.origin : 0;
}
