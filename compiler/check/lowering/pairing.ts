// Joins two relations, by whichever method suits them.

import type { Span } from "../../diagnostics/diagnostic.js";
import { columnsIn, constant, logical, substitute } from "../../ir/expr.js";
import { placed } from "../../ir/place.js";
import type { Expr, Projection } from "../../ir/plan.js";
import { canFail, dependsOnEvent } from "../../library/index.js";
import { withNullability } from "../../types/type.js";
import type { JoinMethod, JoinRelation, Relation } from "../relation.js";
import { depthOf, inputsOf, isTable } from "../relation.js";
import { ends } from "./extent.js";
import { columnsOf, unchanged } from "./steps.js";

export interface Side {
  readonly from: Relation;
  readonly projections: readonly Projection[];
}

export interface JoinDraft extends Pick<JoinRelation, "type" | "mark"> {
  readonly left: Side;
  readonly right: Side;
  /** Over the columns of both sides' projections. */
  readonly conditions: readonly Expr[];
  readonly span: Span | undefined;
}

/** The join of two streams that may never end. */
export const SYMMETRIC = { kind: "hashJoin", first: 1, isEndless: true, mode: "symmetric" } as const;

/** A side that passes its columns on as themselves. */
export function wholeSide(from: Relation): Side {
  return { from, projections: unchanged(from.columns) };
}

/** Whether the rows are a table's, and so can fill a lookup's index. */
export function isOfTable(relation: Relation): boolean {
  if (relation.kind !== "step") return isTable(relation);
  return (relation.step.kind === "filter" || relation.step.kind === "project") && isOfTable(relation.from);
}

/** Whether the rows are likely to be far fewer than a source's. */
function isSummary(relation: Relation): boolean {
  if (relation.kind === "values") return true;
  if (relation.kind === "union") return inputsOf(relation).every(isSummary);
  return (
    relation.kind === "step" && (/^(?:group|aggregate|limit)$/.test(relation.step.kind) || isSummary(relation.from))
  );
}

/** Undefined if the join would have to hold rows for ever. */
export function unrangedMethod(left: Relation, right: Relation, type: JoinRelation["type"]): JoinMethod | undefined {
  const keepsRight = type === "right" || type === "full";
  if (isOfTable(right) && !keepsRight) return { kind: "lookup" };
  if (!ends(right) || (keepsRight && !ends(left))) return undefined;
  const isRightFirst = type === "mark" || type === "single" || !ends(left) || isSummary(right);
  return { kind: "hashJoin", first: isRightFirst ? 1 : isSummary(left) ? 0 : null, isEndless: !ends(left) };
}

export function paired({ left, right, type, mark, conditions, span }: JoinDraft, method: JoinMethod): JoinRelation {
  const { keys, others } = splitConditions(conditions, left.projections, right.projections);
  const relation: JoinRelation = {
    kind: "join",
    type,
    ...(mark && { mark }),
    columns: [...columnsOf(left.projections), ...(mark ? [mark] : columnsOf(right.projections))],
    left: { from: left.from, keys: keys.map(([key]) => key), projections: left.projections },
    right: { from: right.from, keys: keys.map(([, key]) => key), projections: right.projections },
    method,
    condition: others.length === 0 ? null : logical("and", others),
    depth: 1 + Math.max(depthOf(left.from), depthOf(right.from)),
  };
  return placed(relation, span);
}

/** The right side must end, and the left too if the right's unmatched rows are given; unless the query's result changes. */
export function pairedWhole(draft: JoinDraft): JoinRelation {
  const method = unrangedMethod(draft.left.from, draft.right.from, draft.type);
  return paired(draft, method ?? SYMMETRIC);
}

/** Keys are the equalities with one operand from each side, put in terms of that side's own columns. */
export function splitConditions(
  conditions: readonly Expr[],
  ...sides: (readonly Projection[])[]
): { keys: [Expr, Expr][]; others: Expr[] } {
  const own = sides.map((side) => new Map(side.map(({ column, expr }) => [column.id, expr])));
  const keys: [Expr, Expr][] = [];
  const others: Expr[] = [];
  const guards: [Expr[], Expr[]] = [[], []];
  for (const condition of conditions) {
    const operands = condition.kind === "call" && condition.name === "=" ? condition.args.filter(isOfColumnsAlone) : [];
    const [leftKey, rightKey] = own.map((side) => operands.flatMap((operand) => substitute(operand, side) ?? [])[0]);
    if (leftKey !== undefined && rightKey !== undefined) {
      keys.push([guarded(leftKey, guards[0]), guarded(rightKey, guards[1])]);
      continue;
    }
    others.push(condition);
    for (const [port, side] of own.entries()) {
      const guard = isOfColumnsAlone(condition) ? substitute(condition, side) : undefined;
      if (guard !== undefined) guards[port]?.push(guard);
    }
  }
  return { keys, others };
}

/** A key is calculated before the rest of ON, so one that can fail must repeat the tests that were written before it. */
function guarded(key: Expr, guards: readonly Expr[]): Expr {
  if (guards.length === 0 || !canFail(key)) return key;
  const type = withNullability(key.type, true);
  return { kind: "case", args: [logical("and", [...guards]), key, constant(null, type)], type };
}

function isOfColumnsAlone(expr: Expr): boolean {
  return columnsIn(expr).length > 0 && !dependsOnEvent(expr);
}
