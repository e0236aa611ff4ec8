import { detach, isSame, type Key } from "../../core/values/keys.js";
import type { Copier, Series } from "./copier.js";
import { HashTable } from "./hash-table.js";
import { hashValue } from "./hashes.js";
import { NIL } from "./slots.js";

/** Gives each key a slot, and keeps the keys itself. */
export class KeyTable {
  private readonly table = new HashTable();
  private readonly keys: Key[] = [];

  get size(): number {
    return this.table.size;
  }

  /** NIL if the key has none. */
  find(key: Key): number {
    const { table, keys } = this;
    let slot = table.first(hashValue(key));
    while (slot !== NIL && !isSame(keys[slot] as Key, key)) slot = table.next(slot);
    return slot;
  }

  keyOf(slot: number): Key {
    return this.keys[slot] as Key;
  }

  inUse(copier: Copier): Int32Array {
    return this.table.inUse(copier);
  }

  keysOf(copier: Copier, slots: ArrayLike<number>): Series<Key> {
    return copier.pick(this.keys, slots);
  }

  add(key: Key): number {
    const slot = this.table.add(hashValue(key));
    this.keys[slot] = detach(key);
    return slot;
  }

  remove(slot: number): void {
    this.keys[slot] = 0;
    this.table.remove(slot);
  }
}
