import type { Key } from "../../core/values/keys.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import { KeyTable } from "../collections/key-table.js";
import type { Columns, SavedColumns } from "../collections/saved.js";
import { mapSlots, restoreColumns, saveColumns } from "../collections/saved.js";
import { NIL } from "../collections/slots.js";

export interface SavedHashSide {
  readonly keys: Series<Key>;
  readonly times: Series<number>;
  readonly matched: Series<boolean>;
  readonly columns: SavedColumns;
}

/** The rows that a hash join keeps of one input. A row's slot is its place in the order in which they came. */
export class HashSide {
  size = 0;
  // By row.
  readonly times: number[] = [];
  readonly matched: boolean[] = [];
  private readonly keySlots: number[] = [];
  private readonly following: number[] = [];
  private keys = new KeyTable();
  // By key.
  private readonly firsts: number[] = [];
  private readonly lasts: number[] = [];

  constructor(private readonly columns: Columns) {}

  add(value: Key, time: number): number {
    const row = this.size++;
    let key = this.keys.find(value);
    if (key === NIL) {
      key = this.keys.add(value);
      this.firsts[key] = row;
    } else {
      this.following[this.lasts[key] as number] = row;
    }
    this.lasts[key] = row;
    this.keySlots[row] = key;
    this.following[row] = NIL;
    this.times[row] = time;
    this.matched[row] = false;
    return row;
  }

  keyOf(row: number): Key {
    return this.keys.keyOf(this.keySlots[row] as number);
  }

  /** The first row with the key, or NIL. NULL finds none. */
  first(value: Key): number {
    const key = value === null ? NIL : this.keys.find(value);
    return key === NIL ? NIL : (this.firsts[key] as number);
  }

  /** As a LookupIndex does, this gives what is less than NIL after NIL. */
  next(row: number): number {
    return row === NIL ? NIL - 1 : (this.following[row] as number);
  }

  clear(): void {
    this.size = 0;
    this.keys = new KeyTable();
  }

  save(copier: Copier): SavedHashSide {
    const rows = copier.slots(this.size);
    for (let row = 0; row < this.size; row++) rows[row] = row;
    return {
      keys: this.keys.keysOf(
        copier,
        mapSlots(copier, rows, (row) => this.keySlots[row] as number),
      ),
      times: copier.pickNumbers(this.times, rows),
      matched: copier.pick(this.matched, rows),
      columns: saveColumns(copier, this.columns, rows),
    };
  }

  restore({ keys, times, matched, columns }: Restored<SavedHashSide>): void {
    keys.forEach((key, row) => {
      this.add(key, times[row] as number);
      this.matched[row] = matched[row] as boolean;
    });
    restoreColumns(this.columns, columns);
  }
}
