import { plural } from "../../core/printable.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import { MANY_KEYS } from "../collections/deferred.js";
import { sortRows } from "../collections/row-sort.js";
import { queuedSlots } from "../collections/saved.js";
import { TimeQueue } from "../collections/time-queue.js";
import { TimedFifo } from "../collections/timed-fifo.js";
import type { FlowContext } from "../context.js";
import { hasEnded } from "../end-of-input.js";
import { WAITING_HINT, WORK_PER_STEP } from "../operator.js";
import type { Progress } from "../watermarks/progress.js";
import type { SavedAnalytic } from "./analytic.js";
import { Analytic } from "./analytic.js";
import type { Partition } from "./partition.js";
import type { AnalyticCode, AnalyticShape } from "./shape.js";

const END = Number.POSITIVE_INFINITY;

export interface StreamingShape extends AnalyticShape {
  /** How many milliseconds after a row its frame reaches. */
  readonly delay: number;
  /** How many milliseconds after its newest row a partition has no more effect; null if it always has. */
  readonly lifetime: number | null;
}

interface SavedStreaming extends SavedAnalytic {
  readonly closed: number;
  readonly turns: Series<number>;
}

/**
 * Window functions whose order begins with the rows' time. A row joins its partition once that time has passed, and is
 * given as soon as the rows that it reads have joined too. Only those rows are kept.
 */
export class StreamingAnalytic extends Analytic {
  private readonly waiting = new TimeQueue<number>();
  /** The rows that have joined their partitions, and are to be given in this order. Unused if calls read rows ahead. */
  private readonly due = new TimedFifo<number>();
  /** When to see whether a partition can go. Each has one mark. */
  private readonly marks = new TimedFifo<Partition>();
  /** A row before this time is late. */
  private closed = Number.NEGATIVE_INFINITY;
  /** At the end of the input: the next group whose last rows are to be given. */
  private flushed = 0;

  constructor(
    name: string,
    flow: FlowContext,
    private readonly shape: StreamingShape,
    generated: AnalyticCode,
  ) {
    super(name, flow, shape, generated);
  }

  /** A late row is taken as if it had happened now. */
  accept(group: number, time: number): void {
    if (time < this.closed) this.late(time, (this.inputs[0] as Progress).slackFor(time));
    const turn = Math.max(time, this.closed);
    this.partitionOf(group).waiting++;
    this.waiting.push(this.takeSpare(group, turn), turn);
  }

  /** Whether the caller must defer its row. Otherwise none waits any more. */
  defers(time: number): boolean {
    if (this.groups.size >= MANY_KEYS && time >= this.closed) return true;
    this.deferred.flush();
    return false;
  }

  acceptDeferred(group: number, place: number): void {
    const row = this.takeDeferred(group, place);
    this.partitionOf(group).waiting++;
    this.waiting.push(row, this.times[row] as number);
  }

  step(): number {
    this.deferred.flush();
    const { waiting, due } = this;
    const { ahead, delay } = this.shape;
    const input = this.inputs[0] as Progress;
    let work = 0;
    while (work < WORK_PER_STEP) {
      const reached = Math.min(waiting.earliest, input.idleWatermark);
      if (due.firstTime + delay < reached) {
        this.closed = Math.max(this.closed, due.firstTime + delay + 1);
        this.giveNext(this.partitionOf(this.rowGroups[due.shift()] as number));
        work++;
      } else if (waiting.earliest < input.idleWatermark) work += this.admit(waiting.earliest);
      else break;
    }
    if (ahead > 0 && work === 0 && hasEnded(input)) work = this.flush();
    this.closed = Math.max(this.closed, Math.min(input.watermark, waiting.earliest));
    this.expire(Math.min(this.closed, due.firstTime));
    if (ahead === 0) {
      this.watermark = Math.min(this.closed, due.firstTime);
      this.idleWatermark = Math.max(this.watermark, Math.min(input.idleWatermark, waiting.earliest, due.firstTime));
    } else {
      // A row may wait for any time for the next with its key.
      this.idleWatermark = work === 0 && hasEnded(input) ? END : Number.NEGATIVE_INFINITY;
    }
    return work;
  }

  protected override get closedUntil(): number {
    return this.closed;
  }

  explainSize(): { held: string; hint: string } {
    const fewer = "partition by fewer keys, or give it a shorter RANGE";
    const held = `${plural(this.size, "row")} of ${plural(this.groups.size, "key")}`;
    return { held, hint: 2 * this.waiting.length > this.size + this.groups.size ? WAITING_HINT : fewer };
  }

  override prepare(copier: Copier): SavedStreaming {
    this.deferred.flush();
    const { slots, turns } = queuedSlots(copier, this.waiting);
    const partitions = this.partitions.filter((partition) => partition !== undefined);
    return { ...this.save(copier, partitions, [...slots]), closed: this.closed, turns };
  }

  override restore(saved: Restored<SavedStreaming>): void {
    super.restore(saved);
    const { times, shape } = this;
    const waiting = this.load(saved);
    this.closed = saved.closed;
    this.waiting.refill(
      saved.turns,
      (index) => waiting[index] as number,
      (row) => times[row] as number,
    );
    for (const row of waiting) this.partitionOf(this.rowGroups[row] as number).waiting++;
    const partitions = (this.partitions as Partition[]).filter(({ count }) => count > 0);
    const due = shape.ahead > 0 ? [] : partitions.flatMap(({ rows, first, given }) => rows.slice(given - first));
    const order = (a: number, b: number): number =>
      (times[a] as number) - (times[b] as number) || this.generated.compare(a, b);
    for (const row of due.sort(order)) this.due.push(row, times[row] as number);
    if (shape.lifetime === null) return;
    for (const partition of partitions.sort((a, b) => a.time - b.time)) this.marks.push(partition, partition.time);
  }

  /** Adds the rows of one time to their partitions. Gives how many they are. */
  private admit(time: number): number {
    const { waiting } = this;
    const { ahead, lifetime } = this.shape;
    const rows = [waiting.shift()];
    while (waiting.earliest === time) rows.push(waiting.shift());
    sortRows(rows, this.generated);
    this.closed = Math.max(this.closed, time + 1);
    for (const row of rows) {
      const partition = this.partitionOf(this.rowGroups[row] as number);
      if (lifetime !== null && partition.count === 0) this.marks.push(partition, time);
      partition.rows.push(row);
      partition.waiting--;
      partition.time = time;
      if (ahead === 0) this.due.push(row, time);
    }
    if (ahead === 0) return rows.length;
    for (const partition of rows.map((row) => this.partitionOf(this.rowGroups[row] as number)))
      while (partition.given + ahead < partition.count) this.giveNext(partition);
    return rows.length;
  }

  private giveNext(partition: Partition): void {
    this.give(partition, this.times[partition.at(partition.given)] as number);
  }

  private flush(): number {
    let work = 0;
    for (; work < WORK_PER_STEP && this.flushed < this.partitions.length; this.flushed++, work++) {
      const partition = this.partitions[this.flushed];
      for (; partition !== undefined && partition.given < partition.count; work++) this.giveNext(partition);
    }
    return work;
  }

  /** Removes the partitions that no row from this time on can see. */
  private expire(time: number): void {
    const { marks } = this;
    const expired = time - (this.shape.lifetime ?? 0);
    for (let left = marks.length; left > 0 && marks.firstTime < expired; left--) {
      const partition = marks.shift();
      if (partition.time < expired && partition.waiting === 0) this.remove(partition);
      else marks.push(partition, Math.max(partition.time, partition.waiting > 0 ? time : expired));
    }
  }
}
