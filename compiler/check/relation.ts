// What the checker makes of streams and queries: every name resolved, and every expression typed.
import type { JoinRange } from "../../runtime/operators/window-join.js";
import type { OutputRoute } from "../../runtime/process/definition.js";
import type { SourceSpec } from "../../runtime/sources/spec.js";
import type { Format } from "../library/formats/index.js";
import type { CreateStream } from "../parse/ast.js";
import type { AggregateNode, Column, Expr, JoinInput, Projection } from "../plan/plan.js";

export interface SourceStream {
  readonly kind: "source";
  readonly name: string;
  readonly columns: readonly Column[];
  readonly source: SourceSpec;
  readonly format: Format;
  readonly timeColumn: number | null;
  readonly declaration: CreateStream;
}

export type JoinSide = Omit<JoinInput, "input"> & { readonly from: Relation };

export interface Joined {
  readonly kind: "join";
  readonly columns: readonly Column[];
  readonly left: JoinSide;
  readonly right: JoinSide;
  readonly range: JoinRange;
  readonly slack: number | null;
  /** What ON holds besides the keys. */
  readonly condition: Expr | null;
  readonly depth: number;
}

export type Aggregation = Omit<AggregateNode, "kind" | "id" | "input">;

export interface Query {
  readonly kind: "query";
  readonly columns: readonly Column[];
  readonly from: Relation;
  readonly where: Expr | null;
  readonly aggregation: Aggregation | null;
  /** The columns, and after them any that only HAVING needs. */
  readonly projections: readonly Projection[];
  readonly having: Expr | null;
  readonly depth: number;
}

export type Relation = SourceStream | Joined | Query;

export interface PrintedQuery {
  readonly name: string;
  readonly query: Query;
  readonly route: OutputRoute;
}

/** How many queries and joins lie between a source and its rows. */
export function depthOf(relation: Relation): number {
  return relation.kind === "source" ? 0 : relation.depth;
}

function inputsOf(relation: Relation): Relation[] {
  if (relation.kind === "source") return [];
  return relation.kind === "query" ? [relation.from] : [relation.left.from, relation.right.from];
}

/** All that a relation reads, directly or not. */
export function upstreamOf(relation: Relation): Relation[] {
  const found = new Set(inputsOf(relation));
  for (const upstream of found) for (const input of inputsOf(upstream)) found.add(input);
  return [...found];
}
