import type { Fault } from "../../core/values/fault.js";
import type { Key } from "../../core/values/keys.js";
import { KeyTable } from "../collections/key-table.js";
import { NIL, Slots } from "../collections/slots.js";

/** What comes after the rows of a key: a turn for the event that has matched none, and then the end. */
export const NO_MATCH = NIL;
const DONE = NO_MATCH - 1;

/** One reading of a table. */
class TableVersion {
  readonly keys = new KeyTable();
  // By key.
  readonly firsts: number[] = [];
  readonly lasts: number[] = [];
}

/** Finds a table's rows, in the order of its file. A new reading is out of sight until it is whole. */
export class LookupIndex {
  private readonly slots = new Slots();
  private readonly following: number[] = [];
  private current = new TableVersion();
  private coming = new TableVersion();

  /** The slot in which the caller must now put a row of the reading that is under way. */
  add(value: Key): number {
    const { keys, firsts, lasts } = this.coming;
    const row = this.slots.take();
    this.following[row] = NO_MATCH;
    let key = keys.find(value);
    if (key === NIL) {
      key = keys.add(value);
      firsts[key] = row;
    } else {
      this.following[lasts[key] as number] = row;
    }
    lasts[key] = row;
    return row;
  }

  endReading(whole: boolean): void {
    for (const first of (whole ? this.current : this.coming).firsts) {
      for (let row = first; row !== NO_MATCH; row = this.next(row)) this.slots.release(row);
    }
    if (whole) this.current = this.coming;
    this.coming = new TableVersion();
  }

  /** Nothing is found for NULL, since no row is added with it. */
  first(value: Key): number {
    const key = this.current.keys.find(value);
    return key === NIL ? NO_MATCH : (this.current.firsts[key] as number);
  }

  next(row: number): number {
    return row === NO_MATCH ? DONE : (this.following[row] as number);
  }
}

export const ONE_ROW_HINT = "Add an aggregate to it, or ORDER BY and LIMIT 1.";

/** For a subquery that stands for a value, and has given several rows. It is then NULL. */
export function refuseSeveral(fault: Fault<unknown>): number {
  fault.raise("it gave more than one row", ONE_ROW_HINT);
  return NO_MATCH;
}
