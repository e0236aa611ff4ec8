import { columnsIn } from "../expr.js";
import type { Expr, Plan, PlanNode } from "../plan.js";

/** Drops every column that no output depends on, so that it is neither decoded nor checked. */
export function pruneColumns(plan: Plan): Plan {
  const needed = new Set<number>();
  const need = (expr: Expr): void => {
    for (const id of columnsIn(expr)) needed.add(id);
  };

  function prune(node: PlanNode): PlanNode {
    switch (node.kind) {
      case "output":
        for (const { id } of node.columns) needed.add(id);
        return node;
      case "filter":
        need(node.condition);
        return node;
      case "project": {
        const projections = node.projections.filter(({ column }) => needed.has(column.id));
        for (const { expr } of projections) need(expr);
        return { ...node, projections };
      }
      case "scan":
        return { ...node, reads: node.reads.filter((id) => needed.has(id) || id === node.timeColumn) };
    }
  }
  return { ...plan, nodes: plan.nodes.toReversed().map(prune).reverse() };
}
