import { type Aggregation, Aggregator, type SavedGroups, type SavedTotals } from "../aggregates/aggregator.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import { mapSlots, queuedSlots } from "../collections/saved.js";
import { NIL, Slots } from "../collections/slots.js";
import { TimeQueue } from "../collections/time-queue.js";
import type { FlowContext } from "../context.js";
import { WORK_PER_STEP } from "../operator.js";
import type { Progress, SavedWatermarks } from "../watermarks/progress.js";
import { FIRST_SLOT, SCRATCH } from "./panes.js";
import type { SessionShape } from "./window-shape.js";

interface SavedSessions extends SavedWatermarks {
  readonly reached: number;
  readonly groups: SavedGroups;
  readonly cells: SavedTotals & Readonly<Record<"groups" | "firsts" | "lasts" | "dues" | "turns", Series<number>>>;
}

/**
 * Time is cut into buckets as wide as the gap, so a group's events in one bucket, its cell, are of one session. When
 * the gap after a cell's last event has passed, the cell either moves into the next one or is the session's end.
 * So events may come in any order, and each costs the same.
 */
export class SessionWindow extends Aggregator {
  override readonly keepsOnlyTotals = true;
  private readonly slots = new Slots();
  /** By the bucket's number, and then by group. */
  private readonly buckets = new Map<number, Map<number, number>>();
  // By cell.
  private readonly cellGroups: number[] = [];
  private readonly firsts: number[] = [];
  private readonly lasts: number[] = [];
  /** The end of its gap, as that was when it was queued. */
  private readonly dues: number[] = [];
  private readonly queue = new TimeQueue<number>();
  /** By group. */
  private readonly cellCounts: number[] = [];
  /** Every gap that ends by this time has been dealt with. */
  private reached = Number.NEGATIVE_INFINITY;
  private readonly gap: number;

  constructor(name: string, flow: FlowContext, shape: SessionShape, aggregation: Aggregation) {
    super(name, flow, aggregation);
    this.gap = shape.gap;
    for (let slot = 0; slot < FIRST_SLOT; slot++) aggregation.clear(slot);
  }

  get size(): number {
    return this.slots.used;
  }

  addGroup(hash: number): number {
    const group = this.groups.add(hash);
    this.cellCounts[group] = 0;
    return group;
  }

  /** The slot of the totals to which the caller must now add an event. */
  slotAt(group: number, time: number): number {
    if (time < this.reached) this.late(time, (this.inputs[0] as Progress).slackFor(time));
    let cell = this.find(group, time);
    if (cell === NIL) cell = time + this.gap > this.reached ? this.addCell(group, time) : this.openSession(group, time);
    if (cell === NIL) {
      if (this.cellCounts[group] === 0) this.groups.remove(group);
      this.aggregation.clear(SCRATCH);
      return SCRATCH;
    }
    if (time < (this.firsts[cell] as number)) this.firsts[cell] = time;
    if (time > (this.lasts[cell] as number)) this.lasts[cell] = time;
    return FIRST_SLOT + cell;
  }

  step(): number {
    const { watermark, idleWatermark } = this.inputs[0] as Progress;
    const { queue } = this;
    let work = 0;
    for (; work < WORK_PER_STEP && queue.length > 0 && queue.earliest <= idleWatermark; work++)
      this.settle(queue.shift());
    const nextRow = queue.earliest - 1;
    this.reached = Math.max(this.reached, Math.min(watermark, nextRow));
    this.watermark = Math.min(this.reached, nextRow);
    this.idleWatermark = Math.max(this.watermark, Math.min(idleWatermark, nextRow));
    return work;
  }

  explainSize(): { held: string; hint: string } {
    return this.account("session", "group by fewer keys, or shorten the gap");
  }

