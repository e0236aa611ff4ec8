// A TIMESTAMP is a TIMESTAMP(9) in UTC. These turn one into text or milliseconds, and back.

import { DAY, modulo } from "../../../../runtime/core/calendar/civil.js";
import { CENTURY, epochDigits } from "../../../../runtime/core/calendar/epoch.js";
import { type PatternPart, parsePattern } from "../../../../runtime/core/calendar/pattern.js";
import { FIRST_SHORT_YEAR } from "../../../../runtime/core/calendar/scan-pattern.js";
import { isFixed, zoneNamed } from "../../../../runtime/core/calendar/zone.js";
import type { TimeOptions } from "../../../../runtime/formats/times/time-reader.js";
import { checkTimePattern } from "../../../library/calendar/check-pattern.js";
import { choice, type Sql, sql } from "../sql/fragment.js";
import { shifted } from "../sql/intervals.js";
import { captured, found } from "../sql/patterns.js";
import type { Site } from "./call.js";

export const ZONE_LETTERS = "XxZOVz";
const OFFSET = String.raw`[+-]\d\d(?::?\d\d)?`;
const ISO = String.raw`^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:[.,]\d{1,9})?)?)?(?= ?(?:Z|UTC|GMT|${OFFSET})?$)`;
/** In any unit, a count in this century begins with its seconds. */
const SECONDS = String.raw`^(?!\d{12,13}$)\d{9,10}(?=(?:\d{3}){0,3}(?:[.,]\d+)?$)`;

export function millisOf(value: Sql, { once }: Pick<Site, "once">): Sql {
  const time = once(value, "time");
  return sql`EXTRACT(EPOCH FROM ${time}) * 1000 + EXTRACT(MILLISECOND FROM ${time})`;
}

export function fromMillis(millis: Sql): Sql {
  return sql`CAST(TO_TIMESTAMP_LTZ(${millis}, 3) AS TIMESTAMP(9))`;
}

/** The start of the bucket that holds the time, where one begins at `origin`. All are in milliseconds. */
export function bucketStart(time: Sql, width: number, origin: number, site: Pick<Site, "once">): Sql {
  const millis = site.once(millisOf(time, site), "millis");
  const length = sql`CAST(${width} AS BIGINT)`;
  return fromMillis(sql`${millis} - MOD(MOD(${millis}, ${length}) + ${width + modulo(-origin, width)}, ${length})`);
}

/** A DATE is held as its midnight. */
export function textToDate(text: Sql): Sql {
  return sql`CAST(TRY_CAST(REGEXP_SUBSTR(${text}, ${String.raw`^\d{4}-\d\d-\d\d(?=$|[T ]\d\d:)`}) AS DATE) AS TIMESTAMP(9))`;
}

export function dateText(time: Sql): Sql {
  return sql`DATE_FORMAT(${time}, 'yyyy-MM-dd')`;
}

/** The six digits of the nanoseconds within the millisecond. */
export function nanoDigitsOf(time: Sql): Sql {
  return sql`SUBSTRING(DATE_FORMAT(${time}, 'SSSSSSSSS'), 4)`;
}

/** Flink's intervals have no nanoseconds, so they go in as text. */
export function withNanos(time: Sql, nanos: Sql): Sql {
  const digits = sql`LPAD(CAST(${nanos} AS STRING), 6, '0')`;
  return sql`TRY_CAST(DATE_FORMAT(${time}, 'yyyy-MM-dd HH:mm:ss.SSS') || ${digits} AS TIMESTAMP(9))`;
}

export function isoText(value: Sql, { once }: Site): Sql {
  const time = once(value, "time");
  return sql`REPLACE(DATE_FORMAT(${time}, ${"yyyy-MM-dd'T'HH:mm:ss.SSSSSSSSS"}) || 'Z', '000000Z', 'Z')`;
}

/** In milliseconds; undefined if the zone's clocks change. */
export function fixedOffset(zoneName: string | undefined): number | undefined {
  const zone = zoneNamed(zoneName ?? "UTC");
  return isFixed(zone) ? zone.offsetAt(0) : undefined;
}

export function lettersOf(parts: readonly PatternPart[]): (PatternPart & { kind: "letters" })[] {
  return parts.flatMap((part) =>
    part.kind === "optional" ? lettersOf(part.parts) : part.kind === "letters" ? part : [],
  );
}

