// The rows of EMIT CHANGES and of alerts, as sinks see them.

import type { Value } from "../../core/values/type.js";

/**
 * An output whose rows say how a table changes. Its first columns are `_op`, or for an alert `_state`, `_since` and
 * `_at`. The table's own follow. A delete, and a notice that an alert has resolved, have the row's last values.
 */
export interface ChangeSchema {
  readonly kind: "changes" | "alert";
  /** How many columns come before the table's own. */
  readonly leading: number;
  /**
   * The places, among all the output's columns, of those that tell the table's rows apart. An empty key allows one row.
   * With null there is none: rows may repeat, and a change is a delete and an insert.
   */
  readonly key: readonly number[] | null;
  /** The query's ORDER BY, as far as its keys are among the output's columns. */
  readonly order: readonly { readonly place: number; readonly descending: boolean; readonly nullsFirst: boolean }[];
}

/** What the changes so far add up to, those of earlier runs with `--state` included. While a large round is being given, it has some old rows and some new. */
export interface CurrentTable {
  /** How many rows there are, or how many alerts are firing. */
  readonly rowCount: number;
  /** Grows with each change. */
  readonly version: number;
  /** In no order, each with all the output's columns, as an `insert` or a `firing` notice would have them. */
  rows(): Iterable<readonly Value[]>;
}
