import { plural } from "../../core/printable.js";
import type { Key } from "../../core/values/keys.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import { KeyTable } from "../collections/key-table.js";
import {
  type Columns,
  placesOf,
  queuedSlots,
  restoreColumns,
  type SavedColumns,
  saveColumns,
  saveFifo,
  withNewestEvent,
} from "../collections/saved.js";
import { NIL, Slots } from "../collections/slots.js";
import { TimeQueue } from "../collections/time-queue.js";
import { TimedFifo } from "../collections/timed-fifo.js";
import type { FlowContext } from "../context.js";
import { Operator, WAITING_HINT, WORK_PER_STEP } from "../operator.js";
import type { Progress, SavedWatermarks } from "../watermarks/progress.js";

export interface OverWindowShape {
  readonly preceding: number;
  /** How many earlier rows of a key must be at hand. */
  readonly depth: number;
  /** Whether all the rows in the range must be counted. */
  readonly counts: boolean;
}

export interface OverWindowCode {
  readonly rows: Columns;
  row(time: number, slot: number, rowNumber: number): void;
}

type Numbers<Name extends string> = Readonly<Record<Name, Series<number>>>;

/** Keys and rows are referred to by their ids, and NIL is no row. */
interface SavedOverWindow extends SavedWatermarks {
  readonly keys: Numbers<"ids" | "latestRows" | "latestTimes"> & { readonly values: Series<Key> };
  readonly rows: Numbers<"ids" | "times" | "keys" | "earlier"> & { readonly columns: SavedColumns };
  readonly waiting: Numbers<"rows" | "turns">;
  readonly marks: Numbers<"times" | "keys">;
}

/** Gives rows in time order, each with the rows of its key in (time − preceding, time] that came before it. */
export class OverWindow extends Operator {
  private readonly keys = new KeyTable();
  private readonly slots = new Slots();
  // By row.
  private readonly times: number[] = [];
  private readonly rowKeys: number[] = [];
  private readonly earlier: number[] = [];
  private readonly waiting = new TimeQueue<number>();
  // By key.
  private readonly latestRows: number[] = [];
  private readonly latestTimes: number[] = [];
  private readonly waitingCounts: number[] = [];
  private readonly markCounts: number[] = [];
  /** When to look at a key again: a mark for each row if they are counted, and otherwise one for each key. */
  private readonly marks = new TimedFifo<number>();

  constructor(
    name: string,
    flow: FlowContext,
    private readonly shape: OverWindowShape,
    private readonly generated: OverWindowCode,
  ) {
    super(name, flow);
  }

  get size(): number {
    return this.slots.used + this.marks.length;
  }

  /** The slot in which the caller must now put the row. A late one is taken as if it had happened now. */
  add(time: number, value: Key): number {
    if (time < this.watermark) this.late(time, (this.inputs[0] as Progress).slackFor(time));
    const found = this.keys.find(value);
    const key = found === NIL ? this.addKey(value) : found;
    (this.waitingCounts[key] as number)++;
    const row = this.slots.take();
    this.times[row] = Math.max(time, this.watermark);
    this.rowKeys[row] = key;
    this.earlier[row] = NIL;
    this.waiting.push(row, this.times[row]);
    return row;
  }

  /** The slot of the row that is `offset` before the one being given; negative if the range holds none. */
  before(row: number, offset: number): number {
    const found = this.back(row, offset);
    return found !== NIL && (this.times[found] as number) > this.watermark - this.shape.preceding ? found : NIL;
  }

  step(): number {
    const { watermark, idleWatermark } = this.inputs[0] as Progress;
    const { waiting } = this;
    let work = 0;
    for (; work < WORK_PER_STEP && waiting.length > 0 && waiting.earliest <= idleWatermark; work++)
      this.give(waiting.shift());
    this.moveTo(Math.min(watermark, waiting.earliest));
    this.idleWatermark = Math.max(this.watermark, Math.min(idleWatermark, waiting.earliest));
    return work;
  }

  explainSize(): { held: string; hint: string } {
    const held = `${plural(this.size, "row")} of ${plural(this.keys.size, "key")}`;
    return {
      held,
      hint: 2 * this.waiting.length > this.size ? WAITING_HINT : "shorten its range, or filter its input",
    };
  }

