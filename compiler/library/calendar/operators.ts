// The operators of dates, times and intervals. check/expressions/calendar-arithmetic.ts chooses among them by the operands' types.

import { DAY } from "../../../runtime/core/calendar/civil.js";
import { fromLocalTime } from "../../../runtime/core/calendar/local-time.js";
import type { Timestamp } from "../../../runtime/core/values/timestamp.js";
import type { SimpleKind } from "../../../runtime/core/values/type.js";
import type { Code } from "../../codegen/code.js";
import { call } from "../../codegen/code.js";
import type { TimeUnit } from "../../parse/ast.js";
import { nullable } from "../../types/type.js";
import type { Implementation, OperatorDefinition } from "../implementation.js";
import { fallible, viaRuntime } from "../implementation.js";
import { UNIT_MILLIS, UNIT_MONTHS } from "../intervals.js";
import { validateZone, zoned } from "./zone-argument.js";

/** The name of such an operator, as in `TIMESTAMP - TIMESTAMP`. */
function nameOf(left: SimpleKind, symbol: string, right: SimpleKind): string {
  return `${left} ${symbol} ${right}`;
}

function infix(
  left: SimpleKind,
  symbol: string,
  right: SimpleKind,
  result: SimpleKind,
  implementation: Implementation,
): OperatorDefinition {
  return {
    name: nameOf(left, symbol, right),
    precedence: symbol === "+" || symbol === "-" ? 9 : 10,
    chains: true,
    spell: (operands) => operands.join(` ${symbol} `),
    signature: { parameters: [nullable(left), nullable(right)], result: nullable(result) },
    // A division by zero gives NULL, as it does for numbers.
    nullWhen: symbol === "/" ? "always" : "arguments",
    implement: () => implementation,
  };
}

/** By their symbol, in the order in which they are tried. */
export const CALENDAR_ARITHMETIC: Readonly<Record<string, readonly OperatorDefinition[]>> = {
  "+": [
    infix("DATE", "+", "BIGINT", "DATE", fallible("shiftDate", 1)),
    infix("INTERVAL", "+", "INTERVAL", "INTERVAL", fallible("addIntervals")),
    infix("TIMESTAMP", "+", "INTERVAL", "TIMESTAMP", fallible("shiftByInterval", 1)),
  ],
  "-": [
    infix("DATE", "-", "DATE", "INT", viaRuntime("daysBetween")),
    infix("DATE", "-", "BIGINT", "DATE", fallible("shiftDate", -1)),
    infix("TIMESTAMP", "-", "TIMESTAMP", "INTERVAL", viaRuntime("subtractTimestamps")),
    infix("TIMESTAMP", "-", "INTERVAL", "TIMESTAMP", fallible("shiftByInterval", -1)),
    infix("INTERVAL", "-", "INTERVAL", "INTERVAL", fallible("subtractIntervals")),
  ],
  "*": [infix("INTERVAL", "*", "DOUBLE", "INTERVAL", fallible("multiplyInterval"))],
  "/": [infix("INTERVAL", "/", "DOUBLE", "INTERVAL", fallible("divideInterval"))],
};

export const NEGATE_INTERVAL: OperatorDefinition = {
  name: "unary - INTERVAL",
  precedence: 11,
  spell: ([operand]) => `-${operand}`,
  signature: { parameters: [nullable("INTERVAL")], result: nullable("INTERVAL") },
  nullWhen: "arguments",
  implement: () => viaRuntime("negateInterval"),
};

/** The name of the operator that makes an INTERVAL of an amount. */
export function unitOperator(unit: TimeUnit): string {
  return `INTERVAL ${unit}S`;
}

function amountOf(unit: TimeUnit): OperatorDefinition {
  const months = UNIT_MONTHS[unit] ?? 0;
  const days = months === 0 && UNIT_MILLIS[unit] >= DAY ? UNIT_MILLIS[unit] / DAY : 0;
  return {
    name: unitOperator(unit),
    precedence: 11,
    spell: ([amount]) => `INTERVAL ${amount} ${unit}S`,
    signature: { parameters: [nullable("DOUBLE")], result: nullable("INTERVAL") },
    nullWhen: "arguments",
    implement: () => fallible("makeInterval", months, days, months + days === 0 ? UNIT_MILLIS[unit] : 0),
  };
}

function zoneShift(
  name: string,
  runtime: "toLocalTime" | "fromLocalTime",
  spell: OperatorDefinition["spell"],
): OperatorDefinition {
  return {
    name,
    precedence: 10.5,
    spell,
    signature: { parameters: [nullable("TIMESTAMP"), nullable("STRING")], result: nullable("TIMESTAMP") },
    validate: (use) => validateZone(use, 1),
    implement: (types, _, constants) =>
      zoned(
        types,
        constants,
        {
          fails: true,
          emit: ([time], site, zone) => call(runtime, time as Code, site.fault(), ...zone),
          // As a constant, a local time could no longer be told from an instant.
          evaluate: ([time], fault, zone) =>
            zone && runtime === "fromLocalTime" ? fromLocalTime(time as Timestamp, fault, zone) : undefined,
        },
        1,
      ),
  };
}

/** From an instant to what the zone's clocks show. */
export const TO_LOCAL_TIME = zoneShift("AT TIME ZONE", "toLocalTime", ([time, zone]) => `${time} AT TIME ZONE ${zone}`);

/** From what the zone's clocks show to the instant. */
export const FROM_LOCAL_TIME = zoneShift(
  "AT TIME ZONE of a local time",
  "fromLocalTime",
  ([time, zone]) => `${time}::TIMESTAMP AT TIME ZONE ${zone}`,
);

export const CALENDAR_OPERATORS: readonly OperatorDefinition[] = [
  ...Object.values(CALENDAR_ARITHMETIC).flat(),
  ...(Object.keys(UNIT_MILLIS) as TimeUnit[]).map(amountOf),
  NEGATE_INTERVAL,
  TO_LOCAL_TIME,
  FROM_LOCAL_TIME,
];
