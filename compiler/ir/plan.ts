// The plan is plain data: it survives JSON, rewrites are functions from plan to plan, and back ends only read it.

import type { Upgrade } from "../../runtime/checkpoint/upgrade-plan.js";
import type { SourceSpec } from "../../runtime/connectors/source-spec.js";
import type { Settings } from "../../runtime/core/settings.js";
import type { Type } from "../../runtime/core/values/type.js";
import type { OutputRoute } from "../../runtime/engine/definition.js";
import type { JoinRange, JoinType } from "../../runtime/operators/joins/window-join.js";
import type { WindowShape } from "../../runtime/operators/windows/window-shape.js";
import type { Format } from "./format.js";

export interface Column {
  /** Unique in the plan, so that a rewrite can move an expression without renaming anything. */
  readonly id: number;
  readonly name: string;
  readonly type: Type;
}

/** A function that CREATE FUNCTION defines. */
export interface UserFunction {
  readonly name: string;
  readonly module: string;
  readonly exported: string;
  readonly parameters: readonly Type[];
  readonly result: Type;
}

export type Expr = { readonly type: Type } & (
  | { readonly kind: "constant"; readonly text: string | null }
  | { readonly kind: "column"; readonly id: number; readonly name: string }
  | { readonly kind: "attribute"; readonly name: string }
  /** A function or an operator of the library. Its arguments have been promoted to its parameters' types. */
  | { readonly kind: "call"; readonly name: string; readonly args: readonly Expr[] }
  | { readonly kind: "user"; readonly definition: UserFunction; readonly args: readonly Expr[] }
  /** A cast is a conversion that is no promotion. An `implied` one reads a STRING that is compared with a number.
   * A `quiet` one is TRY_CAST. */
  | {
      readonly kind: "promote" | "cast";
      readonly args: readonly [Expr];
      readonly implied?: true;
      readonly quiet?: true;
    }
  /** The subject if there is one, a test and a result for each branch, and the result if none is taken. */
  | { readonly kind: "case"; readonly args: readonly Expr[] }
  /** Evaluated left to right, until the result is known. */
  | { readonly kind: "and" | "or"; readonly args: readonly Expr[] }
);

export type ExprOf<Kind extends Expr["kind"]> = Expr & { readonly kind: Kind };

export interface Projection {
  readonly column: Column;
  readonly expr: Expr;
}

export interface StatefulNode {
  /** The name of its state in a checkpoint, given before any rewrite. */
  readonly stateId?: string;
}

