import { timestampToIso } from "../../core/values/timestamp.js";
import { type Aggregation, Aggregator, type SavedGroups, type SavedPanes } from "../aggregates/aggregator.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import type { DeferringCode } from "../collections/deferred.js";
import { Deferred, MANY_KEYS, MOST_DEFERRED } from "../collections/deferred.js";
import { joined, mapSlots } from "../collections/saved.js";
import { NIL } from "../collections/slots.js";
import { TimeQueue } from "../collections/time-queue.js";
import type { FlowContext } from "../context.js";
import { WAITING_HINT } from "../operator.js";
import type { Progress, SavedWatermarks } from "../watermarks/progress.js";
import { Bucket } from "./bucket.js";
import { FormerBuckets } from "./calendar-change.js";
import { EMPTY, Panes, SCRATCH } from "./panes.js";
import { axisOf, type TimeAxis } from "./time-axis.js";
import { type Calendar, type HopShape, type RollingShape, type Schedule, scheduleOf } from "./window-shape.js";

const NEVER = Number.NEGATIVE_INFINITY;
const END = Number.POSITIVE_INFINITY;

/** The times in a saved window are in milliseconds. */
interface SavedWindow extends SavedWatermarks {
  readonly calendar?: Calendar | undefined;
  readonly newest: number;
  readonly closed: number;
  readonly groups: SavedGroups & { readonly frontEnds: Series<number> };
  readonly active: Series<number>;
  /** The first `entered` are the window, oldest first. Each has `sizes` of the cells. */
  readonly buckets: { readonly entered: number; readonly times: Series<number>; readonly sizes: Series<number> };
  readonly cells: SavedPanes;
}

/** Rolling, tumbling and hopping windows. Here a bucket is known by its position on the axis, and a row by its bucket. */
export class RollingWindow extends Aggregator {
  override readonly keepsOnlyTotals = true;
  /** These rows all fall in the recent bucket. */
  readonly deferred: Deferred;
  private readonly leaving = new Int32Array(MOST_DEFERRED);
  private readonly shape: Schedule;
  private readonly hop: HopShape | undefined;
  private readonly axis: TimeAxis;
  /** By group: its cell in the latest bucket, whether within the window or still to come, and that bucket's time. */
  private readonly latestCells: number[] = [];
  private readonly latestTimes: number[] = [];
  private readonly cells: Panes;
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
  /** The coming bucket that the last event fell in, and the times that it spans. */
  private recent: Bucket | undefined;
  private recentStart = NEVER;
  private recentEnd = NEVER;
  private newest = NEVER;
  /** No row will be given at or before this bucket. */
  private closed = NEVER;
  /** The bucket whose rows are being given. */
  private giving = NEVER;

