import type { Copier } from "./copier.js";
import { doubled, Slots } from "./slots.js";

/**
 * Gives slots, and finds them by a hash. Whoever uses it keeps the keys, and compares them. A Map would do, but keys
 * come and go all the time, and it rebuilds itself as they do.
 */
export class HashTable {
  private slots = new Slots();
  /** By slot. */
  private hashes = new Int32Array(16);
  /**
   * Pairs of a hash and its slot plus one, which is 0 in a free pair. At most half are in use, and a search goes on to
   * the next pair, so it seldom reads more than one line of the cache.
   */
  private entries = new Int32Array(32);

  get size(): number {
    return this.slots.used;
  }

  /** NIL if no slot has this hash. */
  first(hash: number): number {
    return this.from(hash << 1, hash);
  }

  /** The next slot with the same hash, or NIL. */
  next(slot: number): number {
    return this.from(this.entryOf(slot) + 2, this.hashes[slot] as number);
  }

  /**
   * Fills `found` with a slot for most of the hashes that have one, and gives how many those are. It looks at two entries
   * for each, with no branch that would have to wait for them. See `Deferred`.
   */
  prefetch(hashes: Int32Array, count: number, found: Int32Array): number {
    const { entries } = this;
    const mask = entries.length - 2;
    for (let at = 0; at < count; at++) found[at] = entries[((hashes[at] as number) << 1) & mask] as number;
    let filled = 0;
    for (let at = 0; at < count; at++) {
      const hash = hashes[at] as number;
      const entry = ((hash << 1) + 2 * Number(found[at] !== hash)) & mask;
      const mark = entries[entry + 1] as number;
      found[filled] = mark - 1;
      filled += Number(entries[entry] === hash) & Number(mark !== 0);
    }
    return filled;
  }

  /** Reads ahead for the removal of these slots. */
  prefetchEntries(slots: Int32Array, count: number): number {
    const { entries, hashes } = this;
    const mask = entries.length - 2;
    let read = 0;
    for (let at = 0; at < count; at++) read |= entries[((hashes[slots[at] as number] as number) << 1) & mask] as number;
    return read;
  }

  inUse(copier: Copier): Int32Array {
    return this.slots.inUse(copier);
  }

  add(hash: number): number {
    const slot = this.slots.take();
    if (slot >= this.hashes.length) this.hashes = doubled(this.hashes);
    if (4 * this.size > this.entries.length) this.grow();
    this.hashes[slot] = hash;
    this.enter(hash, slot + 1);
    return slot;
  }

  clear(): void {
    this.slots = new Slots();
    this.entries.fill(0);
  }

  remove(slot: number): void {
    const { entries } = this;
    const mask = entries.length - 2;
    let gap = this.entryOf(slot);
    // The gap is filled with any later entry that a search would no longer reach.
    for (let at = (gap + 2) & mask; entries[at + 1] !== 0; at = (at + 2) & mask) {
      if (((at - ((entries[at] as number) << 1)) & mask) < ((at - gap) & mask)) continue;
      entries[gap] = entries[at] as number;
      entries[gap + 1] = entries[at + 1] as number;
      gap = at;
    }
    entries[gap + 1] = 0;
    this.slots.release(slot);
  }

  private from(start: number, hash: number): number {
    const { entries } = this;
    const mask = entries.length - 2;
    let at = start & mask;
    while (entries[at] !== hash && entries[at + 1] !== 0) at = (at + 2) & mask;
    return (entries[at + 1] as number) - 1;
  }

  private entryOf(slot: number): number {
    const { entries } = this;
    const mask = entries.length - 2;
    let at = ((this.hashes[slot] as number) << 1) & mask;
    while (entries[at + 1] !== slot + 1) at = (at + 2) & mask;
    return at;
  }

  private enter(hash: number, mark: number): void {
    const { entries } = this;
    const mask = entries.length - 2;
    let at = (hash << 1) & mask;
    while (entries[at + 1] !== 0) at = (at + 2) & mask;
    entries[at] = hash;
    entries[at + 1] = mark;
  }

  private grow(): void {
    const { entries } = this;
    this.entries = new Int32Array(2 * entries.length);
    for (let at = 0; at < entries.length; at += 2)
      if (entries[at + 1] !== 0) this.enter(entries[at] as number, entries[at + 1] as number);
  }
}
