import type { Aggregation, SavedGroups, SavedPanes } from "../aggregates/aggregator.js";
import { Aggregator } from "../aggregates/aggregator.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import { mapSlots } from "../collections/saved.js";
import { NIL } from "../collections/slots.js";
import { TimeQueue } from "../collections/time-queue.js";
import type { FlowContext } from "../context.js";
import type { SavedWatermarks } from "../watermarks/progress.js";
import { EMPTY, Panes, SCRATCH } from "../windows/panes.js";
import type { UpdatingTable } from "./updating-table.js";
import { ChangedIds } from "./updating-table.js";

const NEVER = Number.NEGATIVE_INFINITY;

/** A row at the time t counts from t + `from` until just before t + `until`, with t rounded down to its step. */
export interface SlidingShape {
  readonly hasKeys: boolean;
  readonly step: number;
  /** Null if it counts at once. */
  readonly from: number | null;
  readonly until: number;
  /** With no keys, it says that there were no rows only once a whole range has passed. */
  readonly waits: boolean;
}

interface SavedSliding extends SavedWatermarks {
  readonly time: number;
  readonly began: number;
  readonly groups: SavedGroups;
  readonly cells: SavedPanes & { readonly times: Series<number> };
}

/** GROUP BY over the rows that are in a range before the present. A group goes when it has none. */
export class SlidingAggregate extends Aggregator implements UpdatingTable {
  readonly changed = new ChangedIds();
  readonly idleTime = Number.POSITIVE_INFINITY;
  private readonly cells: Panes;
  /** The cells, by when they are to enter the window, and to leave it. */
  private readonly entering = new TimeQueue<number>();
  private readonly leaving = new TimeQueue<number>();
  // By cell. A group's cells form a list, from the latest.
  private readonly times: number[] = [];
  private readonly earlier: number[] = [];
  private readonly later: number[] = [];
  /** By group: its latest cell. */
  private readonly latest: number[] = [];
  private time = NEVER;
  /** The first time that it was told. */
  private began = NEVER;

  constructor(
    name: string,
    flow: FlowContext,
    private readonly shape: SlidingShape,
    aggregation: Aggregation,
  ) {
    super(name, flow, aggregation);
    this.cells = new Panes(aggregation, true);
  }

  get size(): number {
    return this.cells.size;
  }

  get nextTime(): number {
    const whole = this.began + this.shape.until;
    return Math.min(
      this.entering.earliest,
      this.leaving.earliest,
      !this.shape.hasKeys && !this.isWhole ? whole : Number.POSITIVE_INFINITY,
    );
  }

  addGroup(hash: number): number {
    const group = this.groups.add(hash);
    this.cells.addGroup(group);
    this.latest[group] = NIL;
    this.changed.add(group);
    return group;
  }

  slotAt(group: number, time: number): number {
    const { times, cells, shape } = this;
    const start = Math.floor(time / shape.step) * shape.step;
    if (start + shape.until <= this.time) {
      if (this.latest[group] === NIL && shape.hasKeys) this.groups.remove(group);
      this.aggregation.clear(SCRATCH);
      return SCRATCH;
    }
    let [cell, after] = [this.latest[group] as number, NIL];
    for (; cell !== NIL && (times[cell] as number) > start; cell = this.earlier[cell] as number) after = cell;
    if (cell === NIL || times[cell] !== start) cell = this.place(this.addCell(group, start, cell, after));
    if (this.isDue(start)) {
      cells.touch(cell);
      this.changed.add(group);
    }
    return cells.slotOf(cell);
  }

  moveTo(time: number): void {
    const { entering, leaving, shape } = this;
    // The first events may be older than the clock, by which time has gone until then.
    if (this.began === NEVER || time < this.time) this.began = time;
    const wasWhole = this.isWhole;
    this.time = time;
    if (!shape.hasKeys && this.groups.size === 0) this.addGroup(this.aggregation.hash(0));
    if (!shape.hasKeys && wasWhole !== this.isWhole) this.changed.add(0);
    while (entering.earliest <= time) this.enter(entering.shift());
    while (leaving.earliest <= time) this.dropOldest(this.cells.groupOf(leaving.shift()));
  }

