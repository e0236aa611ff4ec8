// Which values are known to be a fixed distance from the time of a row, or of the two rows of a pair.

import { isNumeric } from "../../../runtime/core/values/type.js";
import { longestMonths } from "../../../runtime/operators/windows/time-axis.js";
import type { HopShape } from "../../../runtime/operators/windows/window-shape.js";
import type { Expr, Projection } from "../../ir/plan.js";
import { intervalOperator, UNIT_MILLIS } from "../../library/intervals.js";
import { isGrouping, type Relation, windowBehind } from "../relation.js";

/** In milliseconds: `left` times the left row's time, plus `right` times the right row's, plus `constant`. */
export interface TimeSum {
  readonly left: number;
  readonly right: number;
  readonly constant: number;
}

/** By the column's id. */
export type TimeColumns = ReadonlyMap<number, TimeSum>;

const ZERO: TimeSum = { left: 0, right: 0, constant: 0 };
const ONE: TimeSum = { ...ZERO, constant: 1 };
export const LEFT_TIME: TimeSum = { ...ZERO, left: 1 };
export const RIGHT_TIME: TimeSum = { ...ZERO, right: 1 };

/** The factor by which each adding operator multiplies its second operand. */
const FACTORS: ReadonlyMap<string, number> = new Map([
  ["+", 1],
  ["-", -1],
  ...Object.entries(UNIT_MILLIS).flatMap(([unit, millis]): [string, number][] => [
    [intervalOperator("+", unit), millis],
    [intervalOperator("-", unit), -millis],
  ]),
]);

export function plus(a: TimeSum, b: TimeSum, factor: number): TimeSum {
  return {
    left: a.left + factor * b.left,
    right: a.right + factor * b.right,
    constant: a.constant + factor * b.constant,
  };
}

/** The most milliseconds that so many of a window's widths, or of its hops, can have. */
export function longest(window: HopShape, length: "width" | "every", count: number = 1): number {
  return window.calendar?.unit === "month" ? longestMonths(count * window.calendar[length]) : count * window[length];
}

/** Undefined unless the expression is a TimeSum. `rowTime` is the value of `event_timestamp()`. */
export function timeSumOf(expr: Expr, columns: TimeColumns, rowTime?: TimeSum): TimeSum | undefined {
  if (expr.kind === "column") return columns.get(expr.id);
  if (expr.kind === "constant")
    return isNumeric(expr.type) && expr.text !== null ? plus(ZERO, ONE, Number(expr.text)) : undefined;
  if (expr.kind !== "call" && expr.kind !== "promote" && expr.kind !== "cast") return undefined;
  const [first, second] = expr.args.map((arg) => timeSumOf(arg, columns, rowTime));
  if (expr.kind !== "call") return isNumeric(expr.type) || expr.type.kind === "TIMESTAMP" ? first : undefined;
  if (expr.name === "event_timestamp") return rowTime;
  if (expr.name === "epoch_ms") return first;
  const factor = FACTORS.get(expr.name);
  return first && second && factor !== undefined ? plus(first, second, factor) : undefined;
}

export function timesThrough(projections: readonly Projection[], columns: TimeColumns, rowTime?: TimeSum): TimeColumns {
  return new Map(
    projections.flatMap(({ column, expr }) => {
      const sum = timeSumOf(expr, columns, rowTime);
      return sum === undefined ? [] : [[column.id, sum]];
    }),
  );
}

/** `rowTime` stands for the time at which a join takes the relation's rows. */
export function timeColumnsOf(relation: Relation, rowTime: TimeSum): TimeColumns {
  // A join does not go by a rolling row's stamp.
  if (relation.kind === "union" || relation.kind === "values" || windowBehind(relation)?.kind === "rolling")
    return new Map();
  if (relation.kind === "source") {
    const { timeColumn } = relation.time;
    return new Map(timeColumn === null ? [] : [[timeColumn, rowTime]]);
  }
  if (relation.kind === "join") {
    const { left, method } = relation;
    return method.kind === "lookup" ? timesThrough(left.projections, timeColumnsOf(left.from, rowTime)) : new Map();
  }
  const { step, from } = relation;
  if (step.kind === "filter") return timeColumnsOf(from, rowTime);
  if (isGrouping(step) || step.kind === "retime") return new Map();
  if (step.kind !== "aggregate") return timesThrough(step.projections, timeColumnsOf(from, rowTime), rowTime);
  const [{ window, bounds }, end] = [step, plus(rowTime, ONE, 1)];
  const own = new Map([[bounds[1].id, end]]);
  return window.kind === "hop" && !window.cumulative
    ? own.set(bounds[0].id, plus(end, ONE, -longest(window, "width")))
    : own;
}
