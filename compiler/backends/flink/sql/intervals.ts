import { UNIT_MILLIS } from "../../../library/intervals.js";
import { type Part, type Sql, sql, token } from "./fragment.js";

/** Flink's literals have three digits of days, and its windows take nothing but literals. */
export const LONGEST_INTERVAL = 999 * UNIT_MILLIS.DAY;

/** The first of Flink's times. */
export const BEGINNING: Sql = sql`TIMESTAMP '0001-01-01 00:00:00.000'`;

export const EPOCH: Sql = sql`TIMESTAMP '1970-01-01 00:00:00.000'`;

export function milliseconds(count: Part): Sql {
  return sql`${count} * INTERVAL '0.001' SECOND`;
}

/** `millis` is not negative. */
export function interval(millis: number): Sql {
  if (millis > LONGEST_INTERVAL) return milliseconds(millis);
  for (const unit of ["DAY", "HOUR", "MINUTE", "SECOND"] as const) {
    const count = millis / UNIT_MILLIS[unit];
    if (count > 0 && count < 100 && (Number.isInteger(count) || unit === "SECOND"))
      return token(`INTERVAL '${count}' ${unit}`);
  }
  const [days, rest] = [Math.floor(millis / UNIT_MILLIS.DAY), millis % UNIT_MILLIS.DAY];
  if (rest === 0) return token(`INTERVAL '${days}' DAY(3)`);
  return token(`INTERVAL '${days} ${new Date(rest).toISOString().slice(11, -1)}' DAY(3) TO SECOND`);
}

export function shifted(time: Sql, millis: number): Sql {
  if (millis === 0) return time;
  return millis > 0 ? sql`${time} + ${interval(millis)}` : sql`${time} - ${interval(-millis)}`;
}
