import { columnsIn } from "../ir/expr.js";
import { expressionsOf, mapProjectedInputs } from "../ir/graph.js";
import type { Column, Expr, Plan, PlanNode } from "../ir/plan.js";

/** Drops every column that no output depends on, so that it is not decoded, checked or kept. */
export function pruneColumns(plan: Plan): Plan {
  const needed = new Set<number>();
  const used = <T extends { readonly column: Column }>(items: readonly T[]): T[] =>
    items.filter(({ column }) => needed.has(column.id));

  function need(expr: Expr): void {
    for (const id of columnsIn(expr)) needed.add(id);
  }

  function prune(node: PlanNode): PlanNode {
    if (node.kind === "output") for (const { id } of node.columns) needed.add(id);
    for (const { newestEvent } of node.kind === "join" ? [node.left, node.right] : node.kind === "output" ? [node] : [])
      if (newestEvent !== undefined) needed.add(newestEvent.column.id);
    if (node.kind === "rank") for (const { column } of node.order) needed.add(column.id);
    if ("left" in node && node.condition !== null) need(node.condition);
    const own = mapProjectedInputs(node, (side) => ({ ...side, projections: used(side.projections) }));
    switch (own.kind) {
      case "project":
        return { ...own, projections: used(own.projections) };
      case "aggregate":
        return { ...own, aggregates: used(own.aggregates) };
      case "overWindow":
        return { ...own, calls: used(own.calls) };
      case "scan":
        return { ...own, reads: own.reads.filter((id) => needed.has(id) || id === own.timeColumn) };
      default:
        return own;
    }
  }

  const nodes = plan.nodes.toReversed().map((node) => {
    const pruned = prune(node);
    expressionsOf(pruned).forEach(need);
    return pruned;
  });
  return { ...plan, nodes: nodes.reverse() };
}
