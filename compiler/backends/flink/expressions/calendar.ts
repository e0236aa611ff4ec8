// Dates, buckets and zones. A job has no INTERVAL values, so the expressions that hold one are translated whole.

import { DAY, modulo } from "../../../../runtime/core/calendar/civil.js";
import type { Interval } from "../../../../runtime/core/values/interval.js";
import { intervalParts, MONTH_DAYS } from "../../../../runtime/core/values/interval.js";
import { constantsOf } from "../../../ir/expr.js";
import type { Expr, ExprOf } from "../../../ir/plan.js";
import { bucketOf } from "../../../library/calendar/buckets.js";
import { namedChoice } from "../../../library/calendar/functions.js";
import { FROM_LOCAL_TIME, TO_LOCAL_TIME } from "../../../library/calendar/operators.js";
import {
  BUCKET_FROM_ORIGIN,
  BUCKET_WITH_OFFSET,
  INTERVAL_PART,
  TIME_BUCKET,
} from "../../../library/calendar/primitives.js";
import type { Sql } from "../sql/fragment.js";
import { choice, sql, token } from "../sql/fragment.js";
import { milliseconds, shifted } from "../sql/intervals.js";
import type { Call, Site, Translations } from "./call.js";
import { bucketStart, fixedOffset, millisOf, nanoDigitsOf } from "./time-text.js";
import { field, localTime, start } from "./times.js";

type Translate = (part: Expr) => Sql;

const BUCKETS: readonly string[] = [TIME_BUCKET.name, BUCKET_FROM_ORIGIN.name, BUCKET_WITH_OFFSET.name];
const DIFFERENCE = "TIMESTAMP - TIMESTAMP";
const SHIFTS: Readonly<Record<string, number>> = { "TIMESTAMP + INTERVAL": 1, "TIMESTAMP - INTERVAL": -1 };
/** More days than lie between Flink's first time and its last. */
const MOST_DAYS = 3_700_000;

/** Undefined unless it is a constant of whole milliseconds. */
function lengthOf(expr: Expr): [months: number, millis: number] | undefined {
  const [value] = constantsOf([expr]);
  if (expr.type.kind !== "INTERVAL" || value === undefined || value === null) return undefined;
  const [months, days, millis, nanos] = intervalParts(value as Interval);
  return nanos === 0 ? [months, days * DAY + millis] : undefined;
}

function timesOf(expr: Expr | undefined): readonly Expr[] | undefined {
  return expr?.kind === "call" && expr.name === DIFFERENCE ? expr.args : undefined;
}

function refuseZone(zone: string, { refuse }: Site): Sql {
  const message = `where the clocks of ${zone} change, Flink would not find the instant that a flow does`;
  return refuse(message, "name a fixed offset, such as '+01:00', or use format_timestamp, which takes any zone");
}

function bucket(expr: ExprOf<"call">, translate: Translate, site: Site): Sql {
  const shape = bucketOf(expr);
  if (shape === undefined) return site.refuse("in a job, time_bucket takes constants for all but its time");
  const { width, months, origin } = shape;
  const zone = expr.args[2]?.type.kind === "STRING" ? (shape.zone ?? "UTC") : "UTC";
  const offset = fixedOffset(zone);
  if (offset === undefined) return refuseZone(zone, site);
  const time = translate(expr.args[1] as Expr);
  if (months === undefined) return bucketStart(time, width, origin - offset, site);
  const [local, first] = [
    site.once(shifted(time, offset), "time"),
    new Date(origin).getUTCFullYear() * 12 + new Date(origin).getUTCMonth(),
  ];
  const month = sql`${field(local, "year") as Sql} * 12 + ${field(local, "month") as Sql} + ${modulo(-1 - first, months)}`;
  return shifted(sql`TIMESTAMPADD(MONTH, -MOD(${month}, ${months}), ${start(local, "month")})`, -offset);
}