  ids(): number[] {
    return [...this.latest.keys()];
  }

  giveRows(group: number, time: number): number {
    const { cells, shape } = this;
    const hasRows = cells.hasWindow(group);
    if (!hasRows && (shape.hasKeys || !this.isWhole)) return 0;
    this.beginRow(time);
    this.aggregation.row(time, group, hasRows ? cells.total(group, false) : EMPTY, time, time);
    return 1;
  }

  step(): number {
    return 0;
  }

  explainSize(): { held: string; hint: string } {
    return this.account("bucket", "group by fewer keys, or shorten the range");
  }

  override prepare(copier: Copier): SavedSliding {
    const groups = this.groups.inUse(copier);
    const cells = copier.slots(this.size);
    let at = cells.length;
    for (const group of groups)
      for (let cell = this.latest[group] as number; cell !== NIL; cell = this.earlier[cell] as number)
        cells[--at] = cell;
    return {
      ...super.prepare(copier),
      time: this.time,
      began: this.began,
      groups: this.saveGroups(copier, groups),
      cells: {
        ...this.saveTotals(
          copier,
          mapSlots(copier, cells, (cell) => this.cells.slotOf(cell)),
        ),
        groups: this.cells.groupsOf(copier, cells),
        times: copier.pickNumbers(this.times, cells),
      },
    };
  }

  override restore(saved: Restored<SavedSliding>): void {
    super.restore(saved);
    this.time = saved.time;
    this.began = saved.began;
    const groupOf = this.restoreGroups(saved.groups);
    const cells = saved.cells.times.map((time, index) => {
      const group = groupOf(saved.cells.groups[index] as number);
      return this.addCell(group, time, this.latest[group] as number, NIL);
    });
    this.restoreTotals(saved.cells, (cell) => this.cells.slotOf(cell));
    for (const cell of cells) this.place(cell);
  }

  private get isWhole(): boolean {
    return !this.shape.waits || this.time >= this.began + this.shape.until;
  }

  private isDue(start: number): boolean {
    return this.shape.from === null || start + this.shape.from <= this.time;
  }

  private addCell(group: number, start: number, before: number, after: number): number {
    const cell = this.cells.add(group, start);
    for (const tally of this.tallies) tally.clear(this.cells.slotOf(cell));
    this.times[cell] = start;
    this.earlier[cell] = before;
    this.later[cell] = after;
    if (before !== NIL) this.later[before] = cell;
    if (after === NIL) this.latest[group] = cell;
    else this.earlier[after] = cell;
    return cell;
  }

  private place(cell: number): number {
    const start = this.times[cell] as number;
    if (this.isDue(start)) this.enter(cell);
    else this.entering.push(cell, start + (this.shape.from as number));
    return cell;
  }

  private enter(cell: number): void {
    const group = this.cells.groupOf(cell);
    this.cells.enter(cell, true);
    for (const tally of this.tallies) tally.enter(group, this.cells.slotOf(cell));
    this.leaving.push(cell, (this.times[cell] as number) + this.shape.until);
    this.changed.add(group);
  }

  private dropOldest(group: number): void {
    const cell = this.cells.oldestOf(group);
    const after = this.later[cell] as number;
    for (const tally of this.tallies) tally.leave(group, this.cells.slotOf(cell));
    this.cells.drop(cell);
    this.began = Math.min(this.began, this.time - this.shape.until);
    this.changed.add(group);
    if (after !== NIL) {
      this.earlier[after] = NIL;
      return;
    }
    this.latest[group] = NIL;
    if (this.shape.hasKeys) this.groups.remove(group);
  }
}
