// What the passes know about each kind of plan node. A new kind needs an entry here, and `tsc` then points at the
// switches that print it and emit it.
import { columnRef } from "./expr.js";
import type {
  AggregateCall,
  AggregateNode,
  Column,
  Expr,
  GroupNode,
  JoinInput,
  MatchReads,
  PairingNode,
  PlanNode,
  Projection,
  UpdatingGroupNode,
} from "./plan.js";

export interface Input {
  readonly input: number;
}

export type InputMapper<Base extends Input = Input> = <Side extends Base>(side: Side, port: number) => Side;

/** `input` is the node over whose rows the expression is evaluated. */
export type ExprMapper = (expr: Expr, input: number) => Expr;

export interface NodeKind<Node> {
  /**
   * `passed`: the node works on the current row of its input. The others make rows of their own, which are `read` from a
   * source, are its input's events `replayed`, are `paired` from two events, or are `summarised` from many.
   */
  readonly rows: "passed" | "read" | "replayed" | "paired" | "summarised";
  /** `timed`: the node holds rows until the watermark reaches them, or its input ends, and so is the clock of its own rows. */
  readonly state: "none" | "untimed" | "timed";
  /** Each input is a ProjectedInput. */
  readonly projectsInputs: boolean;
  /** The node loops over many rows for one of its input. */
  readonly expandsRows?: true;
  /** The port that is fed by a lookup table, which has no time. */
  readonly tablePort?: number;
  mapInputs(node: Node, change: InputMapper): Node;
  /** Maps the expressions over the node's own rows. */
  mapCondition?(node: Node, change: ExprMapper): Node;
  /** Maps the expressions over its inputs' rows, but for the projections of a ProjectedInput. */
  mapExpressions(node: Node, change: ExprMapper): Node;
  /** The columns of its inputs that the node reads without an expression. */
  inputColumns?(node: Node): readonly Column[];
  /** The columns of its own that the node reads without an expression. */
  ownColumns?(node: Node): readonly Column[];
  /** The columns that the node makes besides its projections, each with an expression whose value it may take. */
  derivedColumns?(node: Node): readonly Projection[];
  /** Drops the columns that the node need not calculate. */
  prune?(node: Node, isUsed: (id: number) => boolean): Node;
}

export function mapProjections(projections: readonly Projection[], input: number, change: ExprMapper): Projection[] {
  return projections.map(({ column, expr }) => ({ column, expr: change(expr, input) }));
}

export function mapArguments(call: AggregateCall, change: (expr: Expr) => Expr): AggregateCall {
  return {
    ...call,
    argument: call.argument && change(call.argument),
    ...(call.by && { by: change(call.by) }),
    ...(call.rest && { rest: call.rest.map(change) }),
    ...(call.order && { order: call.order.map((key) => ({ ...key, expr: change(key.expr) })) }),
    ...(call.filter && { filter: change(call.filter) }),
  };
}

const unchanged = <Node>(node: Node): Node => node;
const oneInput = <Node extends Input>(node: Node, change: InputMapper): Node => change(node, 0);

const PAIRING = {
  projectsInputs: true,
  mapInputs<Node extends PairingNode>(node: Node, change: InputMapper): Node {
    return { ...node, left: change(node.left, 0), right: change(node.right, 1) };
  },
  mapCondition<Node extends PairingNode>(node: Node, change: ExprMapper): Node {
    return { ...node, condition: node.condition && change(node.condition, node.id) };
  },
  mapExpressions<Node extends PairingNode>(node: Node, change: ExprMapper): Node {
    const side = (own: JoinInput): JoinInput => ({ ...own, keys: own.keys.map((key) => change(key, own.input)) });
    return { ...node, left: side(node.left), right: side(node.right) };
  },
};

type Grouping = AggregateNode | GroupNode | UpdatingGroupNode;