  constructor(
    name: string,
    flow: FlowContext,
    shape: RollingShape | HopShape,
    aggregation: Aggregation & Partial<DeferringCode>,
  ) {
    super(name, flow, aggregation);
    this.shape = scheduleOf(shape);
    this.hop = shape.kind === "hop" ? shape : undefined;
    this.axis = axisOf(this.hop?.calendar);
    this.cells = new Panes(aggregation, this.shape.ahead !== 0 || this.shape.back !== 0);
    this.deferred = new Deferred(this.groups, aggregation, (group) => this.likelySlot(group));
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

  /** The slot of the totals to which the caller must now add an event. */
  slotAt(group: number, time: number): number {
    let bucket = this.recent;
    if (bucket === undefined || time < this.recentStart || time >= this.recentEnd) {
      const start = this.bucketOf(time);
      if (start <= this.closed + this.shape.ahead) return this.lateSlot(group, time, start);
      bucket = this.buckets.get(start) ?? this.addComingBucket(start);
      this.recent = bucket;
      this.recentStart = this.axis.timeAt(start);
      this.recentEnd = this.axis.timeAt(start + this.shape.step);
    }
    const latest = this.latestTimes[group] as number;
    if (latest === bucket.time) return this.cells.slotOf(this.latestCells[group] as number);
    const cell = latest > bucket.time ? bucket.find(group, this.cells) : NIL;
    if (cell !== NIL) return this.cells.slotOf(cell);
    this.comingCells++;
    return this.cells.slotOf(this.addCell(group, bucket));
  }

  /** Whether the caller must defer its event. Otherwise none waits any more. */
  defers(time: number): boolean {
    if (this.groups.size >= MANY_KEYS && this.recent !== undefined && time >= this.recentStart && time < this.recentEnd)
      return true;
    this.deferred.flush();
    return false;
  }

  deferredSlot(group: number): number {
    return this.slotAt(group, this.recentStart);
  }

  private likelySlot(group: number): number {
    const slot = this.cells.slotOf(this.latestCells[group] as number);
    return this.latestTimes[group] === NEVER ? EMPTY : slot;
  }

  /** For the row that is being given: the slot with the totals of its own bucket alone. */
  ownSlot(group: number): number {
    const { cells, giving } = this;
    const latest = this.latestTimes[group] as number;
    if (latest === giving) return cells.slotOf(this.latestCells[group] as number);
    const cell = latest < giving ? NIL : (this.buckets.get(giving)?.find(group, cells) ?? NIL);
    return cell === NIL ? EMPTY : cells.slotOf(cell);
  }

  step(): number {
    const { watermark, idleWatermark } = this.inputs[0] as Progress;
    const { stride, exhaustive } = this.shape;
    const next = this.nextRow();
    const reachable = this.lastRowBefore(idleWatermark);
    // At the end of the input, rolling rows stop at the newest bucket. So beyond it, only an endless input is sure of them.
    if (
      next !== END &&
      next <= reachable &&
      (exhaustive || next <= this.newest || (watermark !== END && this.streams.some(({ endless }) => endless)))
    ) {
      const rows = this.giveRows(next);
      this.close(next);
      this.idleWatermark = this.watermark;
      return 1 + rows;
    }
    const settled = Math.min(this.lastRowBefore(watermark), next - stride);
    if (watermark === END) this.watermark = END;
    else if (settled > this.closed) this.close(settled);
    this.idleWatermark =
      idleWatermark === END ? END : Math.max(this.watermark, this.timeOfRow(Math.min(reachable + stride, next)));
    return 0;
  }

  protected override get closedUntil(): number {
    return this.axis.timeAt(this.closed + this.shape.ahead + this.shape.step);
  }

  explainSize(): { held: string; hint: string } {
    const fewer = `group by fewer keys, shorten the window, or ${this.shape.exhaustive ? "lengthen its EVERY" : "lower flumebase.aggregation.buckets"}`;
    return this.account("bucket", 2 * this.comingCells > this.size && this.coming.length > 100 ? WAITING_HINT : fewer);
  }

  override prepare(copier: Copier): SavedWindow {
    this.deferred.flush();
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
    const { axis } = this;
    const ends = this.cells.frontEndsOf(copier, groups);
    const frontEnds = { length: ends.length, at: (index: number): number => axis.timeAt(ends.at(index) as number) };
    return {
      ...super.prepare(copier),
      calendar: this.hop?.calendar,
      newest: axis.timeAt(this.newest),
      closed: axis.timeAt(this.closed),
      groups: { ...this.saveGroups(copier, groups), frontEnds },
      active,
      buckets: {
        entered,
        times: buckets.map(({ time }) => axis.timeAt(time)),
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
    const { axis, hop } = this;
    const groupOf = this.restoreGroups(saved.groups);
    if (hop !== undefined && JSON.stringify(saved.calendar) !== JSON.stringify(hop.calendar)) {
      this.carryOver(saved, new FormerBuckets({ ...hop, calendar: saved.calendar }, this.newestEvent()), groupOf);
      return;
    }
    this.newest = axis.positionOf(saved.newest);
    this.closed = axis.positionOf(saved.closed);
    const { entered, times, sizes } = saved.buckets;
    const buckets = times.map((time, index) => {
      const start = axis.positionOf(time);
      const bucket = index < entered ? this.addBucket(start) : this.addComingBucket(start);
      for (let left = sizes[index] as number; left > 0; left--)
        this.addCell(groupOf(saved.cells.groups[this.size] as number), bucket);
      return bucket;
    });
    this.restoreTotals(saved.cells, (cell) => this.cells.slotOf(cell));
    this.comingCells = this.size;
    for (const id of saved.active) this.active.add(groupOf(id));
    for (const bucket of buckets.slice(0, entered)) this.append(bucket);
    for (const [group, end] of saved.groups.frontEnds.entries()) this.cells.restoreFront(group, axis.positionOf(end));
  }

  /** For `restore`: how far its streams had come. Those that go by arrival are at the present. */
  private newestEvent(): number {
    const newest = Math.max(...this.streams.map((stream) => stream.newest));
    return newest === NEVER ? this.flow.now() : newest;
  }

  /** Restores what was saved under another calendar. Each bucket goes, whole, into one of the present buckets. */
  private carryOver(saved: Restored<SavedWindow>, former: FormerBuckets, groupOf: (id: number) => number): void {
    const { cells, tallies } = this;
    const { times, sizes } = saved.buckets;
    const starts = times.flatMap((start, index) => new Array<number>(sizes[index] as number).fill(start));
    const carried = starts.map((start, index) => {
      const [group, position] = [groupOf(saved.cells.groups[index] as number), this.bucketOf(former.timeOf(start))];
      const bucket = this.buckets.get(position) ?? this.addComingBucket(position);
      return { start, group, bucket, cell: this.newCell(group, bucket) };
    });
    this.restoreTotals(saved.cells, (cell) => cells.slotOf(cell));
    for (const { group, bucket, cell } of carried.sort((a, b) => a.start - b.start)) {
      const earlier = bucket.find(group, cells);
      if (earlier === NIL) {
        this.placeCell(cell, group, bucket);
        continue;
      }
      this.aggregation.merge(cells.slotOf(earlier), cells.slotOf(earlier), cells.slotOf(cell));
      for (const tally of tallies) tally.move(cells.slotOf(cell), cells.slotOf(earlier));
      cells.discard(cell);
    }
    this.comingCells = this.size;
    // The saved watermark may be past the end of the first window. If nothing relies on it, the row has its own time.
    if (!this.aggregation.isFollowed && this.watermark !== END) this.watermark = this.idleWatermark = NEVER;
    if (saved.closed !== NEVER) this.close(this.lastRowBefore(former.endOf(saved.closed)));
    if (carried.length === 0) return;
    const latest = timestampToIso(this.axis.timeAt(this.newest));
    this.flow.notice(
      `warning: ${this.name}: its windows begin at other times than when it was saved. The saved totals cannot be ` +
        `split, so a window that begins by ${latest} may have events of its neighbour, or lack some`,
    );
  }

  private bucketOf(time: number): number {
    return Math.floor(this.axis.positionOf(time) / this.shape.step) * this.shape.step + 0;
  }

  /** The last row that no event from this time on can change. */
  private lastRowBefore(time: number): number {
    const { step, stride, phase, ahead } = this.shape;
    return Math.floor((this.axis.positionOf(time) - step - ahead - phase) / stride) * stride + phase;
  }

  private firstBucketOf(row: number): number {
    const { hop } = this;
    return hop?.cumulative ? Math.floor(row / hop.width) * hop.width : row - this.shape.back;
  }

  private timeOfRow(bucket: number): number {
    return this.axis.timeAt(bucket + this.shape.stamp + 1) - 1;
  }

  private nextRow(): number {
    const { stride, phase, ahead, continuous } = this.shape;
    if (!continuous) return this.due?.time ?? this.coming.earliest;
    if (this.oldest !== undefined) return this.closed + stride;
    return Math.ceil((this.coming.earliest - ahead - phase) / stride) * stride + phase + 0;
  }

  private giveRows(time: number): number {
    const { aggregation, cells, tallies } = this;
    const { step, ahead, continuous, skipsOwnBucket } = this.shape;
    this.admit(time);
    this.evict(time);
    const groups = continuous ? [...this.active] : (this.due as Bucket).cells.map((cell) => cells.groupOf(cell));
    const start = this.axis.timeAt(skipsOwnBucket ? time + step : this.firstBucketOf(time));
    const end = this.axis.timeAt(time + ahead + step);
    // The watermark is the later only after a change of calendar.
    const rowTime = Math.max(this.timeOfRow(time), this.watermark);
    if (groups.length > 0 && this.wasCutBefore(end - 1)) this.stopReport.cutShort(start, end);
    this.giving = time;
    for (const group of groups) {
      if (skipsOwnBucket) for (const tally of tallies) tally.leave(group, cells.slotOf(cells.oldestOf(group)));
      this.beginRow(rowTime);
      aggregation.row(rowTime, group, cells.total(group, skipsOwnBucket), start, end);
    }
    this.watermark = rowTime + 1;
    return groups.length;
  }

  private close(time: number): void {
    const { stride } = this.shape;
    this.closed = time;
    this.watermark = Math.max(this.watermark, this.timeOfRow(time + stride));
    this.admit(time);
    while (this.due !== undefined && this.due.time <= time) this.due = this.due.next;
    this.evict(time + stride);
  }

  /** Brings into the window the buckets that the row of this time reaches. */
  private admit(time: number): void {
    while (this.coming.earliest <= time + this.shape.ahead) {
      this.deferred.flush();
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
    const first = this.firstBucketOf(time);
    for (let bucket = this.oldest; bucket !== undefined && bucket.time < first; bucket = this.oldest) {
      for (let at = 0; at < bucket.cells.length; at++) {
        if (at % MOST_DEFERRED === 0 && bucket.cells.length >= MANY_KEYS) this.prefetchGroups(bucket, at);
        const cell = bucket.cells[at] as number;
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

  private prefetchGroups({ cells }: Bucket, from: number): void {
    const count = Math.min(MOST_DEFERRED, cells.length - from);
    for (let at = 0; at < count; at++) this.leaving[at] = this.cells.groupOf(cells[from + at] as number);
    this.deferred.read = this.groups.prefetchEntries(this.leaving, count);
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
    if (time > this.newest && this.shape.continuous) for (const stream of this.streams) stream.nudged = true;
    this.newest = Math.max(this.newest, time);
    return bucket;
  }

  private addComingBucket(time: number): Bucket {
    const bucket = this.addBucket(time);
    this.coming.push(bucket, time);
    return bucket;
  }

  private addCell(group: number, bucket: Bucket): number {
    return this.placeCell(this.newCell(group, bucket), group, bucket);
  }

  private newCell(group: number, bucket: Bucket): number {
    const cell = this.cells.add(group, bucket.time);
    for (const tally of this.tallies) tally.clear(this.cells.slotOf(cell));
    return cell;
  }

  private placeCell(cell: number, group: number, bucket: Bucket): number {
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
    if (start < this.firstBucketOf(this.closed + this.shape.stride)) {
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
