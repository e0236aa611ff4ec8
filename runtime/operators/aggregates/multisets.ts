import { hashWhole } from "../collections/hashes.js";
import { Slots } from "../collections/slots.js";
import type { Memory } from "../memory.js";

const MAX_DISTINCT = 16_000_000;
/** An entry is a value and its count, which is 0 if the entry is free. */
const ENTRY = 2;
const ENTRY_BYTES = 16;
const LEAST_ENTRIES = 4;
const CACHED_NUMBERS = 2 ** 15;
/** The fields of a multiset: where its entries begin, how many it has, and how many of those are in use. */
const START = 0;
const ROOM = 1;
const SIZE = 2;
const FIELDS = 3;
const SEED = /* @__PURE__ */ hashWhole(0);
const SCATTER = 0x9e3779b1;
/** For the bits of a number. */
const DOUBLE = /* @__PURE__ */ new Float64Array(1);
const HALVES = /* @__PURE__ */ new Int32Array(DOUBLE.buffer);

/**
 * Multisets of numbers, each number with a count. A multiset is a small hash table in one shared array, so that it is near
 * itself in memory and leaves no garbage. With a Map for each, the garbage collector took a third of the time.
 */
export class Multisets {
  private readonly slots = new Slots();
  private readonly multisets: number[] = [];
  private entries = new Float64Array(0);
  private used = 0;
  /** By the logarithm of their room: the starts of tables that no multiset has. */
  private readonly spare: number[][] = [];

  constructor(private readonly memory: Memory) {}

  /** Gives an empty multiset. */
  open(): number {
    const multiset = this.slots.take();
    this.multisets[FIELDS * multiset + START] = this.takeTable(LEAST_ENTRIES);
    this.multisets[FIELDS * multiset + ROOM] = LEAST_ENTRIES;
    this.multisets[FIELDS * multiset + SIZE] = 0;
    return multiset;
  }

  discard(multiset: number): void {
    this.releaseTable(
      this.multisets[FIELDS * multiset + START] as number,
      this.multisets[FIELDS * multiset + ROOM] as number,
    );
    this.slots.release(multiset);
  }

  /** How many different values it holds. */
  sizeOf(multiset: number): number {
    return this.multisets[FIELDS * multiset + SIZE] as number;
  }

  /** `visit` may change any other multiset. */
  forEach(multiset: number, visit: (value: number, count: number) => void): void {
    const start = this.multisets[FIELDS * multiset + START] as number;
    const end = start + ENTRY * (this.multisets[FIELDS * multiset + ROOM] as number);
    for (let at = start; at < end; at += ENTRY) {
      const count = this.entries[at + 1] as number;
      if (count !== 0) visit(this.entries[at] as number, count);
    }
  }

  countOf(multiset: number, value: number): number {
    return this.entries[this.find(multiset, value, homeOf(multiset, value)) + 1] as number;
  }

  /** Whether its tables have outgrown the processor's cache. */
  get isLarge(): boolean {
    return this.used > CACHED_NUMBERS;
  }

  /** Reads ahead for a value in each of the multisets, and fills `homes` for `add`. `room` is for the entries' places. */
  prefetch(own: Int32Array, values: Float64Array, count: number, homes: Int32Array, room: Int32Array): number {
    const { entries, multisets } = this;
    for (let at = 0; at < count; at++) {
      const multiset = own[at] as number;
      const home = homeOf(multiset, values[at] as number);
      const mask = (multisets[FIELDS * multiset + ROOM] as number) - 1;
      homes[at] = home;
      room[at] = (multisets[FIELDS * multiset + START] as number) / ENTRY + (home & mask);
    }
    let read = 0;
    for (let at = 0; at < count; at++) read += entries[ENTRY * (room[at] as number) + 1] as number;
    return read;
  }

