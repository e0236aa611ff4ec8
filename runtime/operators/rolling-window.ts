import { plural } from "../printable.js";
import type { FlowContext } from "../process/definition.js";
import type { Progress } from "../time/progress.js";
import { Bucket, Cell, Group } from "./group.js";
import { detach, type Key } from "./keys.js";
import { Operator, WAITING_CURE } from "./operator.js";
import { TimeQueue } from "./time-queue.js";

const NONE = Number.POSITIVE_INFINITY;

/** All in milliseconds. The row stamped b covers the buckets in (b − preceding, b + following]. */
export interface RollingShape {
  readonly step: number;
  readonly preceding: number;
  readonly following: number;
  /** A group gets a row wherever its window holds an event, and not only at its events' own buckets. */
  readonly continuous: boolean;
}

/** The part that is generated for a query's types. */
export interface Aggregation<Labels, Totals> {
  empty(): Totals;
  merge(a: Totals, b: Totals): Totals;
  row(time: number, labels: Labels, totals: Totals): void;
}

export class RollingWindow<Labels, Totals> extends Operator {
  size = 0;
  private readonly groups = new Map<Key, Group<Labels, Totals>>();
  private readonly buckets = new Map<number, Bucket<Labels, Totals>>();
  /** The buckets that no row has covered yet. */
  private readonly coming = new TimeQueue<Bucket<Labels, Totals>>();
  private comingCells = 0;
  /** The ends of the list of the others, which is the window, and its first bucket whose own row is still due. */
  private oldest: Bucket<Labels, Totals> | undefined;
  private youngest: Bucket<Labels, Totals> | undefined;
  private due: Bucket<Labels, Totals> | undefined;
  /** For continuous output: the groups that have a cell in the window. */
  private readonly active = new Set<Group<Labels, Totals>>();
  /** The coming bucket that the last event fell in. */
  private recent: Bucket<Labels, Totals> | undefined;
  private newest = Number.NEGATIVE_INFINITY;
  /** No row will be given at or before this bucket. */
  private closed = Number.NEGATIVE_INFINITY;
  /** A row's first and last buckets, as distances from its own. With nothing preceding, `back` is one step less than 0. */
  private readonly back: number;
  private readonly ahead: number;
  /** How far back from a row the buckets are that it needs. */
  private readonly kept: number;

  constructor(
    name: string,
    flow: FlowContext,
    private readonly shape: RollingShape,
    private readonly aggregation: Aggregation<Labels, Totals>,
  ) {
    super(name, flow);
    const { step, preceding, following, continuous } = shape;
    this.back = (Math.ceil(preceding / step) - 1) * step;
    this.ahead = Math.floor(following / step) * step;
    this.kept = continuous ? this.back : Math.max(this.back, 0);
  }

  group(key: Key): Group<Labels, Totals> | undefined {
    return this.groups.get(key);
  }

  addGroup(key: Key, labels: Labels): Group<Labels, Totals> {
    const group = new Group<Labels, Totals>(detach(key), labels);
    this.groups.set(group.key, group);
    return group;
  }

  /** The totals to which the caller must now add an event. */
  totalsAt(group: Group<Labels, Totals>, time: number): Totals {
    let bucket = this.recent;
    if (bucket === undefined || time < bucket.time || time >= bucket.time + this.shape.step) {
      const start = this.bucketOf(time);
      if (start <= this.closed + this.ahead) return this.lateTotals(group, time, start);
      bucket = this.buckets.get(start) ?? this.addComingBucket(start);
      this.recent = bucket;
    }
    const { latest } = group;
    if (latest?.bucket === bucket) return latest.totals;
    const cell = latest !== undefined && latest.bucket.time > bucket.time ? bucket.find(group) : undefined;
    if (cell !== undefined) return cell.totals;
    this.comingCells++;
    return this.addCell(group, bucket).totals;
  }

  step(): number {
    const { firm, hoped } = this.inputs[0] as Progress;
    const { step } = this.shape;
    const next = this.nextRow();
    const reachable = this.lastRowBefore(hoped);
    // At the end of the input, rows stop at the newest bucket. So beyond it, only a live input can be sure of them.
    const allowed = next <= this.newest || (firm !== NONE && this.clocks.some(({ live }) => live));
    if (next !== NONE && next <= reachable && allowed) {
      const rows = this.giveRows(next);
      this.close(next);
      this.hoped = this.firm;
      return 1 + rows;
    }
    const settled = firm === NONE ? NONE : Math.min(this.lastRowBefore(firm), next - step);
    if (settled === NONE) this.end();
    else if (settled > this.closed) this.close(settled);
    this.hoped = Math.max(this.firm, Math.min(reachable + step, next));
    return 0;
  }

