import type { FlowContext } from "../process/definition.js";
import type { Progress } from "../time/progress.js";
import { type Aggregation, Aggregator, type SavedGroups, type SavedTotals } from "./aggregator.js";
import { Bucket } from "./bucket.js";
import { Cells, SCRATCH } from "./cells.js";
import { type SavedProgress, WAITING_CURE } from "./operator.js";
import { type Copier, joined, mapSlots, type Restored, type Series } from "./saved.js";
import { NIL } from "./slots.js";
import { TimeQueue } from "./time-queue.js";
import { type HopShape, type RollingShape, type Schedule, scheduleOf } from "./window-shape.js";

const NEVER = Number.NEGATIVE_INFINITY;
const END = Number.POSITIVE_INFINITY;

interface SavedWindow extends SavedProgress {
  readonly newest: number;
  readonly closed: number;
  readonly groups: SavedGroups & { readonly frontEnds: Series<number> };
  readonly active: Series<number>;
  /** The first `entered` are the window, oldest first. Each has `sizes` of the cells. */
  readonly buckets: { readonly entered: number; readonly times: Series<number>; readonly sizes: Series<number> };
  readonly cells: SavedTotals & { readonly groups: Series<number> };
}

/** Rolling, tumbling and hopping windows. Within this class, a row's time is that of its own bucket. */
export class RollingWindow extends Aggregator {
  private readonly shape: Schedule;
  /** By group: its cell in the latest bucket, whether within the window or still to come, and that bucket's time. */
  private readonly latestCells: number[] = [];
  private readonly latestTimes: number[] = [];
  private readonly cells: Cells;
  private readonly buckets = new Map<number, Bucket>();
  /** The buckets that no row has covered yet. */
  private readonly coming = new TimeQueue<Bucket>();
  private comingCells = 0;
  /** The ends of the list of the others, which is the window, and its first bucket whose own row is still due. */
  private oldest: Bucket | undefined;
  private youngest: Bucket | undefined;
  private due: Bucket | undefined;
  /** For continuous output: the groups that have a cell in the window. */
  private readonly active = new Set<number>();
  /** The coming bucket that the last event fell in. */
  private recent: Bucket | undefined;
  private newest = NEVER;
  /** No row will be given at or before this bucket. */
  private closed = NEVER;

  constructor(name: string, flow: FlowContext, shape: RollingShape | HopShape, aggregation: Aggregation) {
    super(name, flow, aggregation);
    this.shape = scheduleOf(shape);
    this.cells = new Cells(aggregation, this.shape.ahead !== 0 || this.shape.back !== 0);
  }

  get size(): number {
    return this.cells.size;
  }

  addGroup(hash: number): number {
    const group = this.groups.add(hash);
    this.cells.addGroup(group);
    this.latestCells[group] = NIL;
    this.latestTimes[group] = NEVER;
    return group;
  }

  slotAt(group: number, time: number): number {
    let bucket = this.recent;
    if (bucket === undefined || time < bucket.time || time >= bucket.time + this.shape.step) {
      const start = this.bucketOf(time);
      if (start <= this.closed + this.shape.ahead) return this.lateSlot(group, time, start);
      bucket = this.buckets.get(start) ?? this.addComingBucket(start);
      this.recent = bucket;
    }
    const latest = this.latestTimes[group] as number;
    if (latest === bucket.time) return this.cells.slotOf(this.latestCells[group] as number);
    const cell = latest > bucket.time ? bucket.find(group, this.cells) : NIL;
    if (cell !== NIL) return this.cells.slotOf(cell);
    this.comingCells++;
    return this.cells.slotOf(this.addCell(group, bucket));
  }

  step(): number {
    const { firm, hoped } = this.inputs[0] as Progress;
    const { stride, stamp, exhaustive } = this.shape;
    const next = this.nextRow();
    const reachable = this.lastRowBefore(hoped);
    // At the end of the input, rolling rows stop at the newest bucket. So beyond it, only an endless input is sure of them.
    if (
      next !== END &&
      next <= reachable &&
      (exhaustive || next <= this.newest || (firm !== END && this.clocks.some(({ endless }) => endless)))
    ) {
      const rows = this.giveRows(next);
      this.close(next);
      this.hoped = this.firm;
      return 1 + rows;
    }
    const settled = Math.min(this.lastRowBefore(firm), next - stride);
    if (firm === END) this.firm = END;
    else if (settled > this.closed) this.close(settled);
    this.hoped = hoped === END ? END : Math.max(this.firm, Math.min(reachable + stride, next) + stamp);
    return 0;
  }

