// The checker's result for streams and queries: every name resolved, and every expression typed.

import type { SourceSpec } from "../../runtime/connectors/source-spec.js";
import type { OutputRoute } from "../../runtime/engine/definition.js";
import type { ChangeSchema } from "../../runtime/formats/writing/changes.js";
import type { HopShape } from "../../runtime/operators/windows/window-shape.js";
import type { Format } from "../ir/format.js";
import { reachOf } from "../ir/node.js";
import { kindOf } from "../ir/node-kinds.js";
import type {
  AggregateNode,
  Column,
  Expr,
  GroupNode,
  HashJoinNode,
  JoinInput,
  JoinNode,
  LookupNode,
  OutputNode,
  PlanNode,
  ProjectedInput,
  ScanNode,
  UpdatingGroupNode,
  ValuesNode,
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
  /** This stands in for a relation that may have a name, and so counts as a reader of it. */
  readonly copyOf?: Relation;
}

/** A node of the plan that is not yet tied to its input. */
export type Step<Node> = Node extends unknown ? Omit<Node, "id" | "input"> : never;

export type JoinMethod =
  | Pick<LookupNode, "kind">
  | Pick<JoinNode, "kind" | "range" | "slack">
  | Pick<HashJoinNode, "kind" | "first" | "isEndless" | "mode">;

export interface JoinRelation extends Derived, Pick<HashJoinNode, "type" | "mark"> {
  readonly kind: "join";
  readonly left: Step<JoinInput> & RelationInput;
  readonly right: Step<JoinInput> & RelationInput;
  readonly method: JoinMethod;
  /** The range was not written, and follows from the conditions. */
  readonly isImplied?: true;
  /** The conditions of ON besides the equalities of the keys. */
  readonly condition: Expr | null;
}

export interface UnionRelation extends Derived {
  readonly kind: "union";
  readonly arms: readonly (Step<ProjectedInput> & RelationInput)[];
}

/** The least and the most milliseconds by which a value is after the time of its row. */
export interface TimeRole {
  readonly least: number;
  readonly most: number;
  /** A later row has a greater value, so rows with one value have one time. */
  readonly isInstant: boolean;
  /** The value comes of a window, and is not an event's own. */
  readonly isWindowed: boolean;
  /** Rows with one value are in one of these windows. */
  readonly window?: HopShape | undefined;
}

/** By a column's id, or by the JSON of another expression. */
export type TimeRoles = ReadonlyMap<number | string, TimeRole>;

export interface StepRelation extends Derived, RelationInput {
  readonly kind: "step";
  readonly step: Step<Exclude<Extract<PlanNode, { readonly input: number }>, OutputNode>>;
  /** Those that do not follow from the step. */
  readonly roles?: TimeRoles;
  /** The rows are the changes of a table. */
  readonly changes?: ChangeSchema;
  /** The step gives the open windows of FlumeBase's OVER their times, by which ORDER BY and DISTINCT tell them apart. */
  readonly timesWindows?: true;
}

export interface ValuesRelation extends Derived {
  readonly kind: "values";
  readonly node: Omit<ValuesNode, "id">;
}

export type Relation = SourceStream | ValuesRelation | JoinRelation | UnionRelation | StepRelation;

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
  if (relation.kind === "source" || relation.kind === "values") return [];
  if (relation.kind === "union") return relation.arms.map(({ from }) => from);
  return relation.kind === "join" ? [relation.left.from, relation.right.from] : [relation.from];
}

/** All that a relation reads, directly or not. */
export function upstreamOf(relation: Relation): Relation[] {
  const found = new Set(inputsOf(relation));
  for (const upstream of found) {
    for (const input of inputsOf(upstream)) found.add(input);
    if (upstream.kind !== "source" && upstream.copyOf !== undefined) found.add(upstream.copyOf);
  }
  return [...found];
}

/** Whether the relation's own step has rows that depend on more than one of its input's. */
export function remembers(relation: Relation): boolean {
  if (relation.kind === "join") return relation.method.kind !== "lookup";
  return relation.kind === "step" && kindOf(relation.step).state !== "none";
}

/** Whether the step groups rows with no window that closes. */
export function isGrouping(step: StepRelation["step"]): step is Step<GroupNode | UpdatingGroupNode> {
  return step.kind === "group" || step.kind === "updatingGroup";
}

/** The aggregation whose rows these still are, if they are one window's and still come together. */
export function aggregationBehind(relation: Relation): Step<AggregateNode> | undefined {
  if (relation.kind === "join") {
    const { method, type, left } = relation;
    const keepsOrder =
      method.kind === "lookup" ||
      (method.kind === "hashJoin" && method.first === 1 && !method.mode && type !== "right" && type !== "full");
    return keepsOrder ? aggregationBehind(left.from) : undefined;
  }
  if (relation.kind !== "step") return undefined;
  const { step, from } = relation;
  if (step.kind === "aggregate") return step;
  const reorders = step.kind === "analytic" && (step.mode === "whole" || reachOf(step).ahead > 0);
  return reorders || isGrouping(step) || step.kind === "match" || step.kind === "retime" || step.kind === "changelog"
    ? undefined
    : aggregationBehind(from);
}

export function windowBehind(relation: Relation): AggregateNode["window"] | undefined {
  return aggregationBehind(relation)?.window;
}

/** Undefined unless the rows are those of EMIT CHANGES or of an alert. */
export function changesOf(relation: Relation | undefined): ChangeSchema | undefined {
  return relation?.kind === "step" ? relation.changes : undefined;
}

export function isAlert(relation: Relation | undefined): boolean {
  return changesOf(relation)?.kind === "alert";
}