  override prepare(copier: Copier): SavedSessions {
    const { slots: items, turns } = queuedSlots(copier, this.queue);
    return {
      ...super.prepare(copier),
      reached: this.reached,
      groups: this.saveGroups(copier, this.groups.inUse(copier)),
      cells: {
        ...this.saveTotals(
          copier,
          mapSlots(copier, items, (cell) => FIRST_SLOT + cell),
        ),
        groups: copier.pickNumbers(this.cellGroups, items),
        firsts: copier.pickNumbers(this.firsts, items),
        lasts: copier.pickNumbers(this.lasts, items),
        dues: copier.pickNumbers(this.dues, items),
        turns,
      },
    };
  }

  override restore(saved: Restored<SavedSessions>): void {
    super.restore(saved);
    this.reached = saved.reached;
    const groupOf = this.restoreGroups(saved.groups);
    const { groups, firsts, lasts, dues, turns } = saved.cells;
    groups.forEach((id, cell) => {
      this.newCell(groupOf(id), lasts[cell] as number);
      this.firsts[cell] = firsts[cell] as number;
      this.dues[cell] = dues[cell] as number;
    });
    this.queue.refill(
      turns,
      (cell) => cell,
      (cell) => dues[cell] as number,
    );
    this.restoreTotals(saved.cells, (cell) => FIRST_SLOT + cell);
  }

  private bucketOf(time: number): number {
    return Math.floor(time / this.gap);
  }

  private find(group: number, time: number): number {
    return this.buckets.get(this.bucketOf(time))?.get(group) ?? NIL;
  }

  /** For an event whose own gap has passed: the session that it would have been part of, if that is still open. */
  private openSession(group: number, time: number): number {
    const cells = [this.find(group, this.reached - this.gap), this.find(group, this.reached)];
    return cells.find((cell) => cell !== NIL && (this.firsts[cell] as number) < time + this.gap) ?? NIL;
  }

  private addCell(group: number, time: number): number {
    const cell = this.newCell(group, time);
    this.queue.push(cell, time + this.gap);
    return cell;
  }

  private newCell(group: number, time: number): number {
    const cell = this.slots.take();
    const bucket = this.buckets.get(this.bucketOf(time)) ?? new Map<number, number>();
    this.buckets.set(this.bucketOf(time), bucket.set(group, cell));
    this.cellGroups[cell] = group;
    this.firsts[cell] = this.lasts[cell] = time;
    this.dues[cell] = time + this.gap;
    (this.cellCounts[group] as number)++;
    this.aggregation.clear(FIRST_SLOT + cell);
    for (const tally of this.tallies) tally.clear(FIRST_SLOT + cell);
    return cell;
  }

  private settle(cell: number): void {
    const { firsts, tallies } = this;
    const [group, slot, last] = [this.cellGroups[cell] as number, FIRST_SLOT + cell, this.lasts[cell] as number];
    const end = last + this.gap;
    if (end > (this.dues[cell] as number)) {
      this.dues[cell] = end;
      this.queue.push(cell, end);
      return;
    }
    this.reached = Math.max(this.reached, end);
    const next = this.find(group, end);
    if (next !== NIL && (firsts[next] as number) < end) {
      firsts[next] = Math.min(firsts[cell] as number, firsts[next] as number);
      this.aggregation.merge(FIRST_SLOT + next, slot, FIRST_SLOT + next);
      for (const tally of tallies) tally.move(slot, FIRST_SLOT + next);
    } else {
      for (const tally of tallies) tally.enter(group, slot);
      if (this.wasCutBefore(end - 1)) this.stopReport.cutShort(firsts[cell] as number, end);
      this.beginRow(end - 1);
      this.aggregation.row(end - 1, group, slot, firsts[cell] as number, end);
      for (const tally of tallies) tally.leave(group, slot);
    }
    const bucket = this.buckets.get(this.bucketOf(last)) as Map<number, number>;
    if (bucket.delete(group) && bucket.size === 0) this.buckets.delete(this.bucketOf(last));
    if (--(this.cellCounts[group] as number) === 0) this.groups.remove(group);
    this.slots.release(cell);
  }
}
