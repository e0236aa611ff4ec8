import { plural } from "../../core/printable.js";
import type { Copier, Restored } from "../collections/copier.js";
import type { RowOrder } from "../collections/row-sort.js";
import { sortRows } from "../collections/row-sort.js";
import { type Columns, restoreColumns, type SavedColumns, saveColumns, withNewestEvent } from "../collections/saved.js";
import { NIL, Slots } from "../collections/slots.js";
import type { FlowContext } from "../context.js";
import { Operator, WORK_PER_STEP } from "../operator.js";
import type { Progress, SavedWatermarks } from "../watermarks/progress.js";

/** The rows that are held before the losers among them are dropped, beyond twice those wanted. */
const SPARE_ROWS = 64;

interface SavedRanking extends SavedWatermarks {
  readonly time: number;
  readonly size: number;
  readonly rows: SavedColumns;
}

export interface Ranked extends RowOrder {
  readonly rows: Columns;
  row(time: number, slot: number): void;
}

/** Sorts the rows that share a time, which come together, and gives the first `count` of them. */
export class Ranking extends Operator {
  private readonly slots = new Slots();
  private rows: number[] = [];
  /** How many of the rows have been given. If any have, they are sorted, and no more can come. */
  private given = 0;
  private time = Number.NEGATIVE_INFINITY;
  /** The last of the best rows, once some have been dropped. A row that does not come before it is a loser. */
  private cutoff = NIL;
  private readonly count: number;

  constructor(
    name: string,
    flow: FlowContext,
    shape: { readonly count: number | null },
    private readonly generated: Ranked,
  ) {
    super(name, flow);
    this.count = shape.count ?? Number.POSITIVE_INFINITY;
  }

  get size(): number {
    return this.rows.length;
  }

  /** The slot in which the caller must now put the row. */
  add(time: number): number {
    const latest = this.cutoff === NIL ? NIL : (this.rows[this.rows.length - 1] as number);
    if (time !== this.time) this.give(Number.POSITIVE_INFINITY);
    else if (latest !== this.cutoff && this.generated.compare(latest, this.cutoff) >= 0) return latest;
    else if (this.rows.length >= 2 * this.count + SPARE_ROWS) this.sort();
    this.time = time;
    const slot = this.slots.take();
    this.rows.push(slot);
    return slot;
  }

  step(): number {
    const { watermark, idleWatermark } = this.inputs[0] as Progress;
    const work = this.time < idleWatermark ? this.give(WORK_PER_STEP) : 0;
    const held = this.rows.length === 0 ? Number.POSITIVE_INFINITY : this.time;
    this.watermark = Math.min(watermark, held);
    this.idleWatermark = Math.min(idleWatermark, held);
    return work;
  }

  explainSize(): { held: string; hint: string } {
    return { held: plural(this.size, "row"), hint: "give ORDER BY a smaller LIMIT" };
  }

  override prepare(copier: Copier): SavedRanking {
    const rows = saveColumns(copier, this.generated.rows, this.rows);
    return { ...super.prepare(copier), time: this.time, size: this.size, rows };
  }

  override restore(saved: Restored<SavedRanking>): void {
    super.restore(saved);
    this.time = saved.time;
    this.rows = Array.from({ length: saved.size }, () => this.slots.take());
    restoreColumns(this.generated.rows, withNewestEvent(saved.rows, saved.size));
  }

  private sort(): void {
    const { rows } = this;
    sortRows(rows, this.generated);
    if (rows.length > this.count) this.cutoff = rows[this.count - 1] ?? NIL;
    while (rows.length > this.count) this.slots.release(rows.pop() as number);
  }

  private give(most: number): number {
    const { rows, given } = this;
    if (rows.length === 0) return 0;
    if (given === 0) this.sort();
    const end = Math.min(rows.length, given + most);
    for (let index = given; index < end; index++) {
      this.beginRow(this.time);
      this.generated.row(this.time, rows[index] as number);
      this.slots.release(rows[index] as number);
    }
    this.given = end < rows.length ? end : 0;
    if (this.given === 0) this.rows = [];
    this.cutoff = NIL;
    return 1 + end - given;
  }
}
