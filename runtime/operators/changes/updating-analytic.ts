import { plural } from "../../core/printable.js";
import type { SavedAnalytic } from "../analytic/analytic.js";
import type { Partition } from "../analytic/partition.js";
import type { AnalyticCode, AnalyticShape, Top } from "../analytic/shape.js";
import { TopAnalytic } from "../analytic/top-analytic.js";
import type { Copier, Restored } from "../collections/copier.js";
import type { FlowContext } from "../context.js";
import type { UpdatingTable } from "./updating-table.js";
import { ChangedIds, IdleIds, KEEP_HINT } from "./updating-table.js";

export interface UpdatingAnalyticShape extends AnalyticShape {
  readonly top?: Top | undefined;
  /** For how long an idle partition is kept; null if for ever. */
  readonly keep: number | null;
}

/** Keeps each partition's rows, or its first few, and gives a partition whole whenever it has changed. */
export class UpdatingAnalytic extends TopAnalytic implements UpdatingTable {
  readonly changed = new ChangedIds();
  readonly nextTime = Number.POSITIVE_INFINITY;
  private readonly idle = new IdleIds();
  private readonly keep: number | null;

  constructor(name: string, flow: FlowContext, shape: UpdatingAnalyticShape, generated: AnalyticCode) {
    super(name, flow, shape, generated);
    this.keep = shape.keep;
    this.keepsRows = true;
  }

  get idleTime(): number {
    return this.idle.earliest + (this.keep ?? 0);
  }

  override loses(group: number): boolean {
    // A key whose rows all lose is not idle.
    if (this.keep !== null) this.changed.add(group);
    return super.loses(group);
  }

  accept(group: number): void {
    this.append(this.partitionOf(group), this.takeSpare(group, 0));
    this.changed.add(group);
  }

  moveTo(): void {}

  forgetIdle(clock: number): void {
    const { idle, changed, keep } = this;
    if (keep === null) return;
    changed.forEach((group) => {
      const partition = this.partitions[group];
      if (partition === undefined) return;
      partition.time = clock;
      idle.see(group, clock);
    });
    idle.takeIdle(clock - keep, (group) => {
      this.remove(this.partitionOf(group));
      changed.add(group);
    });
  }

  ids(): number[] {
    return [...this.partitions.keys()];
  }

  giveRows(group: number, time: number): number {
    const partition = this.partitions[group];
    if (partition === undefined) return 0;
    this.sorted(partition);
    while (partition.given < partition.count) this.give(partition, time);
    this.dropTotals(partition);
    Object.assign(partition, { given: 0, peersStart: 0, peersEnd: 0, peerGroups: 0, low: 0, high: 0 });
    return partition.count;
  }

  step(): number {
    return 0;
  }

  explainSize(): { held: string; hint: string } {
    const hint = this.top === undefined ? "ask for only the first few rows of each key" : KEEP_HINT;
    return { held: `${plural(this.size, "row")} of ${plural(this.groups.size, "key")}`, hint };
  }

  override prepare(copier: Copier): SavedAnalytic {
    return this.save(
      copier,
      this.partitions.filter((partition) => partition !== undefined),
      [],
    );
  }

  override restore(saved: Restored<SavedAnalytic>): void {
    super.restore(saved);
    this.load(saved);
    for (const { group, time } of this.keep === null ? [] : (this.partitions as Partition[])) {
      if (Number.isFinite(time)) this.idle.see(group, time);
      else this.changed.add(group);
    }
  }
}
