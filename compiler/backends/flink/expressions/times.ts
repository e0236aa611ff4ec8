// The functions of times. Flink's EXTRACT and FLOOR are wrong before 1970, so most go by way of text.

import { MAX_MILLIS } from "../../../../runtime/core/calendar/civil.js";
import { TIME_FIELDS, TIME_UNITS } from "../../../../runtime/core/calendar/parts.js";
import { parsePattern } from "../../../../runtime/core/calendar/pattern.js";
import { timeFormatter } from "../../../../runtime/core/calendar/write-pattern.js";
import { zoneNamed } from "../../../../runtime/core/calendar/zone.js";
import { namedChoice } from "../../../library/calendar/functions.js";
import { intervalOperator, UNIT_MILLIS, UNIT_MONTHS } from "../../../library/intervals.js";
import { isInteger } from "../../../types/type.js";
import { choice, type Sql, sql, token } from "../sql/fragment.js";
import { milliseconds, shifted } from "../sql/intervals.js";
import type { Call, Translations } from "./call.js";
import { fixedOffset, lettersOf, millisOf, nanoDigitsOf, textToTime, ZONE_LETTERS } from "./time-text.js";

const DAY = "yyyy-MM-dd";
const MOST_MONTHS = Math.floor((12 * MAX_MILLIS) / (365.2425 * UNIT_MILLIS.DAY));
const STARTS: Readonly<Record<string, string>> = {
  microsecond: `${DAY} HH:mm:ss.SSSSSS`,
  millisecond: `${DAY} HH:mm:ss.SSS`,
  second: `${DAY} HH:mm:ss`,
  minute: `${DAY} HH:mm:00`,
  hour: `${DAY} HH:00:00`,
  day: DAY,
  month: "yyyy-MM-01",
  year: "yyyy-01-01",
};
const LETTERS: Readonly<Record<string, string>> = {
  year: "y",
  quarter: "Q",
  month: "M",
  day: "d",
  doy: "D",
  hour: "H",
  minute: "m",
  microsecond: "ssSSSSSS",
};
const OF_DATES: Readonly<Record<string, string>> = { week: "WEEK", isoyear: "ISOYEAR", isodow: "ISODOW" };
/** In years, and where the first begins. */
const AGES: Readonly<Record<string, readonly [length: number, first: number]>> = {
  decade: [10, 0],
  century: [100, 1],
  millennium: [1000, 1],
};

export function field(time: Sql, unit: string): Sql | undefined {
  const [letters, ofDate, age] = [LETTERS[unit], OF_DATES[unit], AGES[unit]];
  if (letters !== undefined) return sql`TRY_CAST(DATE_FORMAT(${time}, ${letters}) AS INT)`;
  if (ofDate !== undefined)
    return sql`CAST(EXTRACT(${token(ofDate)} FROM TRY_CAST(DATE_FORMAT(${time}, ${DAY}) AS DATE)) AS INT)`;
  if (age !== undefined) return sql`(${field(time, "year") as Sql} + ${age[1] * (age[0] - 1)}) / ${age[0]}`;
  return unit === "dow" ? sql`MOD(${field(time, "isodow") as Sql}, 7)` : undefined;
}

export function start(time: Sql, unit: string): Sql {
  const [pattern, age] = [STARTS[unit], AGES[unit]];
  const number = (name: string): Sql => field(time, name) as Sql;
  if (pattern !== undefined) return sql`TRY_CAST(DATE_FORMAT(${time}, ${pattern}) AS TIMESTAMP(9))`;
  if (unit === "week") return sql`${start(time, "day")} - (${number("isodow")} - 1) * INTERVAL '1' DAY`;
  const months =
    age === undefined ? sql`MOD(${number("month")} - 1, 3)` : sql`12 * MOD(${number("year")} - ${age[1]}, ${age[0]})`;
  return sql`TIMESTAMPADD(MONTH, -${months}, ${start(time, age === undefined ? "month" : "year")})`;
}

/** Gives `use` the name of the call's zone, which is its third argument. */
function inZone(call: Call, use: (zone: string) => Sql): Sql {
  const zone = call.constants.length > 2 ? call.constants[2] : "UTC";
  if (zone === undefined)
    return call.refuse("Flink takes a zone that it does not know for UTC, so it must be a constant");
  return use(zone as string);
}

export function localTime(value: Sql, zone: string, { once }: Call): Sql {
  const offset = fixedOffset(zone);
  if (offset !== undefined) return shifted(value, offset);
  const [time, { timeZone }] = [
    once(value, "time"),
    new Intl.DateTimeFormat("en", { timeZone: zone }).resolvedOptions(),
  ];
  const seconds = sql`CONVERT_TZ(DATE_FORMAT(${time}, ${STARTS.second as string}), 'UTC', ${timeZone})`;
  return sql`TRY_CAST(${seconds} || DATE_FORMAT(${time}, '.SSSSSSSSS') AS TIMESTAMP(9))`;
}

