import { plural } from "../../core/printable.js";
import type { Aggregation, SavedGroups, SavedPanes } from "../aggregates/aggregator.js";
import { Aggregator } from "../aggregates/aggregator.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import { mapSlots } from "../collections/saved.js";
import type { FlowContext } from "../context.js";
import type { SavedWatermarks } from "../watermarks/progress.js";
import { FIRST_SLOT, SCRATCH } from "../windows/panes.js";
import type { UpdatingTable } from "./updating-table.js";
import { ChangedIds, IdleIds, KEEP_HINT } from "./updating-table.js";

export interface UpdatingShape {
  readonly hasKeys: boolean;
  /** For how long an idle group is kept; null if for ever. */
  readonly keep: number | null;
  /** Each group is of a window. It is then kept for that long after the window's end, and its row stays. */
  readonly isWindowed: boolean;
}

interface SavedGroupTotals extends SavedWatermarks {
  readonly retired: number;
  readonly groups: SavedGroups & { readonly seen: Series<number> };
  readonly cells: SavedPanes;
}

/** GROUP BY whose groups stay open, so that no row is ever late for one. */
export class UpdatingAggregate extends Aggregator implements UpdatingTable {
  readonly changed = new ChangedIds();
  readonly nextTime = Number.POSITIVE_INFINITY;
  private readonly idle = new IdleIds();
  private readonly isInUse: boolean[] = [];
  /** The end up to which windows have been retired. */
  private retired = Number.NEGATIVE_INFINITY;

  constructor(
    name: string,
    flow: FlowContext,
    private readonly shape: UpdatingShape,
    aggregation: Aggregation,
  ) {
    super(name, flow, aggregation);
    for (let slot = 0; slot < FIRST_SLOT; slot++) aggregation.clear(slot);
  }

  get size(): number {
    return this.groups.size;
  }

  get idleTime(): number {
    const { keep, isWindowed } = this.shape;
    return keep === null || isWindowed ? Number.POSITIVE_INFINITY : this.idle.earliest + keep;
  }

  addGroup(hash: number): number {
    const group = this.groups.add(hash);
    this.isInUse[group] = true;
    this.aggregation.clear(FIRST_SLOT + group);
    for (const tally of this.tallies) tally.clear(FIRST_SLOT + group);
    return group;
  }

  slotAt(group: number): number {
    this.changed.add(group);
    return FIRST_SLOT + group;
  }

  /** `slotAt`, for a row whose window ends at the latest at `end`. */
  slotInWindow(group: number, time: number, end: number): number {
    if (end > this.retired) {
      this.idle.see(group, end);
      return this.slotAt(group);
    }
    this.late(time, undefined);
    this.remove(group);
    return SCRATCH;
  }

  moveTo(): void {
    if (!this.shape.hasKeys && this.size === 0) this.changed.add(this.addGroup(this.aggregation.hash(0)));
  }

  forgetIdle(time: number): void {
    const { keep, isWindowed, hasKeys } = this.shape;
    const { idle, changed } = this;
    if (keep === null || !hasKeys || isWindowed) return;
    changed.forEach((group) => {
      if (this.isInUse[group]) idle.see(group, time);
    });
    idle.takeIdle(time - keep, (group) => {
      this.remove(group);
      changed.add(group);
    });
  }

  retireWindows(time: number, retire: (id: number) => void): void {
    const { keep, isWindowed } = this.shape;
    const { idle, changed } = this;
    if (keep === null || !isWindowed) return;
    // A window's last changes must be given before it is retired.
    let before = time - keep;
    changed.forEach((group) => {
      if (this.isInUse[group]) before = Math.min(before, (idle.times[group] as number) - 1);
    });
    this.retired = Math.max(this.retired, before);
    idle.takeIdle(this.retired, (group) => {
      this.remove(group);
      retire(group);
    });
  }

  ids(): number[] {
    return [...this.isInUse.keys()].filter((group) => this.isInUse[group]);
  }

  giveRows(group: number, time: number): number {
    if (!this.isInUse[group]) return 0;
    const slot = FIRST_SLOT + group;
    for (const tally of this.tallies) tally.enter(group, slot);
    this.beginRow(time);
    this.aggregation.row(time, group, slot, time, time);
    for (const tally of this.tallies) tally.exit(group, slot);
    return 1;
  }

  step(): number {
    return 0;
  }

  explainSize(): { held: string; hint: string } {
    const hint = this.shape.keep === null ? KEEP_HINT : "group by fewer keys, or shorten KEEP";
    return { held: plural(this.size, "group"), hint };
  }

  override prepare(copier: Copier): SavedGroupTotals {
    const { retired, idle } = this;
    const groups = this.groups.inUse(copier);
    const seen = copier.numbers(this.shape.keep === null ? 0 : groups.length);
    for (let at = 0; at < seen.length; at++) seen[at] = idle.times[groups[at] as number] ?? Number.NaN;
    return {
      ...super.prepare(copier),
      retired,
      groups: { ...this.saveGroups(copier, groups), seen },
      cells: {
        ...this.saveTotals(
          copier,
          mapSlots(copier, groups, (group) => FIRST_SLOT + group),
        ),
        groups,
      },
    };
  }

  override restore(saved: Restored<SavedGroupTotals>): void {
    super.restore(saved);
    this.retired = saved.retired;
    this.restoreGroups(saved.groups);
    this.restoreTotals(saved.cells, (group) => FIRST_SLOT + group);
    if (this.shape.keep === null) return;
    for (let group = 0; group < this.size; group++) {
      const seen = saved.groups.seen[group] ?? Number.NaN;
      if (Number.isNaN(seen)) this.changed.add(group);
      else this.idle.see(group, seen);
    }
  }

  private remove(group: number): void {
    for (const tally of this.tallies) tally.drop(FIRST_SLOT + group);
    this.isInUse[group] = false;
    this.groups.remove(group);
  }
}
