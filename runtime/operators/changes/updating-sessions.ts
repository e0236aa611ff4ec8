import type { Aggregation, SavedGroups, SavedPanes } from "../aggregates/aggregator.js";
import { Aggregator } from "../aggregates/aggregator.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import { joined, mapSlots } from "../collections/saved.js";
import { NIL, Slots } from "../collections/slots.js";
import type { FlowContext } from "../context.js";
import type { SavedWatermarks } from "../watermarks/progress.js";
import { FIRST_SLOT, SCRATCH } from "../windows/panes.js";
import type { UpdatingTable } from "./updating-table.js";
import { ChangedIds, IdleIds, KEEP_HINT } from "./updating-table.js";

export interface UpdatingSessionShape {
  readonly gap: number;
  /** For how long after its end a session is kept; null if for ever. */
  readonly keep: number | null;
}

interface SavedOpenSessions extends SavedWatermarks {
  readonly retired: number;
  readonly groups: SavedGroups;
  readonly cells: SavedPanes & Readonly<Record<"firsts" | "lasts", Series<number>>>;
}

/** Sessions that stay open, so that a late event can lengthen one or join two. A session's id is its cell. */
export class UpdatingSessions extends Aggregator implements UpdatingTable {
  readonly changed = new ChangedIds();
  readonly nextTime = Number.POSITIVE_INFINITY;
  readonly idleTime = Number.POSITIVE_INFINITY;
  private readonly slots = new Slots();
  /** By group: its cells, in the order of their times. */
  private readonly sessions: number[][] = [];
  // By cell. One that is not in use has no group.
  private readonly cellGroups: number[] = [];
  private readonly firsts: number[] = [];
  private readonly lasts: number[] = [];
  /** The cells, by when they ended as they were queued. */
  private readonly ends = new IdleIds();
  private retired = Number.NEGATIVE_INFINITY;

  constructor(
    name: string,
    flow: FlowContext,
    private readonly shape: UpdatingSessionShape,
    aggregation: Aggregation,
  ) {
    super(name, flow, aggregation);
    for (let slot = 0; slot < FIRST_SLOT; slot++) aggregation.clear(slot);
  }

  get size(): number {
    return this.slots.used;
  }

  addGroup(hash: number): number {
    const group = this.groups.add(hash);
    this.sessions[group] = [];
    return group;
  }

  slotAt(group: number, time: number): number {
    const { firsts, lasts } = this;
    const { gap, keep } = this.shape;
    const own = this.sessions[group] as number[];
    if (time < this.retired) {
      this.late(time, undefined);
      if (own.length === 0) this.groups.remove(group);
      return SCRATCH;
    }
    const place = this.firstEndingAfter(own, time);
    if (place === own.length || (firsts[own[place] as number] as number) >= time + gap)
      own.splice(place, 0, this.addCell(group, time, time));
    const [cell, next] = [own[place] as number, own[place + 1]];
    firsts[cell] = Math.min(firsts[cell] as number, time);
    lasts[cell] = Math.max(lasts[cell] as number, time);
    if (next !== undefined && (firsts[next] as number) < time + gap) {
      lasts[cell] = lasts[next] as number;
      this.aggregation.merge(FIRST_SLOT + cell, FIRST_SLOT + cell, FIRST_SLOT + next);
      for (const tally of this.tallies) tally.move(FIRST_SLOT + next, FIRST_SLOT + cell);
      this.remove(next);
      this.changed.add(next);
    }
    if (keep !== null) this.ends.see(cell, (lasts[cell] as number) + gap);
    this.changed.add(cell);
    return FIRST_SLOT + cell;
  }

  moveTo(): void {}

  retireWindows(time: number, retire: (id: number) => void): void {
    const { keep, gap } = this.shape;
    if (keep === null) return;
    // A session's last changes must be given before it is retired.
    let before = time - keep;
    this.changed.forEach((cell) => {
      before = Math.min(before, (this.lasts[cell] as number) + gap - 1);
    });
    this.retired = Math.max(this.retired, before);
    this.ends.takeIdle(this.retired, (cell) => {
      if (this.cellGroups[cell] === NIL) return;
      this.remove(cell);
      retire(cell);
    });
  }

  ids(): number[] {
    return [...this.cellGroups.keys()];
  }

  giveRows(cell: number, time: number): number {
    const [group, slot] = [this.cellGroups[cell] as number, FIRST_SLOT + cell];
    if (group === NIL) return 0;
    for (const tally of this.tallies) tally.enter(group, slot);
    this.beginRow(time);
    this.aggregation.row(time, group, slot, this.firsts[cell] as number, (this.lasts[cell] as number) + this.shape.gap);
    for (const tally of this.tallies) tally.exit(group, slot);
    return 1;
  }

  step(): number {
    return 0;
  }

  explainSize(): { held: string; hint: string } {
    return this.account("session", this.shape.keep === null ? KEEP_HINT : "group by fewer keys, or shorten KEEP");
  }

  override prepare(copier: Copier): SavedOpenSessions {
    const groups = this.groups.inUse(copier);
    const cells = joined(
      copier,
      Array.from(groups, (group) => this.sessions[group] as number[]),
    );
    return {
      ...super.prepare(copier),
      retired: this.retired,
      groups: this.saveGroups(copier, groups),
      cells: {
        ...this.saveTotals(
          copier,
          mapSlots(copier, cells, (cell) => FIRST_SLOT + cell),
        ),
        groups: copier.pickNumbers(this.cellGroups, cells),
        firsts: copier.pickNumbers(this.firsts, cells),
        lasts: copier.pickNumbers(this.lasts, cells),
      },
    };
  }

  override restore(saved: Restored<SavedOpenSessions>): void {
    super.restore(saved);
    this.retired = saved.retired;
    const groupOf = this.restoreGroups(saved.groups);
    const { groups, firsts, lasts } = saved.cells;
    groups.forEach((id, cell) => {
      this.sessions[groupOf(id)]?.push(this.addCell(groupOf(id), firsts[cell] as number, lasts[cell] as number));
      if (this.shape.keep !== null) this.ends.see(cell, (lasts[cell] as number) + this.shape.gap);
    });
    this.restoreTotals(saved.cells, (cell) => FIRST_SLOT + cell);
  }

  private firstEndingAfter(cells: readonly number[], time: number): number {
    let [low, high] = [0, cells.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.lasts[cells[middle] as number] as number) + this.shape.gap > time) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  private addCell(group: number, first: number, last: number): number {
    const cell = this.slots.take();
    this.cellGroups[cell] = group;
    this.firsts[cell] = first;
    this.lasts[cell] = last;
    this.aggregation.clear(FIRST_SLOT + cell);
    for (const tally of this.tallies) tally.clear(FIRST_SLOT + cell);
    return cell;
  }

  private remove(cell: number): void {
    const group = this.cellGroups[cell] as number;
    const own = this.sessions[group] as number[];
    own.splice(own.indexOf(cell), 1);
    if (own.length === 0) this.groups.remove(group);
    for (const tally of this.tallies) tally.drop(FIRST_SLOT + cell);
    this.cellGroups[cell] = NIL;
    this.slots.release(cell);
  }
}
