import type { TimeUnit } from "../parse/ast.js";
import { nullable } from "../types/type.js";
import type { OperatorDefinition } from "./implementation.js";
import { fallible } from "./implementation.js";

const DAY = 86_400_000;

export const UNIT_MILLIS: Readonly<Record<TimeUnit, number>> = {
  MILLISECOND: 1,
  SECOND: 1000,
  MINUTE: 60_000,
  HOUR: 3_600_000,
  DAY,
  WEEK: 7 * DAY,
  MONTH: 30 * DAY,
  YEAR: 365 * DAY,
};

/** A time is shifted by these units on the calendar. */
export const UNIT_MONTHS: Readonly<Record<string, number>> = { MONTH: 1, YEAR: 12 };

export function intervalOperator(sign: string, unit: string): string {
  return `${sign} ${unit}S`;
}

/** TIMESTAMP ± INTERVAL. Each unit has its operators, which take the amount, so that a plan shows how far a time moves. */
export const INTERVAL_OPERATORS: readonly Omit<OperatorDefinition, "precedence">[] = Object.entries(
  UNIT_MILLIS,
).flatMap(([unit, millis]) =>
  ["+", "-"].map((sign) => ({
    name: intervalOperator(sign, unit),
    signature: { parameters: [nullable("TIMESTAMP"), nullable("DOUBLE")], result: nullable("TIMESTAMP") },
    nullWhen: "arguments",
    spell: ([time, amount]) => `${time} ${sign} INTERVAL ${amount} ${unit}S`,
    implement: () =>
      fallible(
        unit in UNIT_MONTHS ? "shiftMonths" : "shiftTime",
        (sign === "+" ? 1 : -1) * (UNIT_MONTHS[unit] ?? millis),
      ),
  })),
);
