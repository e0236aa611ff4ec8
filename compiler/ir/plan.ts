// The plan is plain data: it survives JSON, rewrites are functions from plan to plan, and back ends only read it.

import type { Upgrade } from "../../runtime/checkpoint/upgrade-plan.js";
import type { SourceSpec } from "../../runtime/connectors/source-spec.js";
import type { Settings } from "../../runtime/core/settings.js";
import type { Type } from "../../runtime/core/values/type.js";
import type { OutputRoute } from "../../runtime/engine/definition.js";
import type { ChangeSchema } from "../../runtime/formats/writing/changes.js";
import type { FrameShape, Top } from "../../runtime/operators/analytic/shape.js";
import type { SubqueryJoinType } from "../../runtime/operators/joins/hash-join.js";
import type { JoinRange, JoinType } from "../../runtime/operators/joins/window-join.js";
import type { Automaton, Skip } from "../../runtime/operators/match/shape.js";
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

interface GroupingNode extends StatefulNode {
  readonly id: number;
  readonly input: number;
  readonly keys: readonly Projection[];
  readonly aggregates: readonly AggregateCall[];
}

export interface AggregateNode extends GroupingNode {
  readonly kind: "aggregate";
  /** The columns for `window_start()` and `window_end()`. */
  readonly bounds: readonly [start: Column, end: Column];
  readonly window: WindowShape;
  /** ORDER BY and LIMIT choose among all the groups in its window, and not only those with an event in the step. */
  readonly isRanked?: true;
  /** Absent for FlumeBase's OVER. `key`: a key of GROUP BY implies the window. `table`: a table function gives it. */
  readonly spelling?: "key" | "table";
  /** The keys alone tell the groups apart, and the input ends. So the window serves only to give rows sooner. */
  readonly isOptional?: true;
  /** In milliseconds, for an input that comes straight from a source. Null if the script did not set it. */
  readonly slack: number | null;
}

/** GROUP BY over all of an input that ends. With no keys it gives one row, even of no rows. */
export interface GroupNode extends GroupingNode {
  readonly kind: "group";
  /** It stands for OVER RANGE in a query whose result changes, so the edge of a long range may be rounded. */
  readonly isRolling?: true;
}

/** A step at which a stream comes into a query whose result changes. The steps after it are run in rounds. */
export interface TableInput {
  /**
   * What the rounds make of the stream. `time`: they go by its time. `arrival`: they take its rows as those come.
   * `end`: they wait for its last row. Absent after a gate.
   */
  readonly pace?: "time" | "arrival" | "end";
  readonly slack: number | null;
}

/** A row at the time t is in a table from t + `from` until just before t + `until`. Null is no bound. */
export interface Presence {
  /** For t, `offset` is added to the row's time, and that is rounded down to a multiple of `step`. */
  readonly step: number;
  readonly offset: number;
  readonly from: number | null;
  readonly until: number | null;
}

/** For how long a group stays. `keep` is in milliseconds, and null for ever. */
export type GroupLifetime =
  | { readonly kind: "idle"; readonly keep: number | null }
  /** `end` is the time, in milliseconds, by which the window of a row's group has ended. */
  | { readonly kind: "window"; readonly keep: number; readonly end: Expr }
  | { readonly kind: "session"; readonly keep: number | null; readonly gap: number }
  | (Presence & { readonly kind: "range"; readonly until: number; readonly isRolling: boolean });

/** GROUP BY whose groups are a table, which each row changes. */
export interface UpdatingGroupNode extends GroupingNode, TableInput {
  readonly kind: "updatingGroup";
  readonly lifetime: GroupLifetime;
  /** For sessions. */
  readonly bounds?: AggregateNode["bounds"];
}

/** Rows that the script itself gives. */
export interface ValuesNode extends StatefulNode {
  readonly kind: "values";
  readonly id: number;
  readonly count: number;
  /** The row's number, from 0. */
  readonly index: Column;
  /** Each has a value for each row. */
  readonly lists: readonly { readonly column: Column; readonly values: readonly Expr[] }[];
}

