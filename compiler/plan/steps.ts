import type { StepDefinition } from "../../runtime/process/steps.js";
import { describeNode } from "./describe-node.js";
import { inputsOf, keepsTime } from "./graph.js";
import type { Plan, PlanNode, Projection } from "./plan.js";

export function stepsOf({ nodes }: Plan): StepDefinition[] {
  const keys = groupKeys(nodes);
  return nodes.map((node) => {
    const places = node.kind === "output" ? node.columns.flatMap(({ id }, place) => (keys.has(id) ? place : [])) : [];
    const { id, kind } = node;
    return {
      id,
      kind,
      inputs: inputsOf(node),
      lines: describeNode(node),
      remembers: keepsTime(node) || kind === "limit" || undefined,
      keys: places.length > 0 ? places : undefined,
    };
  });
}

/** The columns that are a GROUP BY key, or a plain copy of one. */
function groupKeys(nodes: readonly PlanNode[]): Set<number> {
  const keys = new Set<number>();
  for (const node of nodes) {
    for (const { column } of node.kind === "aggregate" ? node.keys : []) keys.add(column.id);
    for (const { column, expr } of projectionsOf(node)) {
      if (expr.kind === "column" && keys.has(expr.id)) keys.add(column.id);
    }
  }
  return keys;
}

function projectionsOf(node: PlanNode): readonly Projection[] {
  if (node.kind === "union") return node.arms.flatMap(({ projections }) => projections);
  if ("left" in node) return [...node.left.projections, ...node.right.projections];
  return "projections" in node ? node.projections : [];
}
