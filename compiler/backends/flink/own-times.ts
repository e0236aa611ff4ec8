// TIMESTAMP BY straight after a source. Only a table can tell Flink its rows' time, so the expression moves there.

import { definitionsOf } from "../../check/lowering/expressions.js";
import { substitute } from "../../ir/expr.js";
import { renumber } from "../../ir/graph.js";
import { expressionPartsOf, inputsOf } from "../../ir/node.js";
import { kindOf } from "../../ir/node-kinds.js";
import type { Expr, Plan, PlanNode, RetimeNode, ScanNode } from "../../ir/plan.js";
import { dependsOnEvent } from "../../library/index.js";
import { EVENT_TIME, extraFor } from "./extras.js";

export interface TimedPlan {
  readonly plan: Plan;
  /** By the id of a scan: the time of its rows, over its columns. */
  readonly times: ReadonlyMap<number, Expr>;
}

/** Such a step passes each column on unchanged. Listed there, a STRUCT would seem to be used whole. */
export function withBareRetimes(plan: Plan): Plan {
  const bare = (node: PlanNode): PlanNode =>
    node.kind === "retime" && node.clock === "own" ? { ...node, projections: [] } : node;
  return { ...plan, nodes: plan.nodes.map(bare) };
}

/** The steps from the scan to the node, and the time over the scan's columns. Undefined if there is no such expression. */
function traced(node: RetimeNode, nodes: readonly PlanNode[]): [chain: PlanNode[], time: Expr] | undefined {
  const chain: PlanNode[] = [];
  let time: Expr | undefined = node.time;
  for (let step: PlanNode = node; step.kind !== "scan"; ) {
    // The old time is gone once the table has the new one.
    if (expressionPartsOf(step).some(({ part }) => extraFor(part) === EVENT_TIME)) return undefined;
    step = nodes[(inputsOf(step)[0] as number) - 1] as PlanNode;
    chain.unshift(step);
    if (step.kind === "scan" || step.kind === "filter") continue;
    if (step.kind !== "project" && step.kind !== "unnest" && step.kind !== "lookup") return undefined;
    time = substitute(time, definitionsOf(step.kind === "lookup" ? step.left.projections : step.projections));
    if (time === undefined) return undefined;
  }
  return dependsOnEvent(time) ? undefined : [chain, time];
}

/** Each such step that can be moved becomes a projection that changes nothing, over a scan of its own. */
export function withOwnTimes(written: Plan): TimedPlan {
  const nodes = [...written.nodes];
  const times = new Map<ScanNode["reads"], Expr>();
  for (const { id } of written.nodes) {
    const node = nodes[id - 1] as PlanNode;
    if (node.kind !== "retime" || node.clock !== "own") continue;
    const [chain, time] = traced(node, nodes) ?? [];
    if (chain === undefined || time === undefined) continue;
    for (const step of chain) {
      const input = nodes.length;
      const copy = kindOf(step).mapInputs(step, (side, port) => (port === 0 ? { ...side, input } : side));
      // Renumbering copies the nodes, so a scan is known again by its list.
      const own = copy.kind === "scan" ? { ...copy, reads: [...copy.reads] } : copy;
      if (own.kind === "scan") times.set(own.reads, time);
      nodes.push({ ...own, id: input + 1 });
    }
    nodes[id - 1] = { kind: "project", id, input: nodes.length, projections: node.projections };
  }
  const plan = renumber({ ...written, nodes });
  const found = plan.nodes.flatMap((node) => {
    const time = node.kind === "scan" ? times.get(node.reads) : undefined;
    return time === undefined ? [] : [[node.id, time] as const];
  });
  return { plan, times: new Map(found) };
}
