// The plan is plain data: it survives JSON, rewrites are functions from plan to plan, and back ends only read it.
import type { RollingShape } from "../../runtime/operators/rolling-window.js";
import type { JoinRange } from "../../runtime/operators/window-join.js";
import type { OutputRoute } from "../../runtime/process/definition.js";
import type { Settings } from "../../runtime/settings.js";
import type { SourceSpec } from "../../runtime/sources/spec.js";
import type { Type } from "../../runtime/values/type.js";
import type { Format } from "../library/formats/index.js";

export interface Column {
  /** Unique in the plan, so that a rewrite can move an expression without renaming anything. */
  readonly id: number;
  readonly name: string;
  readonly type: Type;
}

export type Expr = { readonly type: Type } & (
  | { readonly kind: "constant"; readonly text: string | null }
  | { readonly kind: "column"; readonly id: number; readonly name: string }
  | { readonly kind: "attribute"; readonly name: string }
  /** A function or an operator of the library. Its arguments have been promoted to its parameters' types. */
  | { readonly kind: "call"; readonly name: string; readonly args: readonly Expr[] }
  | { readonly kind: "promote"; readonly args: readonly [Expr] }
  /** Evaluated left to right, until the result is known. */
  | { readonly kind: "and" | "or"; readonly args: readonly Expr[] }
);

export type ExprOf<Kind extends Expr["kind"]> = Expr & { readonly kind: Kind };

export interface Projection {
  readonly column: Column;
  readonly expr: Expr;
}

export interface ScanNode {
  readonly kind: "scan";
  readonly id: number;
  readonly stream: string;
  readonly source: SourceSpec;
  readonly format: Format;
  /** Every declared column, in order. */
  readonly columns: readonly Column[];
  /** The ids of the columns that are decoded. */
  readonly reads: readonly number[];
  readonly timeColumn: number | null;
}

export interface FilterNode {
  readonly kind: "filter";
  readonly id: number;
  readonly input: number;
  readonly condition: Expr;
}

export interface ProjectNode {
  readonly kind: "project";
  readonly id: number;
  readonly input: number;
  readonly projections: readonly Projection[];
}

export interface AggregateCall {
  readonly column: Column;
  readonly name: string;
  /** Null for `count(*)`. */
  readonly argument: Expr | null;
}

export interface AggregateNode {
  readonly kind: "aggregate";
  readonly id: number;
  readonly input: number;
  readonly keys: readonly Projection[];
  readonly aggregates: readonly AggregateCall[];
  readonly window: RollingShape;
  /** In milliseconds, for an input that comes straight from a source. Null if the script did not set it. */
  readonly slack: number | null;
}

export interface JoinInput {
  readonly input: number;
  /** Each has the type of its twin on the other side. */
  readonly keys: readonly Expr[];
  /** What the join keeps of each event. Every later step can use these, up to the next aggregate or join. */
  readonly projections: readonly Projection[];
}

export interface JoinNode {
  readonly kind: "join";
  readonly id: number;
  readonly left: JoinInput;
  readonly right: JoinInput;
  readonly range: JoinRange;
  readonly slack: number | null;
}

export interface OutputNode extends OutputRoute {
  readonly kind: "output";
  readonly id: number;
  readonly input: number;
  readonly name: string;
  readonly columns: readonly Column[];
}

export type PlanNode = ScanNode | FilterNode | ProjectNode | AggregateNode | JoinNode | OutputNode;

export interface Plan {
  /** A node comes after its inputs. Several nodes may read one. */
  readonly nodes: readonly PlanNode[];
  /** Those that the running flow reads. */
  readonly settings: Settings;
}