/** Flink's times have no zone to write. The brackets keep the quotes from running into others. */
function withZoneAsText(pattern: string, zone: string): string {
  return pattern.replace(/'[^']*'|p*([A-Za-z])\1*/g, (run, letter: string = "'") =>
    ZONE_LETTERS.includes(letter) ? `['${timeFormatter(run)(0, zoneNamed(zone))}']` : run,
  );
}

function shift(unitMillis: number, { args: [time, amount], exprs: [, expr], constants, once, refuse }: Call): Sql {
  const millis = Number(constants[1] ?? Number.NaN) * unitMillis;
  if (Number.isSafeInteger(millis)) return shifted(time, millis);
  if (expr.kind !== "promote" || !isInteger(expr.args[0].type))
    return refuse("Flink shifts a time only by whole milliseconds", "CAST the number of MILLISECONDS to BIGINT");
  // Flink's times wrap around.
  const distance = once(sql`CAST(${amount} AS DOUBLE) * ${unitMillis}`, "distance");
  return choice([
    [sql`ABS(${distance}) <= ${MAX_MILLIS}`, sql`${time} + ${milliseconds(sql`CAST(${distance} AS BIGINT)`)}`],
  ]);
}

function shiftMonths(
  unitMonths: number,
  { args: [time, amount], exprs: [, expr], constants, once, refuse }: Call,
): Sql {
  const isWhole = Number.isInteger(Number(constants[1] ?? Number.NaN) * unitMonths);
  if (!isWhole && (expr.kind !== "promote" || !isInteger(expr.args[0].type)))
    return refuse("Flink shifts a time only by whole months", "CAST the number of MONTHS to INT, or write DAYS");
  // Flink's times wrap around.
  const months = once(sql`CAST(${amount} AS DOUBLE) * ${unitMonths}`, "months");
  return choice([[sql`ABS(${months}) <= ${MOST_MONTHS}`, sql`TIMESTAMPADD(MONTH, CAST(${months} AS INT), ${time})`]]);
}

export const TIME_FUNCTIONS: Translations = {
  ...Object.fromEntries(
    Object.entries(UNIT_MILLIS).flatMap(([unit, millis]) => {
      const months = UNIT_MONTHS[unit];
      const by = (sign: number) => (call: Call) =>
        months === undefined ? shift(sign * millis, call) : shiftMonths(sign * months, call);
      return [
        [intervalOperator("+", unit), by(1)],
        [intervalOperator("-", unit), by(-1)],
      ];
    }),
  ),
  current_timestamp: () => sql`LOCALTIMESTAMP`,
  epoch_ms: (call) => millisOf(call.args[0], call),
  parse_timestamp: (call) =>
    inZone(call, (zone) => textToTime(sql`TRIM(${call.args[0]})`, { format: call.constants[1] as string, zone }, call)),
  format_timestamp: (call) =>
    inZone(call, (zone) => {
      const pattern = call.constants[1] as string;
      const letters = lettersOf(parsePattern(pattern));
      if (fixedOffset(zone) === undefined && letters.some(({ letter }) => ZONE_LETTERS.includes(letter)))
        return call.refuse(
          `Flink cannot write the name or the offset of ${zone} in a time`,
          "leave it out of the pattern",
        );
      if (letters.some(({ letter, count }) => "Ea".includes(letter) || ("MLQq".includes(letter) && count > 2)))
        call.warn("the job writes the names of Java's default locale, which must be English");
      return sql`DATE_FORMAT(${localTime(call.args[0], zone, call)}, ${withZoneAsText(pattern, zone)})`;
    }),
  date_trunc: (call) =>
    inZone(call, (zone) => {
      const offset = fixedOffset(zone);
      if (offset === undefined) {
        const message = `where the clocks of ${zone} change, Flink would not find the start that a flow does`;
        return call.refuse(message, "group by format_timestamp, which takes any zone");
      }
      const local = call.once(shifted(call.args[1], offset), "time");
      return shifted(start(local, namedChoice(call.constants, TIME_UNITS) as string), -offset);
    }),
  extract: (call) =>
    inZone(call, (zone) => {
      const unit = namedChoice(call.constants, TIME_FIELDS) as string;
      const time = call.once(unit === "epoch" ? call.args[1] : localTime(call.args[1], zone, call), "time");
      const spare = sql`CAST(${nanoDigitsOf(time)} AS DOUBLE) / 1E6`;
      if (unit === "epoch") return sql`(${millisOf(time, call)} + ${spare}) / 1E3`;
      if (unit === "second" || unit === "millisecond")
        return sql`TRY_CAST(DATE_FORMAT(${time}, 'ssSSSSSSSSS') AS DOUBLE) / ${token(unit === "second" ? "1E9" : "1E6")}`;
      return field(time, unit) ?? call.refuse(`Flink's times have no field ${unit}`);
    }),
};
