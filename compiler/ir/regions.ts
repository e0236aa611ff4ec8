// The steps that a changelog runs in rounds.

import type { Readers } from "./graph.js";
import { paceOf, streamInputsOf } from "./node.js";
import type { ChangelogNode, Plan, PlanNode } from "./plan.js";

/** All from the steps at which streams come in, which have a pace, up to the changelog. Each is after its inputs. */
export function regionOf(changelog: ChangelogNode, { nodes }: Plan): PlanNode[] {
  const found = new Set([nodes[changelog.input - 1] as PlanNode]);
  for (const node of found)
    for (const input of paceOf(node) === undefined ? streamInputsOf(node) : []) found.add(nodes[input - 1] as PlanNode);
  return [...found].sort((a, b) => a.id - b.id);
}

/** For a step of a region. */
export function changelogAfter(node: PlanNode, readers: Readers): ChangelogNode {
  return node.kind === "changelog" ? node : changelogAfter(readers.get(node.id)?.[0]?.node as PlanNode, readers);
}
