// For how long a stream's rows belong to the table of a query whose result changes.

import { modulo } from "../../../../runtime/core/calendar/civil.js";
import { canBeNull, columnsIn } from "../../../ir/expr.js";
import type { Expr, Presence } from "../../../ir/plan.js";
import { dependsOnEvent } from "../../../library/index.js";
import type { Relation } from "../../relation.js";
import { inputsOf } from "../../relation.js";
import { lengthRange } from "../bucket-windows.js";
import { applied } from "../expressions.js";
import { sourceOfChain } from "../extent.js";
import { findTime, retimed } from "../retime.js";
import { longest } from "../row-times.js";
import { filtered, memoized } from "../steps.js";
import type { ClockTest } from "./clock-tests.js";
import { clockTestOf } from "./clock-tests.js";

type Grid = Pick<Presence, "step" | "offset">;

/** A stream, each of whose rows is there only for a while if it has a `presence`. */
export interface PresentRows {
  readonly relation: Relation;
  readonly presence?: Presence | undefined;
}

/** The rows, going by the time that the value comes of. It is `shift` after that time, once that is rounded down to `step`. */
function goingByValue(relation: Relation, time: Expr): { relation: Relation; shift: number; step: number } | undefined {
  const found = findTime(relation, time);
  if (found === undefined) {
    const own = time.type.kind === "TIMESTAMP" && sourceOfChain(relation) ? retimed(relation, time) : undefined;
    return own && { relation: own, shift: 0, step: 1 };
  }
  const { least, most, window } = found.role;
  if (least === most) return { ...found, shift: least, step: 1 };
  return window && !window.calendar ? { ...found, shift: most, step: window.width } : undefined;
}

/** The test as a bound on a row's own time. */
function boundOf(test: ClockTest, shift: number, step: number): (Grid & { millis: number }) | undefined {
  const { rounding, isUntil, isStrict } = test;
  const millis = test.millis + shift;
  if (rounding === 1) return { step, offset: 0, millis: millis + Number(isUntil !== isStrict) };
  if (step !== 1 && step !== rounding) return undefined;
  const last = millis - Number(isUntil === isStrict);
  const rest = modulo(last, rounding);
  return { step: rounding, offset: step === 1 ? rest : 0, millis: last - rest + rounding };
}

/** Undefined if the condition cannot be told by how long a row is there. */
function narrowed({ relation, presence }: PresentRows, condition: Expr): PresentRows | undefined {
  const test = clockTestOf(condition);
  if (test === undefined || (columnsIn(test.time).length === 0 && !dependsOnEvent(test.time))) return undefined;
  const timed = goingByValue(relation, test.time);
  const bound = timed && boundOf(test, timed.shift, timed.step);
  if (timed === undefined || bound === undefined) return undefined;
  const { millis, ...grid } = bound;
  const { from = null, until = null, step = grid.step, offset = grid.offset } = presence ?? {};
  if (step !== grid.step || offset !== grid.offset || (presence && timed.relation !== relation)) return undefined;
  return {
    relation: filtered(timed.relation, canBeNull(test.time) ? [applied("IS NOT NULL", test.time)] : []),
    presence: test.isUntil
      ? { ...grid, from, until: Math.min(until ?? millis, millis) }
      : { ...grid, until, from: Math.max(from ?? millis, millis) },
  };
}

/**
 * Turns the conditions that compare one time of a row with `now()` into how long the row is there, so that it can then be
 * forgotten. Gives the others back. `lengths` gets the distances.
 */
export function withPresence(
  before: PresentRows,
  conditions: readonly Expr[],
  lengths: number[],
): { rows: PresentRows; others: Expr[] } {
  let rows = before;
  const others: Expr[] = [];
  // Those that let rows go matter the most, so they have the first choice.
  const isUntil = (condition: Expr): number => Number(clockTestOf(condition)?.isUntil === true);
  for (const condition of conditions.toSorted((a, b) => isUntil(b) - isUntil(a))) {
    const own = narrowed(rows, condition);
    if (own === undefined) others.push(condition);
    else
      lengths.push(
        clockTestOf(condition)?.millis as number,
        own.presence?.step === 1 ? 0 : (own.presence?.step as number),
      );
    rows = own ?? rows;
  }
  return { rows, others };
}

/** For the rows of windows that have closed: the most milliseconds from one window to the next. For a frame of time, its length. */
export const periodOf: (relation: Relation) => number | undefined = memoized((relation) => {
  if (relation.kind === "step" && relation.step.kind === "aggregate") {
    const { window } = relation.step;
    if (window.kind === "session") return window.gap;
    if (window.kind === "rolling") return window.preceding + window.following;
    return window.calendar?.unit === "local" ? lengthRange(window)[1] : longest(window, "every");
  }
  if (relation.kind === "step" && relation.changes) return undefined;
  const range = relation.kind === "step" && relation.step.kind === "analytic" && relation.step.timeRange?.preceding;
  if (range && periodOf(relation.from) === undefined) return range;
  const isLeftOnly = relation.kind === "join" && relation.method.kind !== "join";
  const periods = inputsOf(relation)
    .slice(0, isLeftOnly ? 1 : undefined)
    .map(periodOf);
  return periods.length > 0 && periods.every((period) => period !== undefined) ? Math.max(...periods) : undefined;
});
