import { plural } from "../../core/printable.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import type { Columns, SavedColumns } from "../collections/saved.js";
import { restoreColumns, saveColumns } from "../collections/saved.js";
import { Slots } from "../collections/slots.js";
import { TimeQueue } from "../collections/time-queue.js";
import type { FlowContext } from "../context.js";
import { Operator } from "../operator.js";
import type { SavedWatermarks } from "../watermarks/progress.js";
import type { UpdatingTable } from "./updating-table.js";
import { ChangedIds } from "./updating-table.js";

/** A row at the time t is there from t + `from` until just before t + `until`. Null is no bound. */
export interface RetentionShape {
  /** For t, `offset` is added to the row's time, and that is rounded down to a multiple of `step`. */
  readonly step: number;
  readonly offset: number;
  readonly from: number | null;
  readonly until: number | null;
}

export interface RowCode {
  readonly rows: Columns;
  row(time: number, slot: number): void;
}

interface SavedRows extends SavedWatermarks {
  readonly time: number;
  readonly times: Series<number>;
  readonly rows: SavedColumns;
}

/** Keeps a stream's rows as they are. A row's id is its slot. */
export class RetainedRows extends Operator implements UpdatingTable {
  readonly changed = new ChangedIds();
  readonly idleTime = Number.POSITIVE_INFINITY;
  private readonly slots = new Slots();
  // By row.
  private readonly times: number[] = [];
  private readonly isPresent: boolean[] = [];
  private readonly entering = new TimeQueue<number>();
  private readonly leaving = new TimeQueue<number>();
  private time = Number.NEGATIVE_INFINITY;

  constructor(
    name: string,
    flow: FlowContext,
    private readonly shape: RetentionShape,
    private readonly generated: RowCode,
  ) {
    super(name, flow);
  }

  get size(): number {
    return this.slots.used;
  }

  get nextTime(): number {
    return Math.min(this.entering.earliest, this.leaving.earliest);
  }

  /** The slot in which the caller must now put the row. */
  add(time: number): number {
    const { from } = this.shape;
    const row = this.slots.take();
    this.times[row] = time;
    this.isPresent[row] = false;
    this.changed.add(row);
    if (from === null || this.startOf(row) + from <= this.time) this.enter(row);
    else this.entering.push(row, this.startOf(row) + from);
    return row;
  }

  moveTo(time: number): void {
    const { entering, leaving } = this;
    this.time = time;
    while (entering.earliest <= time) this.enter(entering.shift());
    while (leaving.earliest <= time) {
      const row = leaving.shift();
      this.isPresent[row] = false;
      this.slots.release(row);
      this.changed.add(row);
    }
  }

  ids(): Iterable<number> {
    return this.isPresent.keys();
  }

  giveRows(row: number): number {
    if (!this.isPresent[row]) return 0;
    const time = this.times[row] as number;
    this.beginRow(time);
    this.generated.row(time, row);
    return 1;
  }

  step(): number {
    return 0;
  }

  explainSize(): { held: string; hint: string } {
    return {
      held: plural(this.size, "row"),
      hint: "aggregate them first, or keep fewer with WHERE ts > now() - INTERVAL '5 minutes'",
    };
  }

  override prepare(copier: Copier): SavedRows {
    const rows = this.slots.inUse(copier);
    return {
      ...super.prepare(copier),
      time: this.time,
      times: copier.pickNumbers(this.times, rows),
      rows: saveColumns(copier, this.generated.rows, rows),
    };
  }

  override restore(saved: Restored<SavedRows>): void {
    super.restore(saved);
    this.time = saved.time;
    for (const time of saved.times) this.add(time);
    restoreColumns(this.generated.rows, saved.rows);
  }

  private startOf(row: number): number {
    const { step, offset } = this.shape;
    return Math.floor(((this.times[row] as number) + offset) / step) * step;
  }

  private enter(row: number): void {
    const { until } = this.shape;
    this.isPresent[row] = true;
    this.changed.add(row);
    if (until !== null) this.leaving.push(row, this.startOf(row) + until);
  }
}