/** An input of a step that passes rows on. */
export interface ProjectedInput {
  readonly input: number;
  /** The values that the step takes of each row. Later steps see only these columns. One may be the input's own, unchanged. */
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

interface Pairing<Kind = JoinType> {
  readonly id: number;
  readonly left: JoinInput;
  readonly right: JoinInput;
  readonly type: Kind;
  /** For a `mark` join: whether the left row has a partner. */
  readonly mark?: Column;
  /** The rest of ON, over the join's own columns. An inner join has a filter after it instead. */
  readonly condition: Expr | null;
}

export interface JoinNode extends Pairing, StatefulNode {
  readonly kind: "join";
  readonly range: JoinRange;
  readonly slack: number | null;
}

/** Joins each left row, as it comes, with the table that is on the right. */
export interface LookupNode extends Pairing<JoinType | SubqueryJoinType> {
  readonly kind: "lookup";
}

/** A join with no range, whose right input ends. Unless it gives unmatched right rows, a row has the left one's time. */
export interface HashJoinNode extends Pairing<JoinType | SubqueryJoinType>, StatefulNode {
  readonly kind: "hashJoin";
  /** The port to read first, and to keep. If null, both are read together, and the one that ends first is kept. */
  readonly first: 0 | 1 | null;
  /** The left input never ends. */
  readonly isEndless: boolean;
  /** `symmetric`: neither input ends, and both are kept. `repeated`: it is run again in each round. */
  readonly mode?: "symmetric" | "repeated";
}

/** Gives each row a new time. One for which that is NULL has its old one, or its arrival. */
export interface RetimeNode extends ProjectedInput {
  readonly kind: "retime";
  readonly id: number;
  readonly time: Expr;
  /**
   * `own`: the rows come straight from a scan, so a watermark is made of their new times. `end`: nothing is known of
   * those until the input ends. A number: each new time is at least so many milliseconds after the old one.
   */
  readonly clock: "own" | "end" | number;
}

export type PairingNode = JoinNode | LookupNode | HashJoinNode;

export interface UnnestNode extends ProjectedInput {
  readonly kind: "unnest";
  readonly id: number;
  /** A LIST, or a BIGINT that stands for the numbers from 0 up to it. */
  readonly list: Expr;
  readonly item: Column;
  /** The item's place, from 1. */
  readonly ordinality?: Column;
  /** A row with no items is given once, with NULL. */
  readonly outer?: true;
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

/** A window function that is no aggregate. */
export type AnalyticCall = { readonly column: Column } & (
  | { readonly name: "row_number" | "rank" | "dense_rank" | "percent_rank" | "cume_dist" }
  | { readonly name: "ntile"; readonly parts: number }
  /** `offset` is negative for `lag`. */
  | { readonly name: "lead"; readonly argument: Column; readonly offset: number; readonly otherwise: Expr }
  | { readonly name: "nth_value"; readonly argument: Column; readonly place: number }
);

/** For a RANGE with a distance: a row is outside on this side if its `key` is beyond the current row's `limit`. */
export interface RangeBound {
  readonly key: Column;
  readonly limit: Column;
}

export interface AnalyticFrame extends FrameShape {
  readonly startBound?: RangeBound | undefined;
  readonly endBound?: RangeBound | undefined;
}

/**
 * Sorts the rows of each partition, and adds window functions to them. With no calls it is ORDER BY.
 * The calls and the order are over the step's own columns.
 */
export interface AnalyticNode extends ProjectedInput, StatefulNode, TableInput {
  readonly kind: "analytic";
  readonly id: number;
  readonly keys: readonly Expr[];
  readonly order: readonly SortColumn[];
  readonly calls: readonly AnalyticCall[];
  readonly aggregates: readonly AggregateCall[];
  readonly frame: AnalyticFrame | null;
  /**
   * When a partition is in order. `whole`: once the input has ended. `instant`: its rows have one time, and that has
   * passed. `stream`: the order begins with the rows' time, so it is up to the watermark. `updating`: never, and the
   * partitions are a table, which each row changes.
   */
  readonly mode: "whole" | "instant" | "stream" | "updating";
  /** For how many milliseconds an updating step keeps an idle partition. */
  readonly keep?: number;
  /** For a stream's RANGE: the most milliseconds that it reaches. `preceding` is null if it has no start. */
  readonly timeRange?: { readonly preceding: number | null; readonly following: number };
  readonly top?: Top;
}

/** In a `match` step, a set of the pattern's variables is a number with a bit for each. */
export type VariableSet = number;

/** A value of one row of a match: `back` rows before the one that is `offset` from an end of those of `variables`. */
export interface Navigation {
  readonly column: Column;
  /** One of the step's own, or its `classifier`. */
  readonly argument: Column;
  readonly variables: VariableSet;
  readonly end: "first" | "last";
  readonly offset: number;
  readonly back: number;
}

/** What DEFINE or MEASURES reads of a match. The aggregates' arguments are over the step's own columns. */
export interface MatchReads {
  readonly navigations: readonly Navigation[];
  readonly aggregates: readonly (AggregateCall & { readonly variables: VariableSet })[];
}

export interface PatternVariable extends MatchReads {
  readonly name: string;
  /** The part of its condition that is over the input's row alone, and cannot fail. */
  readonly filter: Expr | null;
  /** The rest, which is over the columns of what it reads. */
  readonly condition: Expr | null;
}

/** MATCH_RECOGNIZE. Its row has the keys and what the measures read, and the time of the match's last row. */
export interface MatchNode extends ProjectedInput, MatchReads, StatefulNode {
  readonly kind: "match";
  readonly id: number;
  readonly keys: readonly Projection[];
  readonly order: readonly SortColumn[];
  /** As text, and compiled. */
  readonly pattern: string;
  readonly automaton: Automaton;
  readonly variables: readonly PatternVariable[];
  readonly skip: Skip;
  /** In milliseconds. */
  readonly within: number | null;
  /** The name of a row's variable. */
  readonly classifier: Column;
  /** Present if MATCH_NUMBER() is read. */
  readonly number?: Column;
  readonly slack: number | null;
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
  /** Null for OFFSET alone. */
  readonly count: number | null;
  readonly offset?: number;
}

/** Keeps a stream's rows as a table. */
export interface RetainNode extends ProjectedInput, StatefulNode, TableInput, Presence {
  readonly kind: "retain";
  readonly id: number;
}

/** Holds rows until an alert's time reaches them. */
export interface GateNode extends ProjectedInput, StatefulNode, TableInput {
  readonly kind: "gate";
  readonly id: number;
  /** The most milliseconds by which a row's time can be after its last event. */
  readonly lead: number;
}

/** Runs the rounds of the steps before it, and gives what each changes: EMIT CHANGES, or the notices of an alert. */
export interface ChangelogNode extends ProjectedInput, StatefulNode {
  readonly kind: "changelog";
  readonly id: number;
  /** `_op`, or for an alert `_state`, `_since` and `_at`. */
  readonly leading: readonly Column[];
  /** The places of the projections that tell rows apart. With null, all of them do, and rows may repeat. */
  readonly key: readonly number[] | null;
  /** For an alert: for how many milliseconds a row must be there. */
  readonly wait: number | null;
  /** The least milliseconds between two rounds, and the step in which the streams' time counts. */
  readonly every: number;
  readonly tick: number;
}

export interface OutputNode extends OutputRoute {
  readonly kind: "output";
  readonly id: number;
  readonly input: number;
  readonly name: string;
  readonly columns: readonly Column[];
  /** The rows are an answer about a whole input, and so have no time of their own. */
  readonly timeless?: true;
  readonly changes?: ChangeSchema;
  /** For the joins of other flows, which may read these rows. */
  readonly newestEvent?: NewestEvent;
}

export type PlanNode =
  | ScanNode
  | FilterNode
  | ProjectNode
  | ValuesNode
  | RetimeNode
  | AggregateNode
  | GroupNode
  | HashJoinNode
  | AnalyticNode
  | MatchNode
  | JoinNode
  | LookupNode
  | UnnestNode
  | UnionNode
  | OverWindowNode
  | RankNode
  | LimitNode
  | UpdatingGroupNode
  | RetainNode
  | GateNode
  | ChangelogNode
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
