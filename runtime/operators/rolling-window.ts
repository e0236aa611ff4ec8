import { plural } from "../printable.js";
import type { FlowContext } from "../process/definition.js";
import type { Progress } from "../time/progress.js";
import { Bucket } from "./bucket.js";
import { Cells, ownSlot, SCRATCH, type Totals } from "./cells.js";
import { KeyTable } from "./key-table.js";
import type { Key } from "./keys.js";
import { Operator, WAITING_CURE } from "./operator.js";
import { NIL } from "./slots.js";
import { TimeQueue } from "./time-queue.js";

const NEVER = Number.NEGATIVE_INFINITY;
const END = Number.POSITIVE_INFINITY;

/** All in milliseconds. The row stamped b covers the buckets in (b − preceding, b + following]. */
export interface RollingShape {
  readonly step: number;
  readonly preceding: number;
  readonly following: number;
  /** A group gets a row wherever its window holds an event, and not only at its events' own buckets. */
  readonly continuous: boolean;
}

/** The part that is generated for a query's types. */
export interface Aggregation extends Totals {
  row(time: number, group: number, slot: number): void;
}

export class RollingWindow extends Operator {
  private readonly groups = new KeyTable();
  /** By group: its cell in the latest bucket, whether within the window or still to come, and that bucket's time. */
  private readonly latestCells: number[] = [];
  private readonly latestTimes: number[] = [];
  private readonly cells: Cells;
  private readonly buckets = new Map<number, Bucket>();
  /** The buckets that no row has covered yet. */
  private readonly coming = new TimeQueue<Bucket>((bucket) => bucket.time);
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
  /** How far a row's last bucket is ahead of its own, and how far back the first is that it needs. */
  private readonly ahead: number;
  private readonly back: number;

  constructor(
    name: string,
    flow: FlowContext,
    private readonly shape: RollingShape,
    private readonly aggregation: Aggregation,
  ) {
    super(name, flow);
    const { step, preceding, following, continuous } = shape;
    this.cells = new Cells(aggregation);
    this.ahead = Math.floor(following / step) * step;
    // With nothing preceding, a row does not cover its own bucket, but that still says which groups get a row.
    this.back = Math.max(Math.ceil(preceding / step) - 1, continuous ? -1 : 0) * step;
  }

  get size(): number {
    return this.cells.size;
  }

  /** Negative if the key is new. */
  findGroup(key: Key): number {
    return this.groups.find(key);
  }

  addGroup(key: Key): number {
    const group = this.groups.add(key);
    this.cells.addGroup(group);
    this.latestCells[group] = NIL;
    this.latestTimes[group] = NEVER;
    return group;
  }

  /** The table's own copy. */
  keyOf(group: number): Key {
    return this.groups.keyOf(group);
  }

  /** The slot of the totals to which the caller must now add an event. */
  slotAt(group: number, time: number): number {
    let bucket = this.recent;
    if (bucket === undefined || time < bucket.time || time >= bucket.time + this.shape.step) {
      const start = this.bucketOf(time);
      if (start <= this.closed + this.ahead) return this.lateSlot(group, time, start);
      bucket = this.buckets.get(start) ?? this.addComingBucket(start);
      this.recent = bucket;
    }
    const latest = this.latestTimes[group] as number;
    if (latest === bucket.time) return ownSlot(this.latestCells[group] as number);
    const cell = latest > bucket.time ? bucket.find(group, this.cells) : NIL;
    if (cell !== NIL) return ownSlot(cell);
    this.comingCells++;
    return ownSlot(this.addCell(group, bucket));
  }

  step(): number {
    const { firm, hoped } = this.inputs[0] as Progress;
    const { step } = this.shape;
    const next = this.nextRow();
    const reachable = this.lastRowBefore(hoped);
    // At the end of the input, rows stop at the newest bucket. So beyond it, only an endless input can be sure of them.
    if (
      next !== END &&
      next <= reachable &&
      (next <= this.newest || (firm !== END && this.clocks.some(({ endless }) => endless)))
    ) {
      const rows = this.giveRows(next);
      this.close(next);
      this.hoped = this.firm;
      return 1 + rows;
    }
    const settled = Math.min(this.lastRowBefore(firm), next - step);
    if (firm === END) this.firm = END;
    else if (settled > this.closed) this.close(settled);
    this.hoped = Math.max(this.firm, Math.min(reachable + step, next));
    return 0;
  }

  explainSize(): { held: string; cure: string } {
    const held = `${plural(this.size, "bucket")} of ${plural(this.groups.size, "group")}`;
    const fewer = "group by fewer keys, shorten the window, or lower flumebase.aggregation.buckets";
    return { held, cure: 2 * this.comingCells > this.size && this.coming.length > 100 ? WAITING_CURE : fewer };
  }

  private bucketOf(time: number): number {
    return Math.floor(time / this.shape.step) * this.shape.step + 0;
  }

  /** The last row that no event from this time on can change. */
  private lastRowBefore(time: number): number {
    return this.bucketOf(time) - this.shape.step - this.ahead;
  }

  private nextRow(): number {
    if (!this.shape.continuous) return this.due?.time ?? this.coming.earliest;
    return this.oldest === undefined ? this.coming.earliest - this.ahead : this.closed + this.shape.step;
  }

  private giveRows(time: number): number {
    const { aggregation, cells, shape } = this;
    this.admit(time);
    this.evict(time);
    const groups = shape.continuous ? [...this.active] : (this.due as Bucket).cells.map((cell) => cells.groupOf(cell));
    const skipOwnBucket = !shape.continuous && shape.preceding === 0;
    for (const group of groups) {
      this.beginRow(time);
      aggregation.row(time, group, cells.total(group, skipOwnBucket));
    }
    return groups.length;
  }

  private close(time: number): void {
    this.closed = time;
    this.firm = time + this.shape.step;
    this.admit(time);
    while (this.due !== undefined && this.due.time <= time) this.due = this.due.next;
    this.evict(this.firm);
  }

  /** Brings into the window the buckets that the row of this time reaches. */
  private admit(time: number): void {
    while (this.coming.earliest <= time + this.ahead) {
      const bucket = this.coming.shift();
      if (bucket === this.recent) this.recent = undefined;
      this.link(bucket, this.youngest);
      this.comingCells -= bucket.cells.length;
      for (const cell of bucket.cells) this.enter(cell, false);
    }
  }

  /** Drops what neither the row of this time nor a later one needs. */
  private evict(time: number): void {
    const { cells } = this;
    for (let bucket = this.oldest; bucket !== undefined && bucket.time < time - this.back; bucket = this.oldest) {
      for (const cell of bucket.cells) {
        const group = cells.groupOf(cell);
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
    this.coming.push(bucket);
    return bucket;
  }

  private addCell(group: number, bucket: Bucket): number {
    const cell = this.cells.add(group, bucket.time);
    bucket.add(cell, group);
    if ((this.latestTimes[group] as number) < bucket.time) {
      this.latestCells[group] = cell;
      this.latestTimes[group] = bucket.time;
    }
    return cell;
  }

  /** A late event is missing from the rows that have been given, and counts in those still to come. */
  private lateSlot(group: number, time: number, start: number): number {
    this.late(time, (this.inputs[0] as Progress).slackFor(time));
    if (start < this.firm - this.back) {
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
    return ownSlot(cell);
  }
}