export function textToTime(value: Sql, { format, zone }: TimeOptions, site: Site): Sql {
  const offset = fixedOffset(zone);
  if (offset === undefined) {
    const message = `where the clocks of ${zone} go back, Flink would not read a local time as a flow does`;
    return site.refuse(message, "write the times with their offsets, or name a zone such as '+01:00'");
  }
  const text = site.once(value, "text");
  if (format !== undefined) {
    const digits = epochDigits(format);
    return digits === undefined ? patternToTime(text, format, offset, site) : epochToTime(text, digits, site);
  }
  const withSeconds = sql`REGEXP_REPLACE(TRANSLATE(REGEXP_SUBSTR(${text}, ${ISO}), 'T,', ' .'), '(?<=^.{16})$', ':00')`;
  const local = sql`TRY_CAST(${withSeconds} AS TIMESTAMP(9))`;
  const millis = fromMillis(sql`TRY_CAST(${text} AS BIGINT)`);
  return choice(
    [inOtherUnit(text), [found(text, String.raw`^[+-]?\d+$`), millis]],
    toUniversal(local, text, String.raw`:[\d.,]+ ?`, offset),
  );
}

/** Whether a count is in this century, and no whole number of milliseconds there; and its time, if so. */
export function inOtherUnit(count: Sql): readonly [condition: Sql, time: Sql] {
  const seconds = sql`TRY_CAST(REGEXP_SUBSTR(${count}, ${SECONDS}) AS BIGINT)`;
  const fraction = sql`RPAD(REGEXP_REPLACE(${count}, ${`${SECONDS}|[.,]`}, ''), 9, '0')`;
  return [
    sql`${seconds} BETWEEN ${CENTURY.from} AND ${CENTURY.to - 1}`,
    sql`TRY_CAST(FROM_UNIXTIME(${seconds}) || '.' || ${fraction} AS TIMESTAMP(9))`,
  ];
}

/** Heeds an offset at the end of the text, after the pattern `before`. As a time, `+0100` is an hour before 1970. */
function toUniversal(local: Sql, text: Sql, before: string, otherwise: number): Sql {
  const written = captured(text, `${before}(${OFFSET}${otherwise === 0 ? "" : "|Z|UTC|GMT"})$`);
  const digits = otherwise === 0 ? written : sql`REGEXP_REPLACE(${written}, '[A-Z]+', '+')`;
  const seconds = sql`UNIX_TIMESTAMP(RPAD(REPLACE(${digits}, ':', ''), 5, '0'), 'Z')`;
  return sql`${local} + COALESCE(${seconds}, ${0 - otherwise / 1000}) * INTERVAL '1' SECOND`;
}

function epochToTime(text: Sql, places: number, { once }: Site): Sql {
  const number = sql`TRY_CAST(${text} || ${`E${places - 6}`} AS DECIMAL(38, 18))`;
  const millis = once(number, "millis");
  const nanos = sql`CAST(FLOOR(MOD(MOD(${millis}, 1) + 1, 1) * 1000000) AS INT)`;
  return withNanos(fromMillis(sql`CAST(FLOOR(${millis}) AS BIGINT)`), nanos);
}

function patternToTime(text: Sql, pattern: string, offset: number, site: Site): Sql {
  if (checkTimePattern(pattern, "read").yearless)
    return site.refuse("a job cannot find the year of a time that has none", "write the year in the events");
  const parts = parsePattern(pattern);
  const letters = lettersOf(parts);
  const zoned = letters.filter(({ letter }) => ZONE_LETTERS.includes(letter));
  if (zoned.some((part) => part !== parts.at(-1) || !"XxZ".includes(part.letter)))
    return site.refuse("Flink reads a zone only as an offset at the end of a time");
  if (letters.some(({ letter, count }) => letter === "n" || (letter === "S" && count > 3)))
    return site.refuse("with a pattern, Flink reads nothing finer than milliseconds", "ISO 8601 needs no pattern");
  site.warn(
    "the job is stricter than a flow about a time's pattern, but moves a day such as 30 February, and knows only the names of Java's locale",
  );
  const parsed = sql`CAST(TO_TIMESTAMP(${text}, ${pattern}) AS TIMESTAMP(9))`;
  const hasShortYear = letters.some(({ letter, count }) => "yu".includes(letter) && count === 2);
  const local = hasShortYear ? inFlowsCentury(site.once(parsed, "time")) : parsed;
  return zoned.length > 0 ? toUniversal(local, text, "", 0) : shifted(local, -offset);
}

/** Java reads a year of two digits as one from 2000 on. */
function inFlowsCentury(time: Sql): Sql {
  return choice([[sql`EXTRACT(YEAR FROM ${time}) >= ${FIRST_SHORT_YEAR + 100}`, shifted(time, -36_525 * DAY)]], time);
}