  protected override get closedUntil(): number {
    return this.closed + this.shape.ahead + this.shape.step;
  }

  explainSize(): { held: string; cure: string } {
    const fewer = `group by fewer keys, shorten the window, or ${this.shape.exhaustive ? "lengthen its EVERY" : "lower flumebase.aggregation.buckets"}`;
    return this.account("bucket", 2 * this.comingCells > this.size && this.coming.length > 100 ? WAITING_CURE : fewer);
  }

  override save(copier: Copier): SavedWindow {
    const buckets: Bucket[] = [];
    for (let bucket = this.oldest; bucket !== undefined; bucket = bucket.next) buckets.push(bucket);
    const entered = buckets.length;
    this.coming.forEach((bucket) => void buckets.push(bucket));
    const active = copier.series<number>();
    for (const group of this.active) active.push(group);
    const [groups, cells] = [
      this.groups.inUse(copier),
      joined(
        copier,
        buckets.map((bucket) => bucket.cells),
      ),
    ];
    return {
      ...super.save(copier),
      newest: this.newest,
      closed: this.closed,
      groups: { ...this.saveGroups(copier, groups), frontEnds: this.cells.frontEndsOf(copier, groups) },
      active,
      buckets: {
        entered,
        times: buckets.map(({ time }) => time),
        sizes: buckets.map((bucket) => bucket.cells.length),
      },
      cells: {
        ...this.saveTotals(
          copier,
          mapSlots(copier, cells, (cell) => this.cells.slotOf(cell)),
        ),
        groups: this.cells.groupsOf(copier, cells),
      },
    };
  }

  override restore(saved: Restored<SavedWindow>): void {
    super.restore(saved);
    this.newest = saved.newest;
    this.closed = saved.closed;
    const groupOf = this.restoreGroups(saved.groups);
    const { entered, times, sizes } = saved.buckets;
    const buckets = times.map((time, index) => {
      const bucket = index < entered ? this.addBucket(time) : this.addComingBucket(time);
      for (let left = sizes[index] as number; left > 0; left--)
        this.addCell(groupOf(saved.cells.groups[this.size] as number), bucket);
      return bucket;
    });
    this.restoreTotals(saved.cells, (cell) => this.cells.slotOf(cell));
    this.comingCells = this.size;
    for (const id of saved.active) this.active.add(groupOf(id));
    for (const bucket of buckets.slice(0, entered)) this.append(bucket);
    for (const [group, end] of saved.groups.frontEnds.entries()) this.cells.restoreFront(group, end);
  }

  private bucketOf(time: number): number {
    return Math.floor(time / this.shape.step) * this.shape.step + 0;
  }

  /** The last row that no event from this time on can change. */
  private lastRowBefore(time: number): number {
    const { step, stride, phase, ahead } = this.shape;
    return Math.floor((time - step - ahead - phase) / stride) * stride + phase;
  }

  private nextRow(): number {
    const { stride, phase, ahead, continuous } = this.shape;
    if (!continuous) return this.due?.time ?? this.coming.earliest;
    if (this.oldest !== undefined) return this.closed + stride;
    return Math.ceil((this.coming.earliest - ahead - phase) / stride) * stride + phase + 0;
  }

  private giveRows(time: number): number {
    const { aggregation, cells, tallies } = this;
    const { step, ahead, back, stamp, continuous, skipsOwnBucket } = this.shape;
    this.admit(time);
    this.evict(time);
    const groups = continuous ? [...this.active] : (this.due as Bucket).cells.map((cell) => cells.groupOf(cell));
    const start = skipsOwnBucket ? time + step : time - back;
    for (const group of groups) {
      if (skipsOwnBucket) for (const tally of tallies) tally.leave(group, cells.slotOf(cells.oldestOf(group)));
      this.beginRow(time + stamp);
      aggregation.row(time + stamp, group, cells.total(group, skipsOwnBucket), start, time + ahead + step);
    }
    return groups.length;
  }

