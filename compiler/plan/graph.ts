import type { Expr, Plan, PlanNode } from "./plan.js";

export function inputsOf(node: PlanNode): readonly number[] {
  return node.kind === "scan" ? [] : [node.input];
}

/** For each node, the nodes that read it. */
export function readersIn({ nodes }: Plan): ReadonlyMap<number, readonly PlanNode[]> {
  const readers = new Map<number, PlanNode[]>(nodes.map(({ id }) => [id, []]));
  for (const node of nodes) for (const input of inputsOf(node)) readers.get(input)?.push(node);
  return readers;
}

export function mapExpressions(node: PlanNode, change: (expr: Expr) => Expr): PlanNode {
  if (node.kind === "filter") return { ...node, condition: change(node.condition) };
  if (node.kind !== "project") return node;
  return { ...node, projections: node.projections.map(({ column, expr }) => ({ column, expr: change(expr) })) };
}

/** Numbers the nodes from 1, in their order. */
export function renumber(plan: Plan): Plan {
  const numbers = new Map(plan.nodes.map(({ id }, index) => [id, index + 1]));
  const number = (id: number): number => numbers.get(id) as number;
  const nodes = plan.nodes.map((node): PlanNode => {
    const id = number(node.id);
    return node.kind === "scan" ? { ...node, id } : { ...node, id, input: number(node.input) };
  });
  return { ...plan, nodes };
}
