// What the compiler tells the operators that sort rows and calculate window functions.

import type { Aggregation } from "../aggregates/aggregator.js";
import type { DeferringCode } from "../collections/deferred.js";
import type { RowOrder } from "../collections/row-sort.js";
import type { Columns } from "../collections/saved.js";

/**
 * The rows that an aggregate takes, by their distance from the current one; null is no bound. For `range`, only the
 * sign counts: 0 stands for the row's peers, and any other distance is tested by generated code.
 */
export interface FrameShape {
  readonly units: "rows" | "range";
  readonly start: number | null;
  readonly end: number | null;
}

/** Only the rows whose number or rank is at most `count` are wanted. */
export interface Top {
  readonly by: "row_number" | "rank" | "dense_rank";
  readonly count: number;
}

export interface AnalyticShape {
  /** How many rows before and after the current one its calls read. */
  readonly behind: number;
  readonly ahead: number;
  readonly frame?: FrameShape | undefined;
  /** A call or the frame asks which rows tie with the current one. */
  readonly readsPeers: boolean;
}

export interface AnalyticCode extends Aggregation, RowOrder, Partial<DeferringCode> {
  readonly rows: Columns;
  /** Reads these rows ahead, as `Deferred` explains. */
  prefetchRows(rows: Int32Array, count: number): number;
  /** Whether the first row is outside the RANGE of the second, on that side. */
  isBefore?(first: number, second: number): boolean;
  isAfter?(first: number, second: number): boolean;
  /** Adds a row to the totals in a slot. Its place in the partition stands for its time. */
  add(place: number, row: number, group: number, slot: number): void;
}