  explainSize(): { held: string; cure: string } {
    const held = `${plural(this.size, "bucket")} of ${plural(this.groups.size, "group")}`;
    const fewer = "Group by fewer keys, shorten the window, lower flumebase.aggregation.buckets";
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
    this.admit(time);
    this.evict(time);
    if (this.shape.continuous) {
      for (const group of this.active) this.giveRow(time, group);
      return this.active.size;
    }
    const { cells } = this.due as Bucket<Labels, Totals>;
    for (const { group } of cells) this.giveRow(time, group);
    return cells.length;
  }

  private giveRow(time: number, group: Group<Labels, Totals>): void {
    const { aggregation } = this;
    const head = group.head as Cell<Labels, Totals>;
    const first = head.bucket.time < time - this.back ? head.next : head;
    this.beginRow(time);
    aggregation.row(
      time,
      group.labels,
      first === undefined ? aggregation.empty() : group.totalFrom(first, aggregation.merge),
    );
  }

  private close(time: number): void {
    this.closed = time;
    this.firm = time + this.shape.step;
    this.admit(time);
    while (this.due !== undefined && this.due.time <= time) this.due = this.due.next;
    this.evict(this.firm);
  }

  private end(): void {
    this.closed = this.firm = NONE;
    for (const held of [this.groups, this.buckets, this.active]) held.clear();
    this.oldest = this.youngest = this.due = this.recent = undefined;
    this.size = 0;
  }

  /** Brings into the window the buckets that the row of this time reaches. */
  private admit(time: number): void {
    while (this.coming.earliest <= time + this.ahead) {
      const bucket = this.coming.shift();
      if (bucket === this.recent) this.recent = undefined;
      this.link(bucket, this.youngest);
      this.comingCells -= bucket.cells.length;
      for (const cell of bucket.cells) this.enter(cell);
    }
  }

  /** Drops what neither the row of this time nor a later one needs. */
  private evict(time: number): void {
    for (let bucket = this.oldest; bucket !== undefined && bucket.time < time - this.kept; bucket = this.oldest) {
      for (const cell of bucket.cells) {
        const { group } = cell;
        group.dropOldest();
        if (group.head === undefined && this.shape.continuous) this.active.delete(group);
        if (group.latest === cell) this.groups.delete(group.key);
      }
      this.size -= bucket.cells.length;
      this.buckets.delete(bucket.time);
      this.oldest = bucket.next;
      bucket.next = undefined;
      if (this.oldest === undefined) this.youngest = undefined;
    }
  }

  private link(bucket: Bucket<Labels, Totals>, before: Bucket<Labels, Totals> | undefined): void {
    bucket.next = before === undefined ? this.oldest : before.next;
    if (before === undefined) this.oldest = bucket;
    else before.next = bucket;
    if (bucket.next === undefined) this.youngest = bucket;
    if (bucket.time > this.closed && bucket.time < (this.due?.time ?? NONE)) this.due = bucket;
  }

  private enter(cell: Cell<Labels, Totals>): void {
    if (this.shape.continuous && cell.group.head === undefined) this.active.add(cell.group);
    cell.group.enter(cell);
  }

  private addBucket(time: number): Bucket<Labels, Totals> {
    const bucket = new Bucket<Labels, Totals>(time);
    this.buckets.set(time, bucket);
    this.newest = Math.max(this.newest, time);
    return bucket;
  }

  private addComingBucket(time: number): Bucket<Labels, Totals> {
    const bucket = this.addBucket(time);
    this.coming.push(bucket);
    return bucket;
  }

  private addCell(group: Group<Labels, Totals>, bucket: Bucket<Labels, Totals>): Cell<Labels, Totals> {
    const cell = new Cell(group, bucket, this.aggregation.empty());
    bucket.add(cell);
    if (group.latest === undefined || group.latest.bucket.time < bucket.time) group.latest = cell;
    this.size++;
    return cell;
  }

  /** A late event is missing from the rows that have been given, and counts in those still to come. */
  private lateTotals(group: Group<Labels, Totals>, time: number, start: number): Totals {
    this.late(time, (this.inputs[0] as Progress).slackFor(time));
    if (start < this.firm - this.kept) {
      if (group.latest === undefined) this.groups.delete(group.key);
      return this.aggregation.empty();
    }
    let bucket = this.buckets.get(start);
    if (bucket === undefined) {
      let before: Bucket<Labels, Totals> | undefined;
      for (let other = this.oldest; other !== undefined && other.time < start; other = other.next) before = other;
      bucket = this.addBucket(start);
      this.link(bucket, before);
    }
    let cell = bucket.find(group);
    if (cell === undefined) {
      cell = this.addCell(group, bucket);
      this.enter(cell);
    }
    group.forgetSums();
    return cell.totals;
  }
}
