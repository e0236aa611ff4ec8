import type { Expr, JoinInput, Plan, PlanNode, Projection } from "./plan.js";

/** A node that reads another, and which of its inputs that is. */
export interface Reader {
  readonly node: PlanNode;
  readonly port: number;
}

export type Readers = ReadonlyMap<number, readonly Reader[]>;

export function inputsOf(node: PlanNode): readonly number[] {
  if (node.kind === "join") return [node.left.input, node.right.input];
  return node.kind === "scan" ? [] : [node.input];
}

export function readersIn({ nodes }: Plan): Readers {
  const readers = new Map<number, Reader[]>(nodes.map(({ id }) => [id, []]));
  for (const node of nodes) {
    for (const [port, input] of inputsOf(node).entries()) readers.get(input)?.push({ node, port });
  }
  return readers;
}

/** For each node, the scan, aggregate or join whose rows it passes on, which may be itself. */
export function originsIn({ nodes }: Plan): ReadonlyMap<number, PlanNode> {
  const origins = new Map<number, PlanNode>();
  for (const node of nodes) {
    const makesRows = node.kind === "scan" || node.kind === "aggregate" || node.kind === "join";
    origins.set(node.id, makesRows ? node : (origins.get(node.input) as PlanNode));
  }
  return origins;
}

/** `change` is also told the node over whose rows the expression is evaluated. */
export function mapExpressions(node: PlanNode, change: (expr: Expr, input: number) => Expr): PlanNode {
  const project = (projections: readonly Projection[], input: number): Projection[] =>
    projections.map(({ column, expr }) => ({ column, expr: change(expr, input) }));
  const side = ({ input, keys, projections }: JoinInput): JoinInput => ({
    input,
    keys: keys.map((key) => change(key, input)),
    projections: project(projections, input),
  });
  switch (node.kind) {
    case "filter":
      return { ...node, condition: change(node.condition, node.input) };
    case "project":
      return { ...node, projections: project(node.projections, node.input) };
    case "aggregate": {
      const aggregates = node.aggregates.map((call) => ({
        ...call,
        argument: call.argument && change(call.argument, node.input),
      }));
      return { ...node, keys: project(node.keys, node.input), aggregates };
    }
    case "join":
      return { ...node, left: side(node.left), right: side(node.right) };
    default:
      return node;
  }
}

/** Puts each node after its inputs, and numbers them from 1. */
export function renumber(plan: Plan): Plan {
  const byId = new Map(plan.nodes.map((node) => [node.id, node]));
  const numbers = new Map<number, number>();
  const nodes: PlanNode[] = [];

  function place(id: number): number {
    if (!numbers.has(id)) {
      const node = rewired(byId.get(id) as PlanNode);
      numbers.set(id, nodes.push({ ...node, id: nodes.length + 1 }));
    }
    return numbers.get(id) as number;
  }

  function rewired(node: PlanNode): PlanNode {
    if (node.kind === "scan") return node;
    if (node.kind !== "join") return { ...node, input: place(node.input) };
    return {
      ...node,
      left: { ...node.left, input: place(node.left.input) },
      right: { ...node.right, input: place(node.right.input) },
    };
  }

  for (const node of plan.nodes) if (node.kind === "output") place(node.id);
  return { ...plan, nodes };
}
