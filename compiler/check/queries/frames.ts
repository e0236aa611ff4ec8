// The frame of a window function: which rows around the current one an aggregate takes.

import type { Diagnostics } from "../../diagnostics/diagnostic.js";
import { argumentsOf } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import { foldExpression } from "../../library/fold-constants.js";
import { UNIT_MONTHS } from "../../library/intervals.js";
import type { Expression, FrameBound, WindowSpec } from "../../parse/ast.js";
import { isText } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { ExpressionChecker } from "../expressions/expression.js";
import { millisIn } from "../expressions/interval-length.js";
import { numberOf } from "../expressions/literals.js";
import type { BoundDraft, FrameDraft } from "../lowering/analytic.js";

const LONGEST_MONTH = 31 / 30;

type Side = { readonly distance: number | null; readonly bound?: BoundDraft };

/** With no frame, an aggregate takes the rows up to the current one's last peer, and so all if there is no order. */
export function checkFrame(spec: WindowSpec, checker: ExpressionChecker, catalog: Catalog): FrameDraft | undefined {
  const { diagnostics } = catalog;
  const { frame, order } = spec;
  if (frame === null) return { units: "range", start: null, end: order.length === 0 ? null : 0 };
  const { units, start, end } = frame;
  const rank = (bound: FrameBound): number =>
    bound.kind === "current" ? 0 : (bound.following ? 1 : -1) * (bound.kind === "unbounded" ? 2 : 1);
  if (rank(start) === 2 || rank(end) === -2 || rank(start) > rank(end))
    return diagnostics.error(
      "bad-window",
      frame.span,
      "this frame ends before it begins",
      "the earlier bound comes first",
    );
  const [first, last] = [start, end].map((bound): Side | undefined => {
    if (bound.kind === "unbounded" || bound.kind === "current")
      return { distance: bound.kind === "current" ? 0 : null };
    if (units === "GROUPS")
      return diagnostics.error(
        "bad-window",
        bound.span,
        "GROUPS takes no distance",
        "number the groups with dense_rank() in a nested SELECT, and use RANGE on that",
      );
    return units === "ROWS" ? rowsAway(bound, checker, diagnostics) : rangeAway(bound, spec, checker, catalog);
  });
  if (first === undefined || last === undefined) return undefined;
  return {
    units: units === "ROWS" ? "rows" : "range",
    start: first.distance,
    end: last.distance,
    startBound: first.bound,
    endBound: last.bound,
  };
}

type Distance = Extract<FrameBound, { kind: "duration" | "distance" }>;

function sizeOf(amount: Expression, checker: ExpressionChecker, diagnostics: Diagnostics): number | undefined {
  const checked = checker.check(amount);
  const size = checked && numberOf(foldExpression(checked));
  if (checked === undefined || (size !== undefined && size >= 0)) return size;
  return diagnostics.error("bad-window", amount.span, "a frame's distance must be a constant number, and not negative");
}

function rowsAway(bound: Distance, checker: ExpressionChecker, diagnostics: Diagnostics): Side | undefined {
  if (bound.kind === "duration")
    return diagnostics.error("bad-window", bound.span, "ROWS counts rows", "for a length of time, write RANGE");
  const size = sizeOf(bound.amount, checker, diagnostics);
  if (size === undefined) return undefined;
  if (!Number.isSafeInteger(size)) return diagnostics.error("bad-window", bound.span, "a number of rows must be whole");
  return { distance: bound.following ? size : 0 - size };
}

function rangeAway(
  bound: Distance,
  { order }: WindowSpec,
  checker: ExpressionChecker,
  catalog: Catalog,
): Side | undefined {
  const { diagnostics } = catalog;
  const { span, following } = bound;
  const [key, other] = order;
  if (key === undefined || other !== undefined) {
    const hint =
      key === undefined
        ? "add ORDER BY and the time before RANGE; a window for the whole query follows GROUP BY, as OVER RANGE ..."
        : undefined;
    return diagnostics.error("bad-window", span, "a RANGE with a distance needs an ORDER BY of one key", hint);
  }
  const size = bound.kind === "duration" ? millisIn(bound.length, catalog) : sizeOf(bound.amount, checker, diagnostics);
  if (size === undefined || size === 0) return size === 0 ? { distance: 0 } : undefined;
  const right: Expression = bound.kind === "duration" ? { kind: "interval", ...bound.length } : bound.amount;
  const limit: Expression = {
    kind: "binary",
    operator: following === key.descending ? "-" : "+",
    left: key.expression,
    right,
    span,
  };
  const test = checker.check({ kind: "binary", operator: "<", left: key.expression, right: limit, span });
  if (test === undefined) return undefined;
  const [own, far] = argumentsOf(test) as [Expr, Expr];
  if (isText(own.type))
    return diagnostics.error("bad-window", span, "a RANGE with a distance needs an order of numbers or times");
  const millis =
    bound.kind === "duration" ? Math.ceil(size * (bound.length.unit in UNIT_MONTHS ? LONGEST_MONTH : 1)) : undefined;
  return { distance: following ? 1 : -1, bound: { key: own, limit: far, millis } };
}