/** `a - b > INTERVAL '1 hour'` says the same as `a > b + INTERVAL '1 hour'`. */
function comparedDifference({ name, args }: ExprOf<"call">, translate: Translate): Sql | undefined {
  const place = args.findIndex(timesOf);
  const lengths = args.filter((_, index) => index !== place).map(lengthOf);
  if (place < 0 || (name === "BETWEEN" && place > 0) || !lengths.every((each) => each !== undefined)) return undefined;
  const [later, earlier] = (timesOf(args[place]) as readonly Expr[]).map(translate) as [Sql, Sql];
  const [first, second] = lengths.map(([months, millis]) => shifted(earlier, months * MONTH_DAYS * DAY + millis)) as [
    Sql,
    Sql,
  ];
  if (name === "BETWEEN") return sql`${later} >= ${first} AND ${later} <= ${second}`;
  const operator = token(name === "!=" ? "<>" : name);
  return place === 0 ? sql`${later} ${operator} ${first}` : sql`${first} ${operator} ${later}`;
}

/** Undefined for any expression but the few with an INTERVAL in them that a job has. */
export function withInterval(expr: Expr, translate: Translate, site: Site): Sql | undefined {
  if (expr.kind !== "call") return undefined;
  const [first, second] = expr.args as [Expr, Expr];
  if (BUCKETS.includes(expr.name)) return bucket(expr, translate, site);
  if (/^(?:[<>!]?=|[<>]|BETWEEN)$/.test(expr.name)) return comparedDifference(expr, translate);
  const sign = SHIFTS[expr.name];
  const length = sign === undefined ? undefined : lengthOf(second);
  if (sign !== undefined && length !== undefined) {
    const [[months, millis], time] = [length, translate(first)];
    return shifted(months === 0 ? time : sql`TIMESTAMPADD(MONTH, ${sign * months}, ${time})`, sign * millis);
  }
  const isEpoch = expr.name === INTERVAL_PART.name && namedChoice(constantsOf([first]), ["epoch"]);
  const times = isEpoch ? timesOf(second)?.map((time) => site.once(translate(time), "time")) : undefined;
  if (times === undefined) return undefined;
  const between = (part: (time: Sql) => Sql): Sql => sql`${part(times[0] as Sql)} - ${part(times[1] as Sql)}`;
  const nanos = between((time) => sql`CAST(${nanoDigitsOf(time)} AS DOUBLE)`);
  return sql`(${between((time) => millisOf(time, site))} + ${nanos} / 1E6) / 1E3`;
}

function shiftDate(sign: number, { args: [date, count], once }: Call): Sql {
  // Flink's times wrap around.
  const days = once(count, "days");
  const moved = sql`${date} + ${milliseconds(sql`CAST(${days} AS BIGINT) * ${sign * DAY}`)}`;
  return choice([[sql`${days} BETWEEN ${-MOST_DAYS} AND ${MOST_DAYS}`, moved]]);
}

function inConstantZone(call: Call, use: (zone: string) => Sql): Sql {
  const [, zone] = call.constants;
  return typeof zone === "string" ? use(zone) : call.refuse("in a job, the zone of AT TIME ZONE must be a constant");
}

export const CALENDAR_TRANSLATIONS: Translations = {
  "DATE + BIGINT": (call) => shiftDate(1, call),
  "DATE - BIGINT": (call) => shiftDate(-1, call),
  "DATE - DATE": (call) =>
    sql`CAST((${millisOf(call.args[0], call)} - ${millisOf(call.args[1], call)}) / ${DAY} AS INT)`,
  [TO_LOCAL_TIME.name]: (call) => inConstantZone(call, (zone) => localTime(call.args[0], zone, call)),
  [FROM_LOCAL_TIME.name]: (call) =>
    inConstantZone(call, (zone) => {
      const offset = fixedOffset(zone);
      return offset === undefined ? refuseZone(zone, call) : shifted(call.args[0], -offset);
    }),
};
