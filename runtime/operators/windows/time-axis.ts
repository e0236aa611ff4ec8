import { DAY, dateOf, daysOf, modulo } from "../../core/calendar/civil.js";
import type { Calendar } from "./window-shape.js";

/** Weeks and months count from the first Monday and the first month of this year, as in DuckDB's `time_bucket`. */
export const FIRST_YEAR = 2000;
export const FIRST_MONDAY = daysOf(FIRST_YEAR, 1, 3) * DAY;

/** A scale on which a window's buckets are all equally wide, and one begins at 0. Infinite times stay infinite. */
export interface TimeAxis {
  /** The whole position at which a time lies. */
  positionOf(time: number): number;
  /** The first moment of a position. */
  timeAt(position: number): number;
}

export function axisOf(calendar: Calendar | undefined): TimeAxis {
  if (calendar?.unit === "month") return new MonthAxis();
  return new MillisecondAxis(calendar === undefined ? 0 : FIRST_MONDAY);
}

class MillisecondAxis implements TimeAxis {
  constructor(private readonly origin: number) {}

  positionOf(time: number): number {
    return time - this.origin;
  }

  timeAt(position: number): number {
    return position + this.origin;
  }
}

class MonthAxis implements TimeAxis {
  positionOf(time: number): number {
    if (!Number.isFinite(time)) return time;
    const { year, month } = dateOf(Math.floor(time / DAY));
    return 12 * (year - FIRST_YEAR) + month - 1;
  }

  timeAt(position: number): number {
    if (!Number.isFinite(position)) return position;
    return daysOf(FIRST_YEAR + Math.floor(position / 12), modulo(position, 12) + 1, 1) * DAY;
  }
}

/** The most milliseconds that so many months in a row can have. */
export function longestMonths(count: number): number {
  const axis = new MonthAxis();
  const lengths = Array.from({ length: 48 }, (_, first) => axis.timeAt(first + count) - axis.timeAt(first));
  return Math.max(...lengths);
}
