import { plural } from "../../core/printable.js";
import type { Copier, Restored } from "../collections/copier.js";
import { MANY_KEYS, MOST_DEFERRED } from "../collections/deferred.js";
import { TimeQueue } from "../collections/time-queue.js";
import type { FlowContext } from "../context.js";
import { hasEnded, inputAfterEnd, noteIfInterrupted } from "../end-of-input.js";
import { WORK_PER_STEP } from "../operator.js";
import type { Progress } from "../watermarks/progress.js";
import type { SavedAnalytic } from "./analytic.js";
import type { Partition } from "./partition.js";
import type { AnalyticCode, AnalyticShape, Top } from "./shape.js";
import { TopAnalytic } from "./top-analytic.js";

const END = Number.POSITIVE_INFINITY;

export interface SortingShape extends AnalyticShape {
  /** A partition's rows all have one time, and it is whole once that has passed. Otherwise it is when the input ends. */
  readonly isTimed: boolean;
  readonly top?: Top | undefined;
}

/** Holds each partition until it is whole, and then sorts it. Peers stay in the order in which they came. */
export class SortingAnalytic extends TopAnalytic {
  /** The sum of what was read ahead. */
  read = 0;
  private readonly ahead = new Int32Array(MOST_DEFERRED);
  private readonly queue = new TimeQueue<Partition>();
  private giving: Partition | undefined;
  private isFinished = false;
  private hasBegun = false;

  constructor(
    name: string,
    flow: FlowContext,
    private readonly shape: SortingShape,
    generated: AnalyticCode,
  ) {
    super(name, flow, shape, generated);
  }

  accept(group: number, time: number): void {
    const { isTimed } = this.shape;
    if (this.isFinished) throw inputAfterEnd(this);
    const partition = this.partitionOf(group);
    if (isTimed && time < this.watermark) {
      // The partition has been given, and a second one would number its rows from 1 again.
      this.late(time, (this.inputs[0] as Progress).slackFor(time));
      if (partition.count === 0) this.remove(partition);
      return;
    }
    this.insert(partition, this.takeSpare(group, time), time);
  }

  /** Whether the caller must defer its row. Only a step that is not timed is asked. */
  defers(): boolean {
    return this.groups.size >= MANY_KEYS && !this.isFinished;
  }

  acceptDeferred(group: number, place: number): void {
    const row = this.takeDeferred(group, place);
    if (this.loses(group, row)) this.slots.release(row);
    else this.insert(this.partitionOf(group), row, 0);
  }

  private insert(partition: Partition, row: number, time: number): void {
    const { isTimed } = this.shape;
    if (partition.count === 0) {
      partition.time = isTimed ? time : 0;
      this.queue.push(partition, partition.time);
    }
    this.append(partition, row);
  }

  step(): number {
    const { queue } = this;
    const { isTimed } = this.shape;
    const input = this.inputs[0] as Progress;
    if (!isTimed && !hasEnded(input)) return 0;
    this.deferred.flush();
    if (!isTimed && !this.hasBegun) noteIfInterrupted(this, this.flow);
    this.hasBegun = true;
    let work = 0;
    for (; work < WORK_PER_STEP && (this.giving !== undefined || queue.earliest < input.idleWatermark); work++) {
      this.giving ??= this.sorted(queue.shift());
      const { giving } = this;
      if (giving.given % MOST_DEFERRED === 0 && giving.count >= MANY_KEYS) this.prefetch(giving);
      this.give(giving, isTimed ? giving.time : this.flow.now());
      if (giving.given < giving.count) continue;
      this.remove(giving);
      this.giving = undefined;
      if (isTimed && queue.earliest > giving.time) this.watermark = Math.max(this.watermark, giving.time + 1);
    }
    const held = this.giving?.time ?? queue.earliest;
    if (isTimed) {
      this.watermark = Math.max(this.watermark, Math.min(input.watermark, held));
      this.idleWatermark = Math.max(this.watermark, Math.min(input.idleWatermark, held));
    } else if (held === END) {
      this.isFinished = true;
      this.watermark = this.idleWatermark = END;
    }
    return work;
  }

  /** Sorted rows lie anywhere in memory. */
  private prefetch(partition: Partition): void {
    const count = Math.min(MOST_DEFERRED, partition.count - partition.given);
    for (let at = 0; at < count; at++) this.ahead[at] = partition.at(partition.given + at);
    this.read = this.generated.prefetchRows(this.ahead, count);
  }

  restart(): void {
    this.isFinished = false;
  }

  explainSize(): { held: string; hint: string } {
    const hint =
      this.shape.top === undefined ? "add a LIMIT, select fewer columns, or filter its input" : "ask for fewer rows";
    return { held: `${plural(this.size, "row")} of ${plural(this.groups.size, "key")}`, hint };
  }

  override prepare(copier: Copier): SavedAnalytic {
    this.deferred.flush();
    const partitions: Partition[] = [];
    this.queue.forEach((partition) => void partitions.push(partition));
    return this.save(copier, partitions, []);
  }

  override restore(saved: Restored<SavedAnalytic>): void {
    super.restore(saved);
    this.load(saved);
    for (const partition of this.partitions as Partition[]) this.queue.push(partition, partition.time);
    this.isFinished = !this.shape.isTimed && hasEnded(this);
  }
}
