// A window gives a row only where it has events. An alert on it must also see that it has none.

import { axisOf } from "../../../../runtime/operators/windows/time-axis.js";
import type { HopShape } from "../../../../runtime/operators/windows/window-shape.js";
import { columnRef, ROW_TIME } from "../../../ir/expr.js";
import { placeOf } from "../../../ir/place.js";
import type { AggregateNode, Column, Expr } from "../../../ir/plan.js";
import { withNullability } from "../../../types/type.js";
import type { Catalog } from "../../catalog.js";
import { NOW } from "../../expressions/forms/calendar.js";
import type { Relation, Step, StepRelation } from "../../relation.js";
import { bucketWindowOf } from "../bucket-windows.js";
import { applied, TRUE, whole } from "../expressions.js";
import { groupedWhole, newBounds } from "../groups.js";
import { columnsOf, expressionsOf, filtered, projected, stepped } from "../steps.js";
import { plusMillis } from "../window-rows.js";
import { readsNow } from "./clock-tests.js";
import { inLastRange } from "./open-windows.js";

/** Rewrites the window whose rows the relation only filters and projects, which may be a named stream's. */
export function withCurrentWindows(relation: Relation, catalog: Catalog): Relation {
  if (relation.kind !== "step" || relation.changes || expressionsOf(relation).some(readsNow)) return relation;
  const { step, from, columns } = relation;
  if (step.kind !== "aggregate") {
    const own = step.kind === "filter" || step.kind === "project" ? withCurrentWindows(from, catalog) : from;
    return own === from ? relation : { ...relation, from: own, copyOf: relation };
  }
  const { window, keys, aggregates } = step;
  const canBeEmpty = aggregates.every(({ name, column }) => column.type.nullable || /count/.test(name));
  let made: StepRelation | undefined;
  if (window.kind === "rolling") {
    const own = keys.length > 0 || canBeEmpty ? keys : [catalog.project("group", TRUE)];
    made = inLastRange(from, { ...step, keys: own, span: placeOf(step) }, window);
  } else if (window.kind === "hop" && isOnlyOfWindow(step) && canBeEmpty && !window.cumulative) {
    if (window.calendar?.unit !== "month" && window.calendar?.unit !== "local")
      made = inLastWindow(relation, step, window, catalog);
  }
  return made === undefined ? relation : { ...made, columns, copyOf: relation };
}

/** Whether the step has no key but the one that is its window's start. */
function isOnlyOfWindow({ keys: [key, other], spelling }: Step<AggregateNode>): boolean {
  return (
    key === undefined ||
    (!other && spelling === "key" && key.expr.type.kind === "TIMESTAMP" && !!bucketWindowOf(key.expr))
  );
}

/** The one row of the last window that has closed, which is that of no events if the window gave none. */
function inLastWindow(
  closed: StepRelation,
  step: Step<AggregateNode>,
  window: HopShape,
  catalog: Catalog,
): StepRelation {
  const renamed = ({ name, type }: Column): Column => catalog.newColumn(name, withNullability(type, true));
  const calls = step.aggregates.map((call) => ({
    ...call,
    column: catalog.newColumn(call.column.name, call.column.type),
  }));
  const rows = stepped(
    closed.from,
    { ...step, keys: [], aggregates: calls, bounds: newBounds(catalog) },
    columnsOf(calls),
  );
  const current = filtered(rows, [
    applied("<", ROW_TIME, NOW),
    applied(">=", ROW_TIME, plusMillis(NOW, whole(-window.every))),
  ]);
  const aggregates = calls.map(({ column }) => ({
    column: renamed(column),
    name: "last_value",
    argument: columnRef(column),
  }));
  const values = step.aggregates.map(({ column, name }, at) => {
    const value = columnRef(aggregates[at]?.column as Column);
    return { column, expr: /count/.test(name) ? applied("coalesce", value, whole(0)) : value };
  });
  const sinceEnd = applied(
    "%",
    applied("-", applied("epoch_ms", NOW), whole(axisOf(window.calendar).timeAt(window.width))),
    whole(window.every),
  );
  const before = (millis: number): Expr => plusMillis(NOW, applied("-", whole(-millis), sinceEnd));
  return projected(groupedWhole(current, { keys: [], aggregates, span: placeOf(step) }), [
    ...values,
    ...step.keys.map(({ column }) => ({ column, expr: before(window.width) })),
    { column: step.bounds[0], expr: before(window.width) },
    { column: step.bounds[1], expr: before(0) },
  ]);
}
