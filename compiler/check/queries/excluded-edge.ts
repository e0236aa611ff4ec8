// A range leaves out its far end. These are the warnings for a join or a `lag` that asks for the row there.

import { formatDuration } from "../../../runtime/core/duration.js";
import type { HopShape, WindowShape } from "../../../runtime/operators/windows/window-shape.js";
import type { Diagnostics, Span } from "../../diagnostics/diagnostic.js";
import { conjunctsOf } from "../../ir/expr.js";
import { placeOf } from "../../ir/place.js";
import type { Expr } from "../../ir/plan.js";
import { UNIT_MILLIS } from "../../library/intervals.js";
import {
  LEFT_TIME,
  longest,
  plus,
  RIGHT_TIME,
  type TimeSum,
  timeColumnsOf,
  timeSumOf,
  timesThrough,
} from "../lowering/row-times.js";
import { type JoinRelation, type Relation, windowBehind } from "../relation.js";

const UNITS = ["DAY", "HOUR", "MINUTE", "SECOND", "MILLISECOND"] as const;
const COMPARISONS = ["=", "<", "<=", ">", ">="];

/** The least and the most milliseconds by which a condition lets the right row be after the left. */
type TimeBounds = readonly [least: number, most: number];

/** The next interval after this many milliseconds, in the unit that suits them. */
function intervalBeyond(millis: number): string {
  const unit = UNITS.find((each) => millis > UNIT_MILLIS[each] && millis % UNIT_MILLIS[each] === 0) ?? "MILLISECOND";
  return `INTERVAL ${Math.floor(millis / UNIT_MILLIS[unit]) + 1} ${unit}${millis < 1 ? "" : "S"}`;
}

function hint(distance: number): string {
  return `a range leaves out its far end; to take that in, write ${intervalBeyond(distance)} PRECEDING`;
}

/** For `lag(x, offset)` over the rows of `window`. */
export function warnOfShortLag(
  { offset, preceding }: { offset: number; preceding: number },
  window: WindowShape | undefined,
  span: Span,
  diagnostics: Diagnostics,
): void {
  if (window === undefined || window.kind === "session") return;
  const isRolling = window.kind === "rolling";
  const distance = (count: number): number => (isRolling ? count * window.step : longest(window, "every", count));
  // A range between the two can be meant, where a window has several rows with the same keys.
  const atEdge = preceding >= offset * (isRolling ? window.step : window.every) && preceding <= distance(offset);
  if (preceding > distance(1) && !atEdge) return;
  const isMonthly = !isRolling && window.calendar?.unit === "month";
  const which = offset > 1 ? `that is ${offset} before` : "before";
  const message = `this range does not ${isMonthly ? "always " : ""}reach the window ${which}`;
  diagnostics.warn("short-range", span, message, hint(distance(Math.max(offset, 1))));
}

/** For each join in a FROM clause. `where` is the condition on the rows of the last. */
export function warnOfShortJoins(from: Relation | undefined, where: Expr | undefined, diagnostics: Diagnostics): void {
  if (from?.kind !== "join") return;
  warnOfShortJoins(from.left.from, undefined, diagnostics);
  if (from.method.kind !== "join" || from.isImplied) return;
  const { preceding } = from.method.range;
  const warn = (message: string, distance: number): void =>
    diagnostics.warn("short-range", placeOf(from), message, hint(distance));
  const gaps = gapsOf(from, where);
  const window = sharedWindow(from);
  const every = window === undefined ? 1 : longest(window, "every");
  const least = Math.max(...gaps.map(([millis]) => millis));
  const most = Math.floor(Math.min(...gaps.map(([, millis]) => millis)) / every) * every;
  const isSelfJoin = from.left.from === from.right.from;

  if (most <= -preceding || least === -preceding) {
    const distance = least === -preceding ? Math.max(preceding, -most) : -most;
    const when = distance === 0 ? "at the same time as" : `${formatDuration(distance)} before`;
    warn(`this join asks for a right row ${when} the left one, which its range leaves out`, distance);
  } else if (gaps.length === 0 && isSelfJoin && preceding === window?.every) {
    warn("this range does not reach the window before", every);
  } else if (preceding === 0 && least < 0 && !(isSelfJoin && from.type === "inner")) {
    warn("this range leaves out a right row with the same time as the left one", 0);
  }
}

/** The windows whose rows both sides are, if they have the same. */
function sharedWindow({ left, right }: JoinRelation): HopShape | undefined {
  const [first, second] = [windowBehind(left.from), windowBehind(right.from)];
  return first?.kind === "hop" && JSON.stringify(first) === JSON.stringify(second) ? first : undefined;
}

function gapsOf({ left, right, condition }: JoinRelation, where: Expr | undefined): TimeBounds[] {
  const [lefts, rights] = [timeColumnsOf(left.from, LEFT_TIME), timeColumnsOf(right.from, RIGHT_TIME)];
  const columns = new Map([...timesThrough(left.projections, lefts), ...timesThrough(right.projections, rights)]);
  const ofKeys = left.keys.flatMap((key, index) =>
    gapOf(timeSumOf(key, lefts), "=", timeSumOf(right.keys[index] as Expr, rights)),
  );
  const tests = [condition, where].flatMap((each) => (each ? conjunctsOf(each) : []));
  const ofTests = tests.flatMap((test) => {
    if (test.kind !== "call") return [];
    const [a, b, c] = test.args.map((arg) => timeSumOf(arg, columns));
    if (test.name === "BETWEEN") return [...gapOf(a, ">=", b), ...gapOf(a, "<=", c)];
    return COMPARISONS.includes(test.name) ? gapOf(a, test.name, b) : [];
  });
  return [...ofKeys, ...ofTests];
}

/** Empty unless the comparison is of the distance between the two rows. */
function gapOf(a: TimeSum | undefined, comparison: string, b: TimeSum | undefined): TimeBounds[] {
  if (a === undefined || b === undefined) return [];
  const { left, right, constant } = plus(a, b, -1);
  if (right === 0 || left !== -right) return [];
  const edge = -constant / right + 0;
  if (comparison === "=") return [[edge, edge]];
  const margin = comparison.endsWith("=") ? 0 : 1;
  const isUpperBound = comparison.startsWith("<") === right > 0;
  return [isUpperBound ? [Number.NEGATIVE_INFINITY, edge - margin] : [edge + margin, Number.POSITIVE_INFINITY]];
}
