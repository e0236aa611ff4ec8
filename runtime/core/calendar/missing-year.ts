// Gives a year to a time that has none, such as syslog's.
import { DAY, dateOf, daysOf, isLeapYear } from "./civil.js";
import type { TimeFields } from "./fields.js";

/** How far a time may be ahead of the clock that stamped its file, for a wrong clock or zone. */
export const LEAD = 7 * DAY;
/** A time this near to the one before it belongs beside it, whatever else is known. */
const NEAR = 60 * DAY;
const HALF_YEAR = 183 * DAY;

/** When the twelve months begin that `timestamp.year` names: `2024`, or `2024-07` for those from that July. */
export function yearStart(year: string): number | undefined {
  const match = /^(\d{4})(?:-(0[1-9]|1[0-2]))?$/.exec(year);
  return match === null ? undefined : daysOf(Number(match[1]), Number(match[2] ?? 1), 1) * DAY;
}

/** Roughly where the time would fall in a year, even one that lacks its date. */
function placeIn(year: number, { month, day, dayOfYear }: TimeFields): number {
  return daysOf(year, month, Math.max(day, dayOfYear)) * DAY;
}

/** The first year that puts the time on or after the day of `from`. */
function yearFrom(from: number, fields: TimeFields): number {
  const days = Math.floor(from / DAY);
  const { year } = dateOf(days);
  return placeIn(year, fields) >= days * DAY ? year : year + 1;
}

/** The last year that does not put the time well after `written`. */
export function yearUntil(written: number, fields: TimeFields): number {
  return yearFrom(written + LEAD, fields) - 1;
}

/** The last time, and its year. */
export interface YearsSoFar {
  year: number;
  place: number;
}

/** The year of each time of one log, from the time before it where that is near. */
export class YearTracker {
  /** The log begins in the twelve months from `start`, or else in those before it was last written to. */
  constructor(
    private readonly start: number | undefined,
    private readonly soFar: YearsSoFar,
  ) {}

  get hasBegun(): boolean {
    return !Number.isNaN(this.soFar.place);
  }

  /** The year that the time falls in, even if it is a 29 February that the year lacks. */
  yearOf(fields: TimeFields, written: number): number {
    const { start, soFar } = this;
    const { place } = soFar;
    if (Math.abs(placeIn(soFar.year, fields) - place) <= NEAR) return soFar.year;
    if (this.hasBegun) {
      const nearest = yearFrom(place - HALF_YEAR, fields);
      const there = placeIn(nearest, fields);
      if (Math.abs(there - place) <= NEAR || (start !== undefined && there >= start)) return nearest;
    }
    if (start !== undefined) return yearFrom(start, fields);
    let year = yearUntil(written, fields);
    while (!this.hasBegun && fields.month === 2 && fields.day === 29 && !isLeapYear(year)) year--;
    return year;
  }

  /** Whether a time is so far behind the last that a year may be missing between them. */
  leapsBack(local: number): boolean {
    return local < this.soFar.place - NEAR;
  }

  /** Notes a time that proved to exist. */
  follow(year: number, local: number): void {
    this.soFar.year = year;
    this.soFar.place = local;
  }
}
