import type { Plan, PlanNode } from "../ir/plan.js";

/**
 * A rolling window gives a row only for the groups with an event in the step, and the first few of those are not the
 * first few of the window. So one that is ranked gives a row for every group that it holds. This is a rewrite so that
 * the plan's fingerprint stays as written: such a window keeps the same totals either way.
 */
export function rankWholeWindows(plan: Plan): Plan {
  function rewrite(node: PlanNode): PlanNode {
    if (node.kind !== "aggregate" || node.window.kind !== "rolling" || !node.isRanked) return node;
    return { ...node, window: { ...node.window, continuous: true } };
  }
  return { ...plan, nodes: plan.nodes.map(rewrite) };
}
