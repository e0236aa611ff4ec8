// The simplest relations that are made of another.

import { columnRef, logical } from "../../ir/expr.js";
import { mapExpressions } from "../../ir/node.js";
import type { Column, Expr, FilterNode, PlanNode, Projection } from "../../ir/plan.js";
import { required, withNullability } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { Relation, StepRelation, ValuesRelation } from "../relation.js";
import { depthOf } from "../relation.js";

export function stepped(
  from: Relation,
  step: StepRelation["step"],
  columns: readonly Column[] = from.columns,
): StepRelation {
  return { kind: "step", from, step, columns, depth: depthOf(from) };
}

/** Projections that pass the columns on as themselves. */
export function unchanged(columns: readonly Column[]): Projection[] {
  return columns.map((column) => ({ column, expr: columnRef(column) }));
}

export function columnsOf(projections: readonly { readonly column: Column }[]): Column[] {
  return projections.map(({ column }) => column);
}

export function filtered(from: Relation, conditions: readonly Expr[]): Relation {
  return conditions.length === 0 ? from : stepped(from, { kind: "filter", condition: logical("and", conditions) });
}

export function projected(from: Relation, projections: readonly Projection[]): StepRelation {
  return stepped(from, { kind: "project", projections }, columnsOf(projections));
}

/** The relation's columns, and these after them. */
export function extended(from: Relation, more: readonly Projection[]): StepRelation {
  return projected(from, [...unchanged(from.columns), ...more]);
}

/** New columns for these. `optional`: they may be NULL. */
export function copied(columns: readonly Column[], optional: boolean, catalog: Catalog): Projection[] {
  return columns.map((column) =>
    catalog.project(column.name, columnRef(column), withNullability(column.type, column.type.nullable || optional)),
  );
}

/** So many rows, whose only column is their number from 0. */
export function counted(count: number, catalog: Catalog): ValuesRelation {
  const index = catalog.newColumn("row", required("BIGINT"));
  return { kind: "values", node: { kind: "values", count, index, lists: [] }, columns: [index], depth: 0 };
}

/** Each row as many times as `count` says, with its `number` from 0. */
export function repeated(from: Relation, count: Expr, number: Column): StepRelation {
  return stepped(from, { kind: "unnest", projections: unchanged(from.columns), list: count, item: number }, [
    ...from.columns,
    number,
  ]);
}

/** Several relations may read one, so a property that follows from the inputs is worked out only once for each. */
export function memoized<Result>(make: (relation: Relation) => Result): (relation: Relation) => Result {
  const known = new WeakMap<Relation, Result>();
  return (relation) => {
    if (!known.has(relation)) known.set(relation, make(relation));
    return known.get(relation) as Result;
  };
}

export function uniqueColumns(columns: readonly Column[]): Column[] {
  return [...new Map(columns.map((column) => [column.id, column])).values()];
}

/** Counts the step towards the limit on how deep queries are stacked. */
export function deeper(made: StepRelation): StepRelation {
  return { ...made, depth: made.depth + 1 };
}

/** The expressions of a step, over its input's rows and over its own. */
export function mapStep<Own extends StepRelation["step"]>(step: Own, change: (expr: Expr) => Expr): Own {
  const { id, input, ...own } = mapExpressions({ ...step, id: 0, input: 0 } as PlanNode, change) as FilterNode;
  return own as Own;
}

/** Those of the relation's own step or join. */
export function expressionsOf(relation: Relation): Expr[] {
  if (relation.kind === "join") return relation.condition === null ? [] : [relation.condition];
  const found: Expr[] = [];
  if (relation.kind === "step") mapStep(relation.step, (expr) => found[found.push(expr) - 1] as Expr);
  return found;
}
