import { columnsIn } from "../ir/expr.js";
import { mapCondition, mapExpressions, mapProjectedInputs } from "../ir/node.js";
import { kindOf } from "../ir/node-kinds.js";
import type { Expr, Plan } from "../ir/plan.js";

/** Drops every column that no output depends on, so that it is not decoded, checked or kept. */
export function pruneColumns(plan: Plan): Plan {
  const needed = new Set<number>();
  const isUsed = (id: number): boolean => needed.has(id);

  function need(expr: Expr): Expr {
    for (const id of columnsIn(expr)) needed.add(id);
    return expr;
  }

  const nodes = plan.nodes.toReversed().map((node) => {
    const { inputColumns, ownColumns, prune } = kindOf(node);
    for (const { id } of [...(inputColumns?.(node) ?? []), ...(ownColumns?.(node) ?? [])]) needed.add(id);
    const own = mapProjectedInputs(mapCondition(node, need), (side) => ({
      ...side,
      projections: side.projections.filter(({ column }) => isUsed(column.id)),
    }));
    return mapExpressions(prune?.(own, isUsed) ?? own, need);
  });
  return { ...plan, nodes: nodes.reverse() };
}
