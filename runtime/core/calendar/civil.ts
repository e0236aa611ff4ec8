// The Gregorian calendar, carried back for ever, in plain arithmetic. Days count from 1970-01-01.

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
/** The range of a JavaScript Date, and so of Intl: about 273,000 years either side of 1970. */
export const MAX_MILLIS = 8.64e15;

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const DAYS_BEFORE_1970 = 719_162;
const MEAN_YEAR_DAYS = 365.2425;

export interface CivilDate {
  readonly year: number;
  /** From 1, as is the day. */
  readonly month: number;
  readonly day: number;
}

/** The remainder that is never negative. */
export function modulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

export function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

function daysBeforeMonth(year: number, month: number): number {
  return (DAYS_BEFORE_MONTH[month - 1] as number) + (month > 2 && isLeapYear(year) ? 1 : 0);
}

export function daysInMonth(year: number, month: number): number {
  return daysBeforeMonth(year, month + 1) - daysBeforeMonth(year, month);
}

/** A day past the end of its month runs on into the next. */
export function daysOf(year: number, month: number, day: number): number {
  const past = year - 1;
  const centuries = Math.floor(past / 100);
  const leapDays = (past >> 2) - centuries + (centuries >> 2);
  return past * 365 + leapDays + daysBeforeMonth(year, month) + day - 1 - DAYS_BEFORE_1970;
}

export function dateOf(days: number): CivilDate {
  let year = 1971 + Math.floor(days / MEAN_YEAR_DAYS);
  while (daysOf(year, 1, 1) > days) year--;
  const daysPast = days - daysOf(year, 1, 1);
  let month = (daysPast >> 5) + 1;
  if (daysPast >= daysBeforeMonth(year, month + 1)) month++;
  return { year, month, day: daysPast - daysBeforeMonth(year, month) + 1 };
}

export function dayOfYear(days: number): number {
  return days - daysOf(dateOf(days).year, 1, 0);
}

/** From 1 for Monday to 7 for Sunday. */
export function weekdayOf(days: number): number {
  return modulo(days + 3, 7) + 1;
}
