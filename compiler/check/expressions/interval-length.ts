// The constant intervals that give windows their lengths.

import { isNumeric, typeName } from "../../../runtime/core/values/type.js";
import { MAX_INTERVAL_YEARS } from "../../language/limits.js";
import { foldExpression } from "../../library/fold-constants.js";
import { UNIT_MILLIS, UNIT_MONTHS } from "../../library/intervals.js";
import type { Interval } from "../../parse/ast.js";
import type { Catalog } from "../catalog.js";
import { ExpressionChecker } from "./expression.js";

export type Length = readonly [written: Interval, millis: number];

/** Undefined unless the length is written in months or years, and is a whole number of months. */
export function monthsIn([{ unit }, millis]: Length): number | undefined {
  const months = (millis * (UNIT_MONTHS[unit] ?? Number.NaN)) / UNIT_MILLIS[unit];
  return Number.isInteger(months) ? months : undefined;
}

/** The length of a window or a frame. A month is 30 days. */
export function millisIn({ amount, unit }: Interval, catalog: Catalog): number | undefined {
  const fail = (message: string, hint?: string): undefined =>
    catalog.diagnostics.error("bad-window", amount.span, message, hint);
  const notConstant = (): undefined => fail("an interval must be a constant, such as 10 or 2 * 30");
  const checked = new ExpressionChecker(
    {
      column: notConstant,
      aggregate: notConstant,
      bound: notConstant,
      overWindow: notConstant,
      eventProperty: notConstant,
    },
    catalog,
  ).check(amount);
  if (checked === undefined) return undefined;
  if (!isNumeric(checked.type))
    return fail(`an interval needs a number, not ${typeName(checked.type)}`, "write it without quotes");
  const folded = foldExpression(checked);
  if (folded.kind !== "constant" || folded.text === null) return notConstant();
  const millis = Number(folded.text) * UNIT_MILLIS[unit];
  if (!(millis >= 0)) return fail("an interval cannot be negative");
  if (millis > MAX_INTERVAL_YEARS * UNIT_MILLIS.YEAR) return fail(`an interval is at most ${MAX_INTERVAL_YEARS} years`);
  return Math.abs(millis - Math.round(millis)) <= millis * 1e-15
    ? Math.round(millis)
    : fail("an interval must be whole milliseconds");
}
