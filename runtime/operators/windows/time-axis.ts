import { DAY, dateOf, daysOf, modulo } from "../../core/calendar/civil.js";
import type { Zone } from "../../core/calendar/zone.js";
import { instantsAt, zoneNamed } from "../../core/calendar/zone.js";
import type { Calendar, LocalCalendar } from "./window-shape.js";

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
  if (calendar?.unit === "local") return new LocalAxis(calendar);
  return new MillisecondAxis(calendar?.unit === "week" ? FIRST_MONDAY : (calendar?.origin ?? 0));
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

/** The least whole number in (low, high] for which the test holds. It must hold for all after that one. */
function firstWhere(low: number, high: number, test: (value: number) => boolean): number {
  let [before, found] = [low, high];
  while (found - before > 1) {
    const middle = before + Math.floor((found - before) / 2);
    if (test(middle)) found = middle;
    else before = middle;
  }
  return found;
}

/**
 * A position for each bucket of local time. When the clocks are put back, the buckets that come twice share the position
 * of the last of them, so that positions never go back. The rows' own keys still tell those buckets apart.
 */
class LocalAxis implements TimeAxis {
  private readonly zone: Zone;
  private readonly units: TimeAxis;
  private readonly first: number;
  /** How long after the start of its unit the origin is. */
  private readonly offset: number;
  private readonly length: number;

  constructor({ zone, origin, length, inMonths }: LocalCalendar) {
    this.zone = zoneNamed(zone);
    this.units = inMonths ? new MonthAxis() : new MillisecondAxis(0);
    this.first = this.units.positionOf(origin);
    this.offset = origin - this.units.timeAt(this.first);
    this.length = length;
  }

  positionOf(time: number): number {
    if (!Number.isFinite(time)) return time;
    const position = this.bucketAt(time + this.zone.offsetAt(time));
    const end = this.localStart(position + 1);
    if (!this.comesTwice(end)) return position;
    return (
      firstWhere(position + 1, this.bucketAt(end + DAY) + 1, (later) => !this.comesTwice(this.localStart(later))) - 1
    );
  }

  timeAt(position: number): number {
    if (!Number.isFinite(position)) return position;
    const local = this.localStart(position);
    const offset = this.zone.steadyOffset(local);
    if (offset !== undefined) return local - offset;
    const earliest = this.localStart(position - 1) - 2 * DAY;
    return firstWhere(earliest, local + DAY, (time) => this.positionOf(time) >= position);
  }

  private bucketAt(local: number): number {
    return Math.floor((this.units.positionOf(local - this.offset) - this.first) / this.length);
  }

  private localStart(position: number): number {
    return this.units.timeAt(this.first + position * this.length) + this.offset;
  }

  /** Whether the clocks pass from before this local time to it twice. */
  private comesTwice(local: number): boolean {
    const { zone } = this;
    return (
      zone.steadyOffset(local) === undefined && [local - 1, local].every((each) => instantsAt(each, zone).length > 1)
    );
  }
}

/** The most milliseconds that so many months in a row can have. */
export function longestMonths(count: number): number {
  const axis = new MonthAxis();
  const lengths = Array.from({ length: 48 }, (_, first) => axis.timeAt(first + count) - axis.timeAt(first));
  return Math.max(...lengths);
}
