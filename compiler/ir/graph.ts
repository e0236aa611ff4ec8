import type { LeafSinkSpec } from "../../runtime/connectors/registry.js";
import { leavesOf } from "../../runtime/connectors/sink-spec.js";
import type { SourceSpec } from "../../runtime/connectors/source-spec.js";
import { expressionPartsOf, hasSlack, inputsOf, keepsTime, streamInputsOf } from "./node.js";
import { kindOf } from "./node-kinds.js";
import type { Plan, PlanNode, UserFunction } from "./plan.js";

/** A node that reads another, and which of its inputs that is. */
export interface Reader {
  readonly node: PlanNode;
  readonly port: number;
}

export type Readers = ReadonlyMap<number, readonly Reader[]>;

export function readersIn({ nodes }: Plan): Readers {
  const readers = new Map<number, Reader[]>(nodes.map(({ id }) => [id, []]));
  for (const node of nodes) {
    for (const [port, input] of inputsOf(node).entries()) readers.get(input)?.push({ node, port });
  }
  return readers;
}

/** Whether a window, a join or an over window comes after the node, and so relies on its watermark. */
export function isFollowed(node: PlanNode, readers: Readers): boolean {
  const later = new Set([node]);
  for (const { id } of later) for (const reader of readers.get(id) ?? []) later.add(reader.node);
  return [...later].slice(1).some(hasSlack);
}

/** For each node, the nearest that makes rows, which may be itself. The others only work on its current row. */
export function originsIn({ nodes }: Plan): ReadonlyMap<number, PlanNode> {
  const origins = new Map<number, PlanNode>();
  for (const node of nodes) {
    const makesRows = kindOf(node).rows !== "passed";
    origins.set(node.id, makesRows ? node : (origins.get(inputsOf(node)[0] as number) as PlanNode));
  }
  return origins;
}

/** A scan, a step that keeps time, or one that gives a scan's rows their time. The rows are at least `shift` after it. */
export interface Clock {
  readonly origin: PlanNode;
  readonly shift: number;
}

/** For each node, the clocks that together say how far its rows have come. */
export function clocksIn({ nodes }: Plan): ReadonlyMap<number, readonly Clock[]> {
  const clocks = new Map<number, readonly Clock[]>();

  function behind(node: PlanNode): Clock[] {
    const own = { origin: node, shift: 0 };
    const before = streamInputsOf(node).map((input) => clocks.get(input) ?? []);
    if (node.kind === "hashJoin") return [...(before[0] ?? []), own];
    if (node.kind !== "retime") return node.kind === "scan" || keepsTime(node) ? [own] : before.flat();
    const more = node.clock === "end" ? Number.NEGATIVE_INFINITY : node.clock;
    return more === "own" ? [own] : before.flat().map(({ origin, shift }) => ({ origin, shift: shift + more }));
  }

  for (const node of nodes) {
    const earliest = new Map<PlanNode, Clock>();
    for (const clock of behind(node))
      if (!(clock.shift >= (earliest.get(clock.origin)?.shift as number))) earliest.set(clock.origin, clock);
    clocks.set(node.id, [...earliest.values()]);
  }
  return clocks;
}

/** The node and all that it reads, directly or not. */
export function nodesBehind(id: number, { nodes }: Pick<Plan, "nodes">): Set<PlanNode> {
  const found = new Set([nodes[id - 1] as PlanNode]);
  for (const node of found) for (const input of inputsOf(node)) found.add(nodes[input - 1] as PlanNode);
  return found;
}

/** Puts each node after its inputs, and numbers them from 1. */
export function renumber(plan: Plan): Plan {
  const byId = new Map(plan.nodes.map((node) => [node.id, node]));
  const numbers = new Map<number, number>();
  const nodes: PlanNode[] = [];

  function place(id: number): number {
    if (!numbers.has(id)) {
      const old = byId.get(id) as PlanNode;
      const node = kindOf(old).mapInputs(old, (side) => ({ ...side, input: place(side.input) }));
      numbers.set(id, nodes.push({ ...node, id: nodes.length + 1 }));
    }
    return numbers.get(id) as number;
  }

  for (const node of plan.nodes) if (node.kind === "output") place(node.id);
  return { ...plan, nodes };
}

export function sourcesIn({ nodes }: Plan): SourceSpec[] {
  return nodes.flatMap((node) => (node.kind === "scan" ? node.source : []));
}

export function functionsIn({ nodes }: Plan): UserFunction[] {
  const called = nodes.flatMap(expressionPartsOf).flatMap(({ part }) => (part.kind === "user" ? part.definition : []));
  return [...new Map(called.map((definition) => [definition.name, definition])).values()];
}

/** The sinks that the script names, with fan-outs and failovers taken apart. */
export function sinksIn({ nodes }: Plan): LeafSinkSpec[] {
  return nodes.flatMap((node) => (node.kind === "output" && node.sink ? leavesOf(node.sink) : []));
}
