// The checker's result for streams and queries: every name resolved, and every expression typed.

import type { SourceSpec } from "../../runtime/connectors/source-spec.js";
import type { OutputRoute } from "../../runtime/engine/definition.js";
import type { JoinType } from "../../runtime/operators/joins/window-join.js";
import type { Format } from "../ir/format.js";
import type {
  AggregateNode,
  Column,
  Expr,
  JoinInput,
  JoinNode,
  LimitNode,
  OverWindowNode,
  ProjectedInput,
  Projection,
  RankNode,
  ScanNode,
  UnnestNode,
} from "../ir/plan.js";
import type { CreateStream } from "../parse/ast.js";

export interface EventTime extends Pick<ScanNode, "timeColumn" | "timeRule"> {
  /** The column that holds a log line's time where the script declares none. No query can name it. */
  readonly undeclared?: Column;
}

/** A stream over a source, or a lookup table. */
export interface SourceStream {
  readonly kind: "source";
  readonly name: string;
  readonly columns: readonly Column[];
  readonly source: SourceSpec;
  readonly format: Format;
  readonly time: EventTime;
  readonly declaration: CreateStream;
}

export interface RelationInput {
  readonly from: Relation;
}

interface Derived {
  readonly columns: readonly Column[];
  readonly depth: number;
}

/** A node of the plan that is not yet tied to its input. */
export type Step<Node> = Node extends unknown ? Omit<Node, "id" | "input"> : never;

export interface JoinRelation extends Derived {
  readonly kind: "join";
  readonly type: JoinType;
  readonly left: Step<JoinInput> & RelationInput;
  readonly right: Step<JoinInput> & RelationInput;
  /** Null if the right side is a table. */
  readonly window: Pick<JoinNode, "range" | "slack"> | null;
  /** The conditions of ON besides the equalities of the keys. */
  readonly condition: Expr | null;
}

export interface UnionRelation extends Derived {
  readonly kind: "union";
  readonly arms: readonly (Step<ProjectedInput> & RelationInput)[];
}

export interface StepRelation extends Derived, RelationInput {
  readonly kind: "step";
  readonly step: Step<UnnestNode | RankNode | LimitNode>;
}

export interface Query extends Derived, RelationInput {
  readonly kind: "query";
  readonly where: Expr | null;
  readonly steps: readonly Step<AggregateNode | OverWindowNode>[];
  /** The columns, and after them any that only HAVING or ORDER BY needs. */
  readonly projections: readonly Projection[];
  readonly having: Expr | null;
}

export type Relation = SourceStream | JoinRelation | UnionRelation | StepRelation | Query;

export interface PrintedQuery {
  readonly name: string;
  readonly query: Relation;
  readonly route: OutputRoute;
}

export function isTable(relation: Relation | undefined): boolean {
  return relation?.kind === "source" && relation.declaration.table;
}

/** How many queries and joins lie between a source and its rows. */
export function depthOf(relation: Relation): number {
  return relation.kind === "source" ? 0 : relation.depth;
}

export function inputsOf(relation: Relation): Relation[] {
  if (relation.kind === "source") return [];
  if (relation.kind === "union") return relation.arms.map(({ from }) => from);
  return relation.kind === "join" ? [relation.left.from, relation.right.from] : [relation.from];
}

/** All that a relation reads, directly or not. */
export function upstreamOf(relation: Relation): Relation[] {
  const found = new Set(inputsOf(relation));
  for (const upstream of found) for (const input of inputsOf(upstream)) found.add(input);
  return [...found];
}

/** The aggregation whose rows these still are, if they are one window's. */
export function aggregationBehind(relation: Relation): Step<AggregateNode> | undefined {
  if (relation.kind === "source" || relation.kind === "union") return undefined;
  if (relation.kind === "join") return relation.window === null ? aggregationBehind(relation.left.from) : undefined;
  const [first] = relation.kind === "query" ? relation.steps : [];
  return first?.kind === "aggregate" ? first : aggregationBehind(relation.from);
}

export function windowBehind(relation: Relation): AggregateNode["window"] | undefined {
  return aggregationBehind(relation)?.window;
}
