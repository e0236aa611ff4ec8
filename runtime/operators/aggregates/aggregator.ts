import { plural } from "../../core/printable.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import { HashTable } from "../collections/hash-table.js";
import {
  type Columns,
  placesOf,
  restoreColumns,
  type SavedColumns,
  saveColumns,
  savedColumn,
  withNewestEvent,
} from "../collections/saved.js";
import type { FlowContext } from "../context.js";
import { Operator } from "../operator.js";
import type { Totals } from "../windows/panes.js";
import type { SavedTally, Tally } from "./tally.js";

/** The part that is generated for a query's types. */
export interface Aggregation extends Totals {
  /** By group, and by slot. */
  readonly labels: Columns;
  readonly totals: Columns;
  readonly tallies?: readonly Tally[];
  /** A later window, join or look-back relies on the step's watermark. */
  readonly isFollowed?: true;
  /** The hash of a group's labels. */
  hash(group: number): number;
  /** The window is [start, end). */
  row(time: number, group: number, slot: number, start: number, end: number): void;
}

export interface SavedGroups {
  readonly ids: Series<number>;
  readonly labels: SavedColumns;
}

export interface SavedTotals {
  readonly totals: SavedColumns;
  readonly tallies: Readonly<Record<string, SavedTally>>;
}

export interface SavedPanes extends SavedTotals {
  readonly groups: Series<number>;
}

/** What generated code sees of a window of any kind. */
export abstract class Aggregator extends Operator {
  /** By the hash of their labels. */
  readonly groups = new HashTable();
  protected readonly tallies: readonly Tally[];

  constructor(
    name: string,
    flow: FlowContext,
    protected readonly aggregation: Aggregation,
  ) {
    super(name, flow);
    this.tallies = aggregation.tallies ?? [];
  }

  abstract addGroup(hash: number): number;

  protected saveGroups(copier: Copier, ids: Int32Array): SavedGroups {
    return { ids, labels: saveColumns(copier, this.aggregation.labels, ids) };
  }

  /** Gives the group that each saved id now is. */
  protected restoreGroups({ ids, labels }: Restored<SavedGroups>): (id: number) => number {
    restoreColumns(this.aggregation.labels, labels);
    for (let group = 0; group < ids.length; group++) this.addGroup(this.aggregation.hash(group));
    return placesOf(ids);
  }

  protected saveTotals(copier: Copier, slots: Int32Array): SavedTotals {
    return {
      totals: saveColumns(copier, this.aggregation.totals, slots),
      tallies: Object.fromEntries(this.tallies.map((tally) => [tally.name, tally.save(copier, slots)])),
    };
  }

  protected restoreTotals({ groups, totals, tallies }: Restored<SavedPanes>, slotOf: (index: number) => number): void {
    restoreColumns(this.aggregation.totals, withNewestEvent(totals, groups.length), slotOf);
    for (const tally of this.tallies) tally.restore(savedColumn(tallies, tally.name), slotOf);
  }

  /** For `explainSize`. `hint` is for when the tallies are not the cause. */
  protected account(unit: string, hint: string): { held: string; hint: string } {
    const values = this.tallies.reduce((sum, tally) => sum + tally.size, 0);
    const held = `${plural(this.size, unit)} of ${plural(this.groups.size, "group")}`;
    if (values <= 10 * this.size) return { held, hint };
    return { held: `${plural(values, "value")} in ${held}`, hint: "shorten the window, or use approx_count_distinct" };
  }
}
