import type { Reader } from "../ir/graph.js";
import { readersIn } from "../ir/graph.js";
import { expressionPartsOf, hasSlack, isUpdating, waitsForEnd } from "../ir/node.js";
import type { Plan, PlanNode } from "../ir/plan.js";
import { implementationOf } from "../library/index.js";

/**
 * A window that a key implies gives rows sooner, which is no use if they then wait for the end of the input. Without it
 * a file is read only once, and no row of a pipe can be late.
 */
export function dropNeedlessWindows(plan: Plan): Plan {
  const readers = readersIn(plan);
  /** The nodes whose rows' times nothing reads. */
  const untimed = new Set<number>();
  const nodes = [...plan.nodes];
  const ignoresTime = ({ node: { id } }: Reader): boolean => {
    const node = nodes[id - 1] as PlanNode;
    if (node.kind === "output" || hasSlack(node) || node.kind === "rank" || isUpdating(node)) return false;
    if (expressionPartsOf(node).some(({ part }) => part.kind === "call" && implementationOf(part).readsTime))
      return false;
    return waitsForEnd(node) || untimed.has(id);
  };
  for (const node of plan.nodes.toReversed()) {
    if (!readers.get(node.id)?.every(ignoresTime)) continue;
    untimed.add(node.id);
    if (node.kind !== "aggregate" || !node.isOptional) continue;
    const { window, bounds, slack, spelling, isOptional, ...grouping } = node;
    nodes[node.id - 1] = { ...grouping, kind: "group" };
  }
  return { ...plan, nodes };
}
