// Windows whose rows are there while they are still open, as groups with no window.

import type { HopShape, RollingShape, SessionShape } from "../../../../runtime/operators/windows/window-shape.js";
import type { Span } from "../../../diagnostics/diagnostic.js";
import { columnRef, constant, ROW_TIME } from "../../../ir/expr.js";
import { placed } from "../../../ir/place.js";
import type { AggregateNode, Expr, GroupNode } from "../../../ir/plan.js";
import { intervalOperator } from "../../../library/intervals.js";
import { required } from "../../../types/type.js";
import type { Catalog } from "../../catalog.js";
import { NOW } from "../../expressions/forms/calendar.js";
import type { Relation, Step, StepRelation, TimeRole } from "../../relation.js";
import { remembers } from "../../relation.js";
import { lengthRange } from "../bucket-windows.js";
import { applied, whole } from "../expressions.js";
import type { Grouped } from "../groups.js";
import { groupedWhole } from "../groups.js";
import { columnsOf, extended, filtered, stepped, unchanged } from "../steps.js";
import { justBefore, plusMillis, rowsInWindows } from "../window-rows.js";

type Bounded = Grouped & { readonly bounds: AggregateNode["bounds"] };

export function inOpenWindows(
  from: Relation,
  grouped: Bounded,
  { window, spelling }: Pick<AggregateNode, "window" | "spelling">,
  catalog: Catalog,
): StepRelation {
  if (window.kind === "rolling") return inLastRange(from, grouped, window);
  const made = window.kind === "hop" ? inHops(from, grouped, window, catalog) : inSessions(from, grouped, window);
  const timed = timedBy(made, justBefore(columnRef(grouped.bounds[1])));
  return spelling === undefined && window.kind === "hop" ? { ...timed, timesWindows: true } : timed;
}

function timedBy(from: Relation, time: Expr): StepRelation {
  return stepped(from, { kind: "retime", projections: unchanged(from.columns), time, clock: "end" });
}

/** A rolling window's table has a row for each group with an event in the range that ends now. */
export function inLastRange(from: Relation, grouped: Bounded, { preceding, following }: RollingShape): StepRelation {
  const start = plusMillis(NOW, whole(-preceding - following));
  const groups = groupedWhole(filtered(from, [applied(">", ROW_TIME, start)]), grouped);
  const [first, last] = grouped.bounds;
  return extended({ ...groups, step: { ...groups.step, isRolling: true } as Step<GroupNode> }, [
    { column: first, expr: start },
    { column: last, expr: NOW },
  ]);
}

function inHops(from: Relation, grouped: Bounded, window: HopShape, catalog: Catalog): Relation {
  const { rows, ...exprs } = rowsInWindows(from, window, catalog);
  const [start, end] = [
    { column: grouped.bounds[0], expr: exprs.start },
    { column: grouped.bounds[1], expr: exprs.end },
  ];
  const longest = lengthRange(window)[1];
  const role = (least: number): TimeRole => ({ least, most: least + longest - 1, isInstant: false, isWindowed: true });
  const roles = new Map([
    [JSON.stringify(start.expr), role(1 - longest)],
    [JSON.stringify(end.expr), role(1)],
  ]);
  const own = { ...(rows as StepRelation), roles };
  if (window.cumulative) return groupedWhole(own, { ...grouped, keys: [...grouped.keys, end, start] });
  const { calendar, width } = window;
  const [unit, length] = calendar?.unit === "month" ? ["MONTH", calendar.width] : ["MILLISECOND", width];
  const after = applied(intervalOperator("+", unit), columnRef(start.column), constant(length, required("DOUBLE")));
  return extended(groupedWhole(own, { ...grouped, keys: [...grouped.keys, start] }), [{ ...end, expr: after }]);
}

function inSessions(from: Relation, { keys, aggregates, bounds, span }: Bounded, { gap }: SessionShape): Relation {
  const lifetime = { kind: "session", gap, keep: null } as const;
  const step = { kind: "updatingGroup", keys, aggregates, bounds, lifetime, slack: null } as const;
  return stepped(from, placed(step, span), [...columnsOf([...keys, ...aggregates]), ...bounds]);
}

/** Whether the rows are still those of FlumeBase's windows, and so have their window's time. */
export function isOfOpenWindows(relation: Relation): boolean {
  if (relation.kind === "join")
    return relation.type !== "right" && relation.type !== "full" && isOfOpenWindows(relation.left.from);
  if (relation.kind !== "step" || relation.changes) return false;
  return (
    relation.timesWindows ?? (relation.step.kind !== "retime" && !remembers(relation) && isOfOpenWindows(relation.from))
  );
}

export function distinctInWindows(from: Relation, span: Span, catalog: Catalog): Relation {
  const window = catalog.project("window", ROW_TIME);
  const groups = groupedWhole(from, { keys: [...unchanged(from.columns), window], aggregates: [], span });
  return { ...timedBy(groups, columnRef(window.column)), timesWindows: true, columns: from.columns };
}