  private close(time: number): void {
    const { stride, stamp } = this.shape;
    this.closed = time;
    this.firm = time + stride + stamp;
    this.admit(time);
    while (this.due !== undefined && this.due.time <= time) this.due = this.due.next;
    this.evict(time + stride);
  }

  /** Brings into the window the buckets that the row of this time reaches. */
  private admit(time: number): void {
    while (this.coming.earliest <= time + this.shape.ahead) {
      const bucket = this.coming.shift();
      if (bucket === this.recent) this.recent = undefined;
      this.append(bucket);
    }
  }

  private append(bucket: Bucket): void {
    this.link(bucket, this.youngest);
    this.comingCells -= bucket.cells.length;
    for (const cell of bucket.cells) this.enter(cell, false);
  }

  /** Drops what neither the row of this time nor a later one needs. */
  private evict(time: number): void {
    const { cells, tallies } = this;
    for (let bucket = this.oldest; bucket !== undefined && bucket.time < time - this.shape.back; bucket = this.oldest) {
      for (const cell of bucket.cells) {
        const group = cells.groupOf(cell);
        for (const tally of tallies) tally.leave(group, cells.slotOf(cell));
        cells.drop(cell);
        if (this.shape.continuous && !cells.hasWindow(group)) this.active.delete(group);
        if (this.latestCells[group] === cell) this.groups.remove(group);
      }
      this.buckets.delete(bucket.time);
      this.oldest = bucket.next;
      // A dead bucket that has grown old would keep its successors from dying young.
      bucket.next = undefined;
      if (this.oldest === undefined) this.youngest = undefined;
      else this.oldest.previous = undefined;
    }
  }

  private link(bucket: Bucket, before: Bucket | undefined): void {
    bucket.next = before === undefined ? this.oldest : before.next;
    if (before === undefined) this.oldest = bucket;
    else before.next = bucket;
    bucket.previous = before;
    if (bucket.next === undefined) this.youngest = bucket;
    else bucket.next.previous = bucket;
    if (bucket.time > this.closed && bucket.time < (this.due?.time ?? END)) this.due = bucket;
  }

  private enter(cell: number, late: boolean): void {
    if (this.shape.continuous) this.active.add(this.cells.groupOf(cell));
    this.cells.enter(cell, late);
    for (const tally of this.tallies) tally.enter(this.cells.groupOf(cell), this.cells.slotOf(cell));
  }

  private addBucket(time: number): Bucket {
    const bucket = new Bucket(time);
    this.buckets.set(time, bucket);
    if (time > this.newest && this.shape.continuous) for (const clock of this.clocks) clock.nudged = true;
    this.newest = Math.max(this.newest, time);
    return bucket;
  }

  private addComingBucket(time: number): Bucket {
    const bucket = this.addBucket(time);
    this.coming.push(bucket, time);
    return bucket;
  }

  private addCell(group: number, bucket: Bucket): number {
    const cell = this.cells.add(group, bucket.time);
    bucket.add(cell, group);
    for (const tally of this.tallies) tally.clear(this.cells.slotOf(cell));
    if ((this.latestTimes[group] as number) < bucket.time) {
      this.latestCells[group] = cell;
      this.latestTimes[group] = bucket.time;
    }
    return cell;
  }

  /** A late event is missing from the rows that have been given, and counts in those still to come. */
  private lateSlot(group: number, time: number, start: number): number {
    this.late(time, (this.inputs[0] as Progress).slackFor(time));
    if (start < this.closed + this.shape.stride - this.shape.back) {
      if (this.latestCells[group] === NIL) this.groups.remove(group);
      this.aggregation.clear(SCRATCH);
      return SCRATCH;
    }
    let bucket = this.buckets.get(start);
    if (bucket === undefined) {
      let before = this.youngest;
      while (before !== undefined && before.time > start) before = before.previous;
      bucket = this.addBucket(start);
      this.link(bucket, before);
    }
    let cell = bucket.find(group, this.cells);
    if (cell === NIL) {
      cell = this.addCell(group, bucket);
      this.enter(cell, true);
    }
    this.cells.touch(cell);
    return this.cells.slotOf(cell);
  }
}