  /** Gives whether the value is new to the multiset. One whose count comes to 0 leaves it. */
  add(multiset: number, value: number, count: number, home: number = homeOf(multiset, value)): boolean {
    const { entries, multisets } = this;
    const at = this.find(multiset, value, home);
    const before = entries[at + 1] as number;
    entries[at + 1] = before + count;
    if (before !== 0) {
      if (before + count === 0) this.close(multiset, at);
      return false;
    }
    entries[at] = value;
    const size = ++(multisets[FIELDS * multiset + SIZE] as number);
    if (size > MAX_DISTINCT) {
      throw new Error(
        `a window holds over ${MAX_DISTINCT} different values; use approx_count_distinct or approx_percentile`,
      );
    }
    const room = multisets[FIELDS * multiset + ROOM] as number;
    if (4 * size > 3 * room) this.resize(multiset, 2 * room);
    return true;
  }

  /** The value's entry, or the free one that it would have. */
  private find(multiset: number, value: number, home: number): number {
    const { entries } = this;
    const start = this.multisets[FIELDS * multiset + START] as number;
    const mask = (this.multisets[FIELDS * multiset + ROOM] as number) - 1;
    for (let place = home & mask; ; place++) {
      const at = start + ENTRY * (place & mask);
      if (entries[at] === value || entries[at + 1] === 0) return at;
    }
  }

  /** Fills an entry that has come free with any later one that a search would no longer reach. */
  private close(multiset: number, freed: number): void {
    const { entries, multisets } = this;
    const start = multisets[FIELDS * multiset + START] as number;
    const room = multisets[FIELDS * multiset + ROOM] as number;
    const mask = room - 1;
    let gap = (freed - start) / ENTRY;
    for (let place = (gap + 1) & mask; entries[start + ENTRY * place + 1] !== 0; place = (place + 1) & mask) {
      const at = start + ENTRY * place;
      if (((place - homeOf(multiset, entries[at] as number)) & mask) < ((place - gap) & mask)) continue;
      entries[start + ENTRY * gap] = entries[at] as number;
      entries[start + ENTRY * gap + 1] = entries[at + 1] as number;
      entries[at + 1] = 0;
      gap = place;
    }
    // A table shrinks, or walking a multiset would cost as much as it once held.
    if (8 * --(multisets[FIELDS * multiset + SIZE] as number) < room && room > LEAST_ENTRIES)
      this.resize(multiset, room / 2);
  }

  private resize(multiset: number, room: number): void {
    const { multisets } = this;
    const start = multisets[FIELDS * multiset + START] as number;
    const oldRoom = multisets[FIELDS * multiset + ROOM] as number;
    const table = this.takeTable(room);
    multisets[FIELDS * multiset + START] = table;
    multisets[FIELDS * multiset + ROOM] = room;
    const { entries } = this;
    for (let old = start; old < start + ENTRY * oldRoom; old += ENTRY) {
      if (entries[old + 1] === 0) continue;
      const value = entries[old] as number;
      let place = homeOf(multiset, value) & (room - 1);
      while (entries[table + ENTRY * place + 1] !== 0) place = (place + 1) & (room - 1);
      const at = table + ENTRY * place;
      entries[at] = value;
      entries[at + 1] = entries[old + 1] as number;
    }
    this.releaseTable(start, oldRoom);
  }

  private takeTable(room: number): number {
    this.memory.outsideHeap += ENTRY_BYTES * room;
    const spare = this.spare[31 - Math.clz32(room)]?.pop();
    if (spare !== undefined) {
      for (let at = spare + 1; at < spare + ENTRY * room; at += ENTRY) this.entries[at] = 0;
      return spare;
    }
    const start = this.used;
    this.used += ENTRY * room;
    if (this.used > this.entries.length) {
      const larger = new Float64Array(2 * this.used);
      larger.set(this.entries.subarray(0, start));
      this.entries = larger;
    }
    return start;
  }

  private releaseTable(start: number, room: number): void {
    this.memory.outsideHeap -= ENTRY_BYTES * room;
    const power = 31 - Math.clz32(room);
    this.spare[power] ??= [];
    this.spare[power].push(start);
  }
}

/** The home slot differs between multisets, since copying a table into one with the same order takes quadratic time. */
function homeOf(multiset: number, value: number): number {
  const seed = SEED ^ Math.imul(multiset, SCATTER);
  if (Number.isSafeInteger(2 * value)) return hashWhole(2 * value, seed);
  DOUBLE[0] = value;
  return hashWhole(HALVES[0] as number, hashWhole(HALVES[1] as number, seed));
}
