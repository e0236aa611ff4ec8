import { plural } from "../../core/printable.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import type { SavedColumns } from "../collections/saved.js";
import { queuedSlots, restoreColumns, saveColumns } from "../collections/saved.js";
import { Slots } from "../collections/slots.js";
import { TimeQueue } from "../collections/time-queue.js";
import type { FlowContext } from "../context.js";
import { Operator, WAITING_HINT } from "../operator.js";
import type { SavedWatermarks } from "../watermarks/progress.js";
import type { RowCode } from "./retained-rows.js";

interface SavedGate extends SavedWatermarks {
  readonly latest: number;
  readonly times: Series<number>;
  readonly turns: Series<number>;
  readonly rows: SavedColumns;
}

/** Holds rows until an alert's time reaches them, so that no round sees an event from after its own time. */
export class TimeGate extends Operator {
  /** The greatest time of any row so far. */
  latest = Number.NEGATIVE_INFINITY;
  private readonly slots = new Slots();
  private readonly times: number[] = [];
  private readonly waiting = new TimeQueue<number>();

  constructor(
    name: string,
    flow: FlowContext,
    /** `lead`: the most by which a row's time can be after its last event, as that of a window is. */
    readonly shape: { readonly lead: number },
    private readonly generated: RowCode,
  ) {
    super(name, flow);
  }

  get size(): number {
    return this.slots.used;
  }

  get nextTime(): number {
    return this.waiting.earliest;
  }

  /** The slot in which the caller must now put the row. One that is late goes on in the next round. */
  add(time: number): number {
    const row = this.slots.take();
    this.times[row] = time;
    if (time > this.latest) this.latest = time;
    this.waiting.push(row, time);
    return row;
  }

  /** Passes on the rows up to this time. */
  open(time: number): void {
    for (const { waiting } = this; waiting.earliest <= time; ) {
      const row = waiting.shift();
      this.beginRow(this.times[row] as number);
      this.generated.row(this.times[row] as number, row);
      this.slots.release(row);
    }
  }

  step(): number {
    return 0;
  }

  explainSize(): { held: string; hint: string } {
    return { held: plural(this.size, "row"), hint: WAITING_HINT };
  }

  override prepare(copier: Copier): SavedGate {
    const { slots, turns } = queuedSlots(copier, this.waiting);
    const rows = saveColumns(copier, this.generated.rows, slots);
    return { ...super.prepare(copier), latest: this.latest, times: copier.pickNumbers(this.times, slots), turns, rows };
  }

  override restore(saved: Restored<SavedGate>): void {
    super.restore(saved);
    this.latest = saved.latest;
    for (const time of saved.times) this.times[this.slots.take()] = time;
    this.waiting.refill(
      saved.turns,
      (row) => row,
      (row) => this.times[row] as number,
    );
    restoreColumns(this.generated.rows, saved.rows);
  }
}
