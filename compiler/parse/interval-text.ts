import { DAY } from "../../runtime/core/calendar/civil.js";
import { intervalParts } from "../../runtime/core/values/interval.js";
import { parseInterval } from "../../runtime/core/values/interval-text.js";
import { NANOS_PER_MILLI } from "../../runtime/core/values/timestamp.js";
import type { TimeUnit } from "./ast.js";
import { quoteString } from "./words.js";

/** A window's length, such as '1 hour 30 minutes', in one unit; or else why it has none. */
export function lengthIn(text: string): { readonly amount: number; readonly unit: TimeUnit } | string {
  const interval = parseInterval(text);
  if (interval === undefined) return `${quoteString(text)} is not an INTERVAL; write it like '1 hour 30 minutes'`;
  const [months, days, millis, nanos] = intervalParts(interval);
  const amount = days * DAY + millis + nanos / NANOS_PER_MILLI;
  if (months === 0) return { amount, unit: "MILLISECOND" };
  return amount === 0 ? { amount: months, unit: "MONTH" } : "this length cannot mix months with days or time";
}
