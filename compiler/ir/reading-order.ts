// Which sources should wait for others to end, so that a join with no range need not hold their rows.

import { nodesBehind } from "./graph.js";
import { inputsOf, keepsState, waitsForEnd } from "./node.js";
import { kindOf } from "./node-kinds.js";
import type { Plan, PlanNode, ScanNode } from "./plan.js";

/** Rows go from the first node, a scan, through the others without being held, and into a port of `reader`. */
export interface ScanPath {
  readonly chain: readonly [ScanNode, ...PlanNode[]];
  readonly reader: PlanNode;
  readonly port: number;
}

/** The steps that only work on a scan's current row, from the scan to this one. Undefined if any other is among them. */
export function chainTo(id: number, { nodes }: Pick<Plan, "nodes">): ScanPath["chain"] | undefined {
  const chain: PlanNode[] = [];
  for (let node = nodes[id - 1] as PlanNode; ; node = nodes[(inputsOf(node)[0] as number) - 1] as PlanNode) {
    if (node.kind === "scan") return [node, ...chain.reverse()];
    if (kindOf(node).rows !== "passed" || keepsState(node)) return undefined;
    chain.push(node);
  }
}

/** The scans whose rows reach a port one by one, in numbers that follow the size of their input. */
export function pathsInto(reader: PlanNode, port: number, plan: Pick<Plan, "nodes">): ScanPath[] {
  const paths: ScanPath[] = [];
  const seen = new Set<PlanNode>();
  function visit(holder: PlanNode, at: number): void {
    const input = plan.nodes[(inputsOf(holder)[at] as number) - 1] as PlanNode;
    const chain = chainTo(input.id, plan);
    if (chain !== undefined) paths.push({ chain, reader: holder, port: at });
    if (chain !== undefined || waitsForEnd(input) || seen.has(input)) return;
    seen.add(input);
    const skipped = input.kind === "hashJoin" ? input.first : kindOf(input).tablePort;
    for (const each of inputsOf(input).keys()) if (each !== skipped) visit(input, each);
  }
  visit(reader, port);
  return paths;
}

/** For each scan, those that must have ended before it is read. No scan waits for itself, directly or not. */
export function readingOrder(plan: Plan): ReadonlyMap<PlanNode, ReadonlySet<PlanNode>> {
  const awaited = new Map<PlanNode, Set<PlanNode>>();
  function dependsOn(scan: PlanNode, other: PlanNode): boolean {
    const found = new Set([scan]);
    for (const each of found) for (const earlier of awaited.get(each) ?? []) found.add(earlier);
    return found.has(other);
  }
  for (const join of plan.nodes) {
    if (join.kind !== "hashJoin" || join.first === null || join.mode) continue;
    const behind = [...nodesBehind(inputsOf(join)[join.first] as number, plan)];
    const firsts = behind.filter((node) => node.kind === "scan" && !node.table);
    for (const { chain } of pathsInto(join, 1 - join.first, plan)) {
      if (firsts.some((first) => dependsOn(first, chain[0]))) continue;
      awaited.set(chain[0], new Set([...(awaited.get(chain[0]) ?? []), ...firsts]));
    }
  }
  return awaited;
}

/** The joins that may keep either input, each with the scans of those two, which are to be read in step. */
export function racesIn(plan: Plan): Map<PlanNode, PlanNode[]> {
  // A scan that waits for two things could come to wait for itself.
  const taken = new Set([...readingOrder(plan)].flatMap(([scan, awaited]) => (awaited.size > 0 ? scan : [])));
  const races = new Map<PlanNode, PlanNode[]>();
  for (const join of plan.nodes) {
    if (join.kind !== "hashJoin" || join.first !== null) continue;
    const sides = inputsOf(join).map((input) =>
      [...nodesBehind(input, plan)].filter((node) => node.kind === "scan" && !node.table),
    );
    const scans = sides.flat();
    if (sides.some(({ length }) => length !== 1) || scans[0] === scans[1] || scans.some((scan) => taken.has(scan)))
      continue;
    races.set(join, scans);
    for (const scan of scans) taken.add(scan);
  }
  return races;
}
