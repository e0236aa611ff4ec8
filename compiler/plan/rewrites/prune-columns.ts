import { columnsIn } from "../expr.js";
import { mapExpressions } from "../graph.js";
import type { Column, JoinInput, Plan, PlanNode } from "../plan.js";

/** Drops every column that no output depends on, so that it is not decoded, checked or kept. */
export function pruneColumns(plan: Plan): Plan {
  const needed = new Set<number>();
  const used = <T extends { readonly column: Column }>(items: readonly T[]): T[] =>
    items.filter(({ column }) => needed.has(column.id));
  const side = (input: JoinInput): JoinInput => ({ ...input, projections: used(input.projections) });

  function prune(node: PlanNode): PlanNode {
    switch (node.kind) {
      case "output":
        for (const { id } of node.columns) needed.add(id);
        return node;
      case "filter":
        return node;
      case "project":
        return { ...node, projections: used(node.projections) };
      case "aggregate":
        return { ...node, aggregates: used(node.aggregates) };
      case "join":
        return { ...node, left: side(node.left), right: side(node.right) };
      case "scan":
        return { ...node, reads: node.reads.filter((id) => needed.has(id) || id === node.timeColumn) };
    }
  }

  const nodes = plan.nodes.toReversed().map((node) =>
    mapExpressions(prune(node), (expr) => {
      for (const id of columnsIn(expr)) needed.add(id);
      return expr;
    }),
  );
  return { ...plan, nodes: nodes.reverse() };
}
