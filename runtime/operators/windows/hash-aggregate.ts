import { plural } from "../../core/printable.js";
import type { Aggregation, SavedGroups, SavedPanes } from "../aggregates/aggregator.js";
import { Aggregator } from "../aggregates/aggregator.js";
import type { Copier, Restored } from "../collections/copier.js";
import type { DeferringCode } from "../collections/deferred.js";
import { Deferred, MANY_KEYS } from "../collections/deferred.js";
import { mapSlots } from "../collections/saved.js";
import type { FlowContext } from "../context.js";
import { hasEnded, inputAfterEnd, noteIfInterrupted } from "../end-of-input.js";
import { WORK_PER_STEP } from "../operator.js";
import type { Progress, SavedWatermarks } from "../watermarks/progress.js";
import { FIRST_SLOT } from "./panes.js";

interface SavedGrouping extends SavedWatermarks {
  readonly groups: SavedGroups;
  readonly cells: SavedPanes;
}

/** GROUP BY over all of an input that ends. The groups are given in the order in which they began. */
export class HashAggregate extends Aggregator {
  readonly deferred: Deferred;
  private given = 0;
  private isFinished = false;

  /** Without `hasKeys` there is one group, even if there is no row. */
  constructor(
    name: string,
    flow: FlowContext,
    private readonly shape: { readonly hasKeys: boolean },
    aggregation: Aggregation & Partial<DeferringCode>,
  ) {
    super(name, flow, aggregation);
    this.deferred = new Deferred(this.groups, aggregation, (group) => this.slotAt(group));
    for (let slot = 0; slot < FIRST_SLOT; slot++) aggregation.clear(slot);
  }

  get size(): number {
    return this.groups.size;
  }

  addGroup(hash: number): number {
    if (this.isFinished) throw inputAfterEnd(this);
    const group = this.groups.add(hash);
    this.aggregation.clear(FIRST_SLOT + group);
    for (const tally of this.tallies) tally.clear(FIRST_SLOT + group);
    return group;
  }

  slotAt(group: number): number {
    return FIRST_SLOT + group;
  }

  /** Whether the caller must defer its row. Otherwise none waits any more. */
  defers(): boolean {
    return this.groups.size >= MANY_KEYS && !this.isFinished;
  }

  deferredSlot(group: number): number {
    return this.slotAt(group);
  }

  step(): number {
    const { aggregation, tallies, given } = this;
    if (this.isFinished || !hasEnded(this.inputs[0] as Progress)) return 0;
    this.deferred.flush();
    if (given === 0) noteIfInterrupted(this, this.flow);
    if (!this.shape.hasKeys && this.size === 0) this.addGroup(aggregation.hash(0));
    const time = this.flow.now();
    for (const end = Math.min(this.size, given + WORK_PER_STEP); this.given < end; this.given++) {
      const group = this.given;
      const slot = FIRST_SLOT + group;
      for (const tally of tallies) tally.enter(group, slot);
      this.beginRow(time);
      aggregation.row(time, group, slot, time, time);
      for (const tally of tallies) tally.leave(group, slot);
    }
    this.isFinished = this.given === this.size;
    if (this.isFinished) this.watermark = this.idleWatermark = Number.POSITIVE_INFINITY;
    return this.given - given;
  }

  restart(): void {
    this.deferred.flush();
    this.groups.clear();
    this.given = 0;
    this.isFinished = false;
  }

  explainSize(): { held: string; hint: string } {
    const values = this.tallies.reduce((sum, tally) => sum + tally.size, 0);
    const groups = plural(this.size, "group");
    return values > 10 * this.size
      ? { held: `${plural(values, "value")} in ${groups}`, hint: "use approx_count_distinct or approx_percentile" }
      : { held: groups, hint: "group by fewer keys, or filter its input" };
  }

  override prepare(copier: Copier): SavedGrouping {
    this.deferred.flush();
    const groups = this.isFinished ? copier.slots(0) : this.groups.inUse(copier);
    const slots = mapSlots(copier, groups, (group) => FIRST_SLOT + group);
    return {
      ...super.prepare(copier),
      groups: this.saveGroups(copier, groups),
      cells: { ...this.saveTotals(copier, slots), groups },
    };
  }

  override restore(saved: Restored<SavedGrouping>): void {
    super.restore(saved);
    this.restoreGroups(saved.groups);
    this.restoreTotals(saved.cells, (group) => FIRST_SLOT + group);
    this.isFinished = hasEnded(this);
  }
}
