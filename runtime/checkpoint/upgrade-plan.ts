// How state from release 0.1.0 differs from this release's. compiler/migration/ works it out for each script.
import type { Change, RowChange } from "../core/values/change.js";

export interface ColumnUpgrade {
  /** The column's name in the snapshot, and its name now. */
  readonly was: string;
  readonly now: string;
  readonly change?: Change;
  /** The column is new, and is filled with zeros. `was` then names another column of the same length. */
  readonly zeros?: true;
}

/** One collection within a step's save, at `path`: its columns by name, or its keys, with a change for each part. */
export type PartUpgrade = { readonly path: readonly [string] | readonly [string, string] } & (
  | { readonly columns: readonly ColumnUpgrade[] }
  | { readonly keys: RowChange; readonly joined: boolean }
);

export interface Upgrade {
  /** The plan's fingerprint, as release 0.1.0 worded it. */
  readonly meaning: readonly string[];
  /** For each step that keeps state. */
  readonly steps: readonly (readonly PartUpgrade[])[];
  /** For each output. It is `retyped` if a column has another type now, even one that holds the same values. */
  readonly outputs: readonly { readonly retyped: boolean; readonly changes?: RowChange }[];
}
