import { mapExpressions } from "../../../ir/node.js";
import type { Expr, FilterNode, PlanNode } from "../../../ir/plan.js";
import type { Catalog } from "../../catalog.js";
import type { Relation, StepRelation } from "../../relation.js";
import { inputsOf, isGrouping, isTable } from "../../relation.js";
import { extentOf } from "../extent.js";
import { memoized } from "../steps.js";
import { testsNow } from "./clock-tests.js";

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

const isOfTableSteps: (relation: Relation) => boolean = memoized((relation) => {
  if (relation.kind === "step") {
    const { step } = relation;
    if (relation.changes !== undefined) return false;
    if (isGrouping(step) || (step.kind === "analytic" && step.mode === "whole")) return true;
  }
  if (relation.kind === "join" && relation.method.kind === "hashJoin" && relation.method.mode) return true;
  return expressionsOf(relation).some(testsNow) || inputsOf(relation).some(isOfTableSteps);
});

/** Whether a row of the relation, once it is there, may change or go. No step that goes by time can read such rows. */
export function mayChange(relation: Relation, { changes }: Catalog): boolean {
  return changes !== undefined && isOfTableSteps(relation);
}

/** Whether windows over the relation give their rows while they are open. An alert judges a window once it has closed. */
export function keepsWindowsOpen(relation: Relation, catalog: Catalog): boolean {
  return catalog.changes === "changes" || mayChange(relation, catalog);
}

/** Whether the rows come of a log, and not only of lists: of a source that has times, or is no file. */
export const hasEvents: (relation: Relation) => boolean = memoized((relation) =>
  relation.kind === "source"
    ? !isTable(relation) && (extentOf(relation) !== "files" || relation.time.timeColumn !== null)
    : inputsOf(relation).some(hasEvents),
);