const GROUPING = {
  rows: "summarised",
  state: "timed",
  projectsInputs: false,
  mapInputs: oneInput,
  mapExpressions<Node extends Grouping>(node: Node, change: ExprMapper): Node {
    const aggregates = node.aggregates.map((call) => mapArguments(call, (expr) => change(expr, node.input)));
    return { ...node, keys: mapProjections(node.keys, node.input, change), aggregates };
  },
  derivedColumns: ({ keys, aggregates }: Grouping): Projection[] => [
    ...keys,
    ...aggregates.flatMap(({ column, argument }) => (argument ? { column, expr: argument } : [])),
  ],
  prune<Node extends Grouping>(node: Node, isUsed: (id: number) => boolean): Node {
    return { ...node, aggregates: node.aggregates.filter(({ column }) => isUsed(column.id)) };
  },
} as const;

const HOLDING = {
  rows: "replayed",
  state: "timed",
  projectsInputs: true,
  mapInputs: oneInput,
  mapExpressions: unchanged,
} as const;

const NODE_KINDS: { readonly [Node in PlanNode as Node["kind"]]: NodeKind<Node> } = {
  scan: {
    rows: "read",
    state: "none",
    projectsInputs: false,
    mapInputs: unchanged,
    mapExpressions: unchanged,
    prune: (node, isUsed) => ({ ...node, reads: node.reads.filter((id) => isUsed(id) || id === node.timeColumn) }),
  },
  filter: {
    rows: "passed",
    state: "none",
    projectsInputs: false,
    mapInputs: oneInput,
    mapExpressions: (node, change) => ({ ...node, condition: change(node.condition, node.input) }),
  },
  project: {
    rows: "passed",
    state: "none",
    projectsInputs: false,
    mapInputs: oneInput,
    mapExpressions: (node, change) => ({ ...node, projections: mapProjections(node.projections, node.input, change) }),
    prune: (node, isUsed) => ({ ...node, projections: node.projections.filter(({ column }) => isUsed(column.id)) }),
  },
  values: {
    rows: "summarised",
    state: "timed",
    projectsInputs: false,
    mapInputs: unchanged,
    mapExpressions: (node, change) => ({
      ...node,
      lists: node.lists.map(({ column, values }) => ({
        column,
        values: values.map((value) => change(value, node.id)),
      })),
    }),
    prune: (node, isUsed) => ({ ...node, lists: node.lists.filter(({ column }) => isUsed(column.id)) }),
  },
  retime: {
    rows: "passed",
    state: "none",
    projectsInputs: true,
    mapInputs: oneInput,
    mapExpressions: (node, change) => ({ ...node, time: change(node.time, node.input) }),
  },
  aggregate: GROUPING,
  group: GROUPING,
  updatingGroup: {
    ...GROUPING,
    mapExpressions(node, change) {
      const { lifetime, input } = node;
      const own = lifetime.kind === "window" ? { ...lifetime, end: change(lifetime.end, input) } : lifetime;
      return { ...GROUPING.mapExpressions(node, change), lifetime: own };
    },
  },
  retain: HOLDING,
  gate: HOLDING,
  changelog: {
    ...HOLDING,
    rows: "summarised",
    ownColumns: ({ projections }) => projections.map(({ column }) => column),
  },
  hashJoin: { ...PAIRING, rows: "paired", state: "timed", expandsRows: true },
  analytic: {
    rows: "replayed",
    state: "timed",
    projectsInputs: true,
    mapInputs: oneInput,
    mapCondition(node, change) {
      const onOwn = (expr: Expr): Expr => change(expr, node.id);
      return {
        ...node,
        calls: node.calls.map((call) => (call.name === "lead" ? { ...call, otherwise: onOwn(call.otherwise) } : call)),
        aggregates: node.aggregates.map((call) => mapArguments(call, onOwn)),
      };
    },
    mapExpressions: (node, change) => ({ ...node, keys: node.keys.map((key) => change(key, node.input)) }),
    ownColumns: ({ order, calls, frame }) => [
      ...order.map(({ column }) => column),
      ...calls.flatMap((call) => ("argument" in call ? call.argument : [])),
      ...[frame?.startBound, frame?.endBound].flatMap((bound) => (bound ? [bound.key, bound.limit] : [])),
    ],
    prune: (node, isUsed) => ({ ...node, aggregates: node.aggregates.filter(({ column }) => isUsed(column.id)) }),
  },
  match: {
    rows: "summarised",
    state: "timed",
    projectsInputs: true,
    mapInputs: oneInput,
    mapCondition(node, change) {
      const onOwn = (expr: Expr): Expr => change(expr, node.id);
      const aggregatesOf = ({ aggregates }: MatchReads): MatchReads["aggregates"] =>
        aggregates.map((call) => ({ ...call, ...mapArguments(call, onOwn) }));
      const variables = node.variables.map((own) => ({
        ...own,
        condition: own.condition && onOwn(own.condition),
        aggregates: aggregatesOf(own),
      }));
      return { ...node, variables, aggregates: aggregatesOf(node) };
    },
    mapExpressions: (node, change) => ({
      ...node,
      keys: mapProjections(node.keys, node.input, change),
      variables: node.variables.map((own) => ({ ...own, filter: own.filter && change(own.filter, node.input) })),
    }),
    ownColumns: (node) => [
      ...node.order.map(({ column }) => column),
      ...[node, ...node.variables].flatMap(({ navigations }) => navigations.map(({ argument }) => argument)),
    ],
    derivedColumns: ({ keys, navigations }) => [
      ...keys,
      ...navigations.map(({ column, argument }) => ({ column, expr: columnRef(argument) })),
    ],
  },
  join: {
    ...PAIRING,
    rows: "paired",
    state: "timed",
    inputColumns: ({ left, right }) => [left, right].flatMap(({ newestEvent }) => newestEvent?.column ?? []),
  },
  lookup: { ...PAIRING, rows: "passed", state: "none", expandsRows: true, tablePort: 1 },
  unnest: {
    rows: "passed",
    state: "none",
    projectsInputs: true,
    expandsRows: true,
    mapInputs: oneInput,
    mapExpressions: (node, change) => ({ ...node, list: change(node.list, node.input) }),
    derivedColumns: ({ item, list }) => [{ column: item, expr: list }],
  },
  union: {
    rows: "replayed",
    state: "none",
    projectsInputs: true,
    mapInputs: (node, change) => ({ ...node, arms: node.arms.map(change) }),
    mapExpressions: unchanged,
  },
  overWindow: {
    rows: "replayed",
    state: "timed",
    projectsInputs: true,
    mapInputs: oneInput,
    mapExpressions(node, change) {
      const onInput = (expr: Expr): Expr => change(expr, node.input);
      const calls = node.calls.map(({ lag, ...call }) => ({
        ...call,
        lag: lag && { ...lag, argument: onInput(lag.argument), otherwise: onInput(lag.otherwise) },
      }));
      return { ...node, keys: node.keys.map(onInput), calls };
    },
    derivedColumns: ({ calls }) => calls.flatMap(({ column, lag }) => (lag ? { column, expr: lag.argument } : [])),
    prune: (node, isUsed) => ({ ...node, calls: node.calls.filter(({ column }) => isUsed(column.id)) }),
  },
  rank: {
    rows: "summarised",
    state: "timed",
    projectsInputs: true,
    mapInputs: oneInput,
    mapExpressions: unchanged,
    ownColumns: ({ order }) => order.map(({ column }) => column),
  },
  limit: { rows: "passed", state: "untimed", projectsInputs: true, mapInputs: oneInput, mapExpressions: unchanged },
  output: {
    rows: "passed",
    state: "none",
    projectsInputs: false,
    mapInputs: oneInput,
    mapExpressions: unchanged,
    inputColumns: ({ columns, newestEvent }) => (newestEvent ? [...columns, newestEvent.column] : columns),
  },
};

export function kindOf({ kind }: Pick<PlanNode, "kind">): NodeKind<PlanNode> {
  return NODE_KINDS[kind];
}
