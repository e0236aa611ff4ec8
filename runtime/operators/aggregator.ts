import type { Tally } from "../aggregates/tally.js";
import { plural } from "../printable.js";
import type { Totals } from "./cells.js";
import { KeyTable } from "./key-table.js";
import type { Key } from "./keys.js";
import { Operator } from "./operator.js";

/** The part that is generated for a query's types. */
export interface Aggregation extends Totals {
  readonly tallies?: readonly Tally[];
  /** The window is [start, end). */
  row(time: number, group: number, slot: number, start: number, end: number): void;
}

/** What generated code sees of a window of any kind. */
export abstract class Aggregator extends Operator {
  protected readonly groups = new KeyTable();
  protected abstract readonly tallies: readonly Tally[];

  /** Negative if the key is new. */
  findGroup(key: Key): number {
    return this.groups.find(key);
  }

  abstract addGroup(key: Key): number;

  /** The table's own copy. */
  keyOf(group: number): Key {
    return this.groups.keyOf(group);
  }

  /** The slot of the totals to which the caller must now add an event. */
  abstract slotAt(group: number, time: number): number;

  /** For `explainSize`. `cure` is for when the tallies are not the cause. */
  protected account(unit: string, cure: string): { held: string; cure: string } {
    const values = this.tallies.reduce((sum, tally) => sum + tally.size, 0);
    const held = `${plural(this.size, unit)} of ${plural(this.groups.size, "group")}`;
    if (values <= 10 * this.size) return { held, cure };
    return { held: `${plural(values, "value")} in ${held}`, cure: "shorten the window, or use approx_count_distinct" };
  }
}
