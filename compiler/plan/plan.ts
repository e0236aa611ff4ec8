// The plan is plain data: it survives JSON, rewrites are functions from plan to plan, and back ends only read it.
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

export interface OutputNode {
  readonly kind: "output";
  readonly id: number;
  readonly input: number;
  readonly name: string;
  readonly columns: readonly Column[];
}

export type PlanNode = ScanNode | FilterNode | ProjectNode | OutputNode;

export interface Plan {
  /** A node comes after its inputs. Several nodes may read one. */
  readonly nodes: readonly PlanNode[];
  /** Those that the running flow reads. */
  readonly settings: Settings;
}
