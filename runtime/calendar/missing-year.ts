// Gives a year to a time that has none, such as syslog's.
import { DAY, dateOf, daysOf, isLeapYear } from "./civil.js";
import type { TimeFields } from "./fields.js";

/** How far a time may be ahead of the clock that stamped its file, for a wrong clock or zone. */
export const LEAD = 7 * DAY;
/** A time this near to the one before it belongs beside it, whatever else is known. */
const NEAR = 60 * DAY;
const HALF_YEAR = 183 * DAY;

/** The twelve months in which a log begins: from `timestamp.year` on, or up to when it was written. */
export type YearAnchor = { readonly from: number } | { readonly until: number };

/** `2024`, or `2024-07` for the twelve months from that July. */
export function anchorFrom(year: string): { from: number } | undefined {
  const match = /^(\d{4})(?:-(0[1-9]|1[0-2]))?$/.exec(year);
  return match === null ? undefined : { from: daysOf(Number(match[1]), Number(match[2] ?? 1), 1) * DAY };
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

function anchoredYear(fields: TimeFields, anchor: YearAnchor): number {
  return "from" in anchor ? yearFrom(anchor.from, fields) : yearFrom(anchor.until + LEAD, fields) - 1;
}

/** The year of each time of one log, from the anchor and from the time before it. */
export class YearTracker {
  private year = 0;
  private place = Number.NaN;

  constructor(readonly anchor: YearAnchor) {}

  get hasBegun(): boolean {
    return !Number.isNaN(this.place);
  }

  /** The year that the time falls in, even if it is a 29 February that the year lacks. */
  yearOf(fields: TimeFields): number {
    if (Math.abs(placeIn(this.year, fields) - this.place) <= NEAR) return this.year;
    const { anchor, place } = this;
    if (!this.hasBegun) return this.firstYear(fields);
    const nearest = yearFrom(place - HALF_YEAR, fields);
    const there = placeIn(nearest, fields);
    if (Math.abs(there - place) <= NEAR || ("from" in anchor && there >= anchor.from)) return nearest;
    return anchoredYear(fields, anchor);
  }

  /** Notes a time that proved to exist. */
  follow(year: number, local: number): void {
    this.year = year;
    this.place = local;
  }

  private firstYear(fields: TimeFields): number {
    let year = anchoredYear(fields, this.anchor);
    while ("until" in this.anchor && fields.month === 2 && fields.day === 29 && !isLeapYear(year)) year--;
    return year;
  }
}

/** A live source needs no order, since the clock moves with it. */
export function liveYear(fields: TimeFields, clock: number): number {
  return anchoredYear(fields, { until: clock });
}