export interface ScanNode {
  readonly kind: "scan";
  readonly id: number;
  readonly stream: string;
  readonly source: SourceSpec;
  readonly format: Format;
  /** The stream's properties, as the script gives them. */
  readonly properties: readonly (readonly [key: string, value: string])[];
  /** Every declared column, in order. */
  readonly columns: readonly Column[];
  /** The ids of the columns that are decoded. */
  readonly reads: readonly number[];
  readonly timeColumn: number | null;
  /**
   * `implied`: the column was chosen by its name, and a sender's timestamp comes first. `undeclared`: the column is a log
   * line's time, which follows the declared columns. `arrival`: only the clock counts.
   */
  readonly timeRule?: "implied" | "undeclared" | "arrival";
  /** The scan reads a lookup table. */
  readonly table?: true;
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

export interface SortDirection {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface SortExpr extends SortDirection {
  readonly expr: Expr;
}

export interface AggregateCall {
  readonly column: Column;
  readonly name: string;
  /** Null for `count(*)`. */
  readonly argument: Expr | null;
  /** The constant after the argument, such as a percentile's share. */
  readonly parameter?: number;
  /** For `max_by` and `min_by`: what decides whose argument is given. */
  readonly by?: Expr;
  /** Any further arguments, such as the separator of `string_agg`. */
  readonly rest?: readonly Expr[];
  /** The order in which the call takes its values. */
  readonly order?: readonly SortExpr[];
  readonly distinct?: true;
  readonly filter?: Expr;
  /** The call takes only the events in a rolling row's own bucket. */
  readonly ownBucket?: true;
}

export interface AggregateNode extends StatefulNode {
  readonly kind: "aggregate";
  readonly id: number;
  readonly input: number;
  readonly keys: readonly Projection[];
  readonly aggregates: readonly AggregateCall[];
  /** The columns for `window_start()` and `window_end()`. */
  readonly bounds: readonly [start: Column, end: Column];
  readonly window: WindowShape;
  /** ORDER BY and LIMIT choose among all the groups in its window, and not only those with an event in the step. */
  readonly isRanked?: true;
  /** In milliseconds, for an input that comes straight from a source. Null if the script did not set it. */
  readonly slack: number | null;
}

/** An input of a step that passes rows on. */
export interface ProjectedInput {
  readonly input: number;
  /** The values that the step takes of each row. Later steps see these columns, and not the input's own. */
  readonly projections: readonly Projection[];
}

/** For rows that may be a rolling window's: the time of the newest event in their bucket, or NULL. */
export interface NewestEvent {
  readonly column: Column;
  /** The most milliseconds by which it is after the row's own time. Null if another flow made the rows. */
  readonly lead: number | null;
}

export interface JoinInput extends ProjectedInput {
  /** Each key has the type of the matching key on the other side. */
  readonly keys: readonly Expr[];
  /** The join takes a row to happen then. */
  readonly newestEvent?: NewestEvent;
}

interface Pairing {
  readonly id: number;
  readonly left: JoinInput;
  readonly right: JoinInput;
  readonly type: JoinType;
  /** The rest of ON, over the join's own columns. An inner join has a filter after it instead. */
  readonly condition: Expr | null;
}

export interface JoinNode extends Pairing, StatefulNode {
  readonly kind: "join";
  readonly range: JoinRange;
  readonly slack: number | null;
}

/** Joins each left row, as it comes, with the table that is on the right. */
export interface LookupNode extends Pairing {
  readonly kind: "lookup";
}

export interface UnnestNode extends ProjectedInput {
  readonly kind: "unnest";
  readonly id: number;
  readonly list: Expr;
  readonly item: Column;
}

export interface UnionNode {
  readonly kind: "union";
  readonly id: number;
  /** All project to the same columns. */
  readonly arms: readonly ProjectedInput[];
}

/** A call of `lag`, or with no `lag`, of `row_number()`. */
export interface OverWindowCall {
  readonly column: Column;
  readonly lag: { readonly argument: Expr; readonly offset: number; readonly otherwise: Expr } | null;
}

/** Puts rows in time order, and adds what each sees of the earlier ones with its keys. */
export interface OverWindowNode extends ProjectedInput, StatefulNode {
  readonly kind: "overWindow";
  readonly id: number;
  readonly keys: readonly Expr[];
  readonly calls: readonly OverWindowCall[];
  readonly preceding: number;
  readonly slack: number | null;
}

export interface SortColumn extends SortDirection {
  /** One of the step's own. */
  readonly column: Column;
}

/** Sorts the rows of each window, and keeps the first `count`. */
export interface RankNode extends ProjectedInput, StatefulNode {
  readonly kind: "rank";
  readonly id: number;
  readonly order: readonly SortColumn[];
  readonly count: number | null;
}

export interface LimitNode extends ProjectedInput, StatefulNode {
  readonly kind: "limit";
  readonly id: number;
  readonly count: number;
}

export interface OutputNode extends OutputRoute {
  readonly kind: "output";
  readonly id: number;
  readonly input: number;
  readonly name: string;
  readonly columns: readonly Column[];
  /** For the joins of other flows, which may read these rows. */
  readonly newestEvent?: NewestEvent;
}

export type PlanNode =
  | ScanNode
  | FilterNode
  | ProjectNode
  | AggregateNode
  | JoinNode
  | LookupNode
  | UnnestNode
  | UnionNode
  | OverWindowNode
  | RankNode
  | LimitNode
  | OutputNode;

/** Identifies the computation that saved state belongs to. No rewrite changes the fingerprint. */
export interface PlanFingerprint {
  /** One for each step. */
  readonly lines: readonly string[];
  /** The definition of each column, by its id. */
  readonly columns: Readonly<Record<number, string>>;
}

export interface Plan {
  /** A node comes after its inputs. Several nodes may read one. */
  readonly nodes: readonly PlanNode[];
  /** The settings that the running flow reads. */
  readonly settings: Settings;
  readonly meaning: PlanFingerprint;
  /** Present if release 0.1.0 made another plan of the script. */
  readonly upgrade?: Upgrade;
}
