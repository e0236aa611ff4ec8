// Which jobs run in Flink's batch mode.

import { sourcesIn } from "../../ir/graph.js";
import type { Plan, PlanNode } from "../../ir/plan.js";

const UNTIMED: readonly PlanNode["kind"][] = [
  "scan",
  "filter",
  "project",
  "unnest",
  "union",
  "lookup",
  "hashJoin",
  "limit",
  "output",
];

/** Whether the step is an ORDER BY. */
export function isSort(node: PlanNode | undefined): boolean {
  return node?.kind === "analytic" && node.frame === null && node.calls.length === 0;
}

/** Whether the job has a step that needs all of its input, reads only files, and has no step that goes by time. */
export function isBatch(plan: Plan): boolean {
  const others = plan.nodes.filter(({ kind }) => !UNTIMED.includes(kind));
  const isOfFiles = sourcesIn(plan).every(({ kind }) => kind === "file" || kind === "hdfs");
  return isOfFiles && others.length > 0 && others.every((node) => node.kind === "group" || isSort(node));
}
