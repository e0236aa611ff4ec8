// What the checker makes of streams and queries: every name resolved, and every expression typed.
import type { SourceSpec } from "../../runtime/sources/spec.js";
import type { Format } from "../library/formats/index.js";
import type { CreateStream } from "../parse/ast.js";
import type { Column, Expr, Projection } from "../plan/plan.js";

export interface SourceStream {
  readonly kind: "source";
  readonly name: string;
  readonly columns: readonly Column[];
  readonly source: SourceSpec;
  readonly format: Format;
  readonly timeColumn: number | null;
  readonly declaration: CreateStream;
}

export interface Query {
  readonly kind: "query";
  readonly columns: readonly Column[];
  readonly from: Relation;
  readonly where: Expr | null;
  readonly projections: readonly Projection[];
  readonly having: Expr | null;
  /** How many queries lie between a source and this one's rows. */
  readonly depth: number;
}

export type Relation = SourceStream | Query;

export interface PrintedQuery {
  readonly name: string;
  readonly query: Query;
}

/** All that a relation reads, directly or not. */
export function upstreamOf(relation: Relation): Relation[] {
  return relation.kind === "query" ? [relation.from, ...upstreamOf(relation.from)] : [];
}
