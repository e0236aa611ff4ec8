// For how long a stream's rows belong to the table of a query whose result changes.

import { canBeNull, columnsIn } from "../../../ir/expr.js";
import type { Expr, Presence } from "../../../ir/plan.js";
import { dependsOnEvent } from "../../../library/index.js";
import type { Relation } from "../../relation.js";
import { inputsOf } from "../../relation.js";
import { longest } from "../../row-times.js";
import { lengthRange } from "../bucket-windows.js";
import { applied } from "../expressions.js";
import { sourceOfChain } from "../extent.js";
import { alignedTo, findTime, retimed } from "../retime.js";
import { filtered, memoized } from "../steps.js";
import { clockTestOf } from "./clock-tests.js";

/** A stream, each of whose rows is there only for a while if it has a `presence`. */
export interface PresentRows {
  readonly relation: Relation;
  readonly presence?: Presence | undefined;
}

/** The rows with the value as their time, and how long after their time it then is. */
function goingByValue(relation: Relation, time: Expr): { relation: Relation; shift: number } | undefined {
  const found = findTime(relation, time);
  if (found !== undefined && found.role.least === found.role.most) return { ...found, shift: found.role.least };
  const own = found ? alignedTo(found, time) : sourceOfChain(relation) && retimed(relation, time);
  return own && { relation: own, shift: 0 };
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
  let { relation, presence } = before;
  const others: Expr[] = [];
  for (const condition of conditions) {
    const test = clockTestOf(condition);
    const timed =
      test && columnsIn(test.time).length + Number(dependsOnEvent(test.time)) > 0
        ? goingByValue(relation, test.time)
        : undefined;
    if (test === undefined || timed === undefined || (presence !== undefined && timed.relation !== relation)) {
      others.push(condition);
      continue;
    }
    const millis = test.millis + timed.shift + Number(test.isUntil !== test.isStrict);
    const { from = null, until = null } = presence ?? {};
    presence = test.isUntil
      ? { from, until: Math.min(until ?? millis, millis) }
      : { until, from: Math.max(from ?? millis, millis) };
    lengths.push(test.millis);
    relation = filtered(timed.relation, canBeNull(test.time) ? [applied("IS NOT NULL", test.time)] : []);
  }
  return { rows: { relation, presence }, others };
}

/** For the rows of windows that have closed: the most milliseconds from one window to the next. */
export const periodOf: (relation: Relation) => number | undefined = memoized((relation) => {
  if (relation.kind === "step" && relation.step.kind === "aggregate") {
    const { window } = relation.step;
    if (window.kind === "session") return window.gap;
    if (window.kind === "rolling") return window.preceding + window.following;
    return window.calendar?.unit === "local" ? lengthRange(window)[1] : longest(window, "every");
  }
  if (relation.kind === "step" && relation.changes) return undefined;
  const isLeftOnly = relation.kind === "join" && relation.method.kind !== "join";
  const periods = inputsOf(relation)
    .slice(0, isLeftOnly ? 1 : undefined)
    .map(periodOf);
  return periods.length > 0 && periods.every((period) => period !== undefined) ? Math.max(...periods) : undefined;
});
