import type { SourceSpec } from "../../runtime/connectors/source-spec.js";
import type { Expr, JoinInput, Plan, PlanNode, ProjectedInput, Projection } from "./plan.js";

/** A node that reads another, and which of its inputs that is. */
export interface Reader {
  readonly node: PlanNode;
  readonly port: number;
}

export type Readers = ReadonlyMap<number, readonly Reader[]>;

export function inputsOf(node: PlanNode): readonly number[] {
  if (node.kind === "scan") return [];
  if (node.kind === "union") return node.arms.map(({ input }) => input);
  return "left" in node ? [node.left.input, node.right.input] : [node.input];
}

export function readersIn({ nodes }: Plan): Readers {
  const readers = new Map<number, Reader[]>(nodes.map(({ id }) => [id, []]));
  for (const node of nodes) {
    for (const [port, input] of inputsOf(node).entries()) readers.get(input)?.push({ node, port });
  }
  return readers;
}

/** Whether it holds rows until time reaches them, and so is the clock of its own rows. */
export function keepsTime({ kind }: PlanNode): boolean {
  return kind === "aggregate" || kind === "join" || kind === "overWindow" || kind === "rank";
}

/** Whether a window, a join or a look-back comes after the node, and so relies on its watermark. */
export function isFollowed(node: PlanNode, readers: Readers): boolean {
  const later = new Set([node]);
  for (const { id } of later) for (const reader of readers.get(id) ?? []) later.add(reader.node);
  return [...later].slice(1).some((each) => "slack" in each);
}

/** For each node, the nearest that makes rows, which may be itself. The others only work on its current row. */
export function originsIn({ nodes }: Plan): ReadonlyMap<number, PlanNode> {
  const origins = new Map<number, PlanNode>();
  for (const node of nodes) {
    const makesRows = node.kind === "scan" || node.kind === "union" || keepsTime(node);
    origins.set(node.id, makesRows ? node : (origins.get(inputsOf(node)[0] as number) as PlanNode));
  }
  return origins;
}

/** For each node, the scans and the steps that keep time, which together say how far its rows have come. */
export function clocksIn(plan: Plan): ReadonlyMap<number, readonly PlanNode[]> {
  const clocks = new Map<number, readonly PlanNode[]>();
  for (const [id, origin] of originsIn(plan)) {
    const behind = origin.kind === "union" ? inputsOf(origin).flatMap((input) => clocks.get(input) ?? []) : [origin];
    clocks.set(id, [...new Set(behind)]);
  }
  return clocks;
}

/** Changes each input that is a passage, and is told its port. */
export function mapProjectedInputs(
  node: PlanNode,
  change: <Side extends ProjectedInput>(side: Side, port: number) => Side,
): PlanNode {
  if (node.kind === "union") return { ...node, arms: node.arms.map(change) };
  if ("left" in node) return { ...node, left: change(node.left, 0), right: change(node.right, 1) };
  return node.kind !== "project" && "projections" in node ? change(node, 0) : node;
}

/** `change` is also told the node over whose rows the expression is evaluated. */
type Change = (expr: Expr, input: number) => Expr;

/** Changes what a join asks of its own pairs. */
export function mapCondition(node: PlanNode, change: Change): PlanNode {
  return "left" in node && node.condition !== null ? { ...node, condition: change(node.condition, node.id) } : node;
}

export function mapExpressions(node: PlanNode, change: Change): PlanNode {
  const project = (projections: readonly Projection[], input: number): Projection[] =>
    projections.map(({ column, expr }) => ({ column, expr: change(expr, input) }));
  const side = (own: JoinInput): JoinInput => ({ ...own, keys: own.keys.map((key) => change(key, own.input)) });
  const own = mapProjectedInputs(mapCondition(node, change), (projected) => ({
    ...projected,
    projections: project(projected.projections, projected.input),
  }));
  const onInput = (expr: Expr): Expr => change(expr, inputsOf(own)[0] as number);
  switch (own.kind) {
    case "filter":
      return { ...own, condition: onInput(own.condition) };
    case "project":
      return { ...own, projections: project(own.projections, own.input) };
    case "aggregate": {
      const aggregates = own.aggregates.map((call) => ({
        ...call,
        argument: call.argument && onInput(call.argument),
        ...(call.by && { by: onInput(call.by) }),
        ...(call.filter && { filter: onInput(call.filter) }),
      }));
      return { ...own, keys: project(own.keys, own.input), aggregates };
    }
    case "join":
    case "lookup":
      return { ...own, left: side(own.left), right: side(own.right) };
    case "unnest":
      return { ...own, list: onInput(own.list) };
    case "overWindow": {
      const calls = own.calls.map(({ lag, ...call }) => ({
        ...call,
        lag: lag && { ...lag, argument: onInput(lag.argument), otherwise: onInput(lag.otherwise) },
      }));
      return { ...own, keys: own.keys.map(onInput), calls };
    }
    default:
      return own;
  }
}

export function expressionsOf(node: PlanNode): Expr[] {
  const found: Expr[] = [];
  mapExpressions(node, (expr) => {
    found.push(expr);
    return expr;
  });
  return found;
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
    if ("input" in node) return { ...node, input: place(node.input) };
    return mapProjectedInputs(node, (side) => ({ ...side, input: place(side.input) }));
  }

  for (const node of plan.nodes) if (node.kind === "output") place(node.id);
  return { ...plan, nodes };
}

export function sourcesIn({ nodes }: Plan): SourceSpec[] {
  return nodes.flatMap((node) => (node.kind === "scan" ? node.source : []));
}