  override prepare(copier: Copier): SavedOverWindow {
    const [keys, rows] = [this.keys.inUse(copier), this.slots.inUse(copier)];
    const { slots: items, turns } = queuedSlots(copier, this.waiting);
    return {
      ...super.prepare(copier),
      keys: {
        ids: keys,
        values: this.keys.keysOf(copier, keys),
        latestRows: copier.pickNumbers(this.latestRows, keys),
        latestTimes: copier.pickNumbers(this.latestTimes, keys),
      },
      rows: {
        ids: rows,
        times: copier.pickNumbers(this.times, rows),
        keys: copier.pickNumbers(this.rowKeys, rows),
        earlier: copier.pickNumbers(this.earlier, rows),
        columns: saveColumns(copier, this.generated.rows, rows),
      },
      waiting: { rows: items, turns },
      marks: saveFifo(copier, this.marks),
    };
  }

  override restore(saved: Restored<SavedOverWindow>): void {
    super.restore(saved);
    const { keys, rows, waiting, marks } = saved;
    const [keyOf, placeOf] = [placesOf(keys.ids), placesOf(rows.ids)];
    const rowOf = (id: number | undefined): number => (id === NIL ? NIL : placeOf(id as number));
    for (const value of keys.values) {
      const key = this.addKey(value);
      this.latestRows[key] = rowOf(keys.latestRows[key]);
      this.latestTimes[key] = keys.latestTimes[key] as number;
    }
    for (const time of rows.times) {
      const row = this.slots.take();
      this.times[row] = time;
      this.rowKeys[row] = keyOf(rows.keys[row] as number);
      this.earlier[row] = rowOf(rows.earlier[row]);
    }
    restoreColumns(this.generated.rows, withNewestEvent(rows.columns, rows.times.length));
    this.waiting.refill(
      waiting.turns,
      (index) => rowOf(waiting.rows[index]),
      (row) => this.times[row] as number,
    );
    for (const id of waiting.rows) (this.waitingCounts[this.rowKeys[rowOf(id)] as number] as number)++;
    for (const [index, time] of marks.times.entries()) this.mark(keyOf(marks.keys[index] as number), time);
  }

  private addKey(value: Key): number {
    const key = this.keys.add(value);
    this.latestRows[key] = NIL;
    this.latestTimes[key] = this.waitingCounts[key] = this.markCounts[key] = 0;
    return key;
  }

  private back(row: number, offset: number): number {
    let found = row;
    for (let left = offset; left > 0 && found !== NIL; left--) found = this.earlier[found] as number;
    return found;
  }

  private give(row: number): void {
    const [time, key] = [this.times[row] as number, this.rowKeys[row] as number];
    this.moveTo(time);
    this.earlier[row] = this.latestRows[key] as number;
    this.latestTimes[key] = time;
    (this.waitingCounts[key] as number)--;
    if (this.shape.counts || this.markCounts[key] === 0) this.mark(key);
    this.beginRow(time);
    this.generated.row(time, row, this.markCounts[key] as number);

    if (this.shape.depth === 0) {
      this.slots.release(row);
      return;
    }
    this.latestRows[key] = row;
    const oldest = this.back(row, this.shape.depth - 1);
    if (oldest === NIL) return;
    this.release(this.earlier[oldest] as number);
    this.earlier[oldest] = NIL;
  }

  private mark(key: number, time: number = this.latestTimes[key] as number): void {
    this.marks.push(key, time);
    (this.markCounts[key] as number)++;
  }

  private moveTo(time: number): void {
    if (time <= this.watermark) return;
    this.watermark = time;
    const expired = time - this.shape.preceding;
    while (this.marks.length > 0 && this.marks.firstTime <= expired) {
      const key = this.marks.shift();
      if (--(this.markCounts[key] as number) > 0) continue;
      if ((this.latestTimes[key] as number) > expired) {
        this.mark(key);
        continue;
      }
      this.release(this.latestRows[key] as number);
      this.latestRows[key] = NIL;
      if (this.waitingCounts[key] === 0) this.keys.remove(key);
    }
  }

  /** A row and all before it. */
  private release(first: number): void {
    for (let row = first; row !== NIL; row = this.earlier[row] as number) this.slots.release(row);
  }
}
