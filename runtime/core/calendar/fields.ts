import { DAY, daysInMonth, daysOf, HOUR, isLeapYear, MINUTE, SECOND, weekdayOf } from "./civil.js";
import { DISPUTED_ABBREVIATIONS, ZONE_ABBREVIATIONS } from "./names.js";
import { firstInstantAt, type Zone } from "./zone.js";

export const ABSENT = -1;
const NANOS_PER_MILLI = 1_000_000;

/** Fills the fields from the text between `start` and `end`, if all of that has the scanner's form. */
export type TimeScanner = (text: string, start: number, end: number, fields: TimeFields) => boolean;

/** What a time's text says. One is used again and again, so that reading a time allocates nothing. */
export class TimeFields {
  year = ABSENT;
  month = 1;
  day = 1;
  dayOfYear = ABSENT;
  weekday = ABSENT;
  /** 0 for AM and 1 for PM. */
  half = ABSENT;
  hour = 0;
  minute = 0;
  second = 0;
  nanos = 0;
  offset: number | undefined;
  abbreviation: string | undefined;
  zone: Zone | undefined;

  clear(): void {
    this.year = this.dayOfYear = this.weekday = this.half = ABSENT;
    this.month = this.day = 1;
    this.hour = this.minute = this.second = this.nanos = 0;
    this.offset = this.abbreviation = this.zone = undefined;
  }

  /** The nanoseconds below one millisecond. */
  spareNanos(): number {
    return this.nanos % NANOS_PER_MILLI;
  }

  /** The local time, if it were in this year; NaN if there is no such date or time. */
  localIn(year: number): number {
    const { month, day, dayOfYear, weekday } = this;
    if (month < 1 || month > 12 || day < 1 || (day > 28 && day > daysInMonth(year, month))) return Number.NaN;
    if (dayOfYear === 0 || dayOfYear > (isLeapYear(year) ? 366 : 365)) return Number.NaN;
    const days = daysOf(year, month, dayOfYear === ABSENT ? day : dayOfYear);
    return weekday === ABSENT || weekday === weekdayOf(days) ? days * DAY + this.timeOfDay() : Number.NaN;
  }

  /** A leap second runs on into the next minute, and 24:00 into the next day. */
  timeOfDay(): number {
    const { half, minute, second } = this;
    const hour = half === ABSENT ? this.hour : (this.hour % 12) + 12 * half;
    const millis = hour * HOUR + minute * MINUTE + second * SECOND + Math.floor(this.nanos / NANOS_PER_MILLI);
    if (minute > 59 || second > (minute === 59 ? 60 : 59) || (half !== ABSENT && this.hour > 12)) return Number.NaN;
    return hour < 24 || (millis === DAY && this.nanos === 0) ? millis : Number.NaN;
  }

  /** The offset that the text gives, if any; NaN for an abbreviation whose meaning the zone does not settle. */
  statedOffset(local: number, zone: Zone): number | undefined {
    const { abbreviation } = this;
    if (this.offset !== undefined || abbreviation === undefined) return this.offset;
    const meanings = (ZONE_ABBREVIATIONS[abbreviation] as readonly number[]).map((hours) => hours * HOUR);
    const usual = DISPUTED_ABBREVIATIONS.includes(abbreviation) ? Number.NaN : (meanings[0] as number);
    return meanings.find((offset) => zone.offsetAt(local - offset) === offset) ?? usual;
  }

  /** With nothing to go on but the text: NaN if it has no year, and the first of a time that happened twice. */
  instant(zone: Zone): number {
    const local = this.year === ABSENT ? Number.NaN : this.localIn(this.year);
    if (Number.isNaN(local)) return local;
    const offset = this.statedOffset(local, zone);
    return offset === undefined ? firstInstantAt(local, this.zone ?? zone) : local - offset;
  }
}
