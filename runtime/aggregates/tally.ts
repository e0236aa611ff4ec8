import { SCRATCH } from "../operators/cells.js";
import { detach, type Key } from "../operators/keys.js";
import type { Copier, Restored, Series } from "../operators/saved.js";

/** A Map holds no more than 2²⁴ entries. */
const MAX_DISTINCT = 16_000_000;

type Counts = Map<Key, number>;

/** A window's counts, with its keys in order. They must be small whole numbers. */
export interface SortedCounts {
  readonly counts: ReadonlyMap<Key, number>;
  readonly keys: Int32Array;
  readonly total: number;
}

/** The values of some cells, one cell after another. */
export interface SavedTally {
  readonly sizes: Series<number>;
  readonly values: Series<Key>;
  readonly counts: Series<number>;
}

function increase(counts: Counts, key: Key, by: number): void {
  const before = counts.get(key);
  if (before !== undefined) counts.set(key, before + by);
  else if (counts.size < MAX_DISTINCT) counts.set(key, by);
  else throw new Error(`a window holds over ${MAX_DISTINCT} different values; count them with approx_count_distinct`);
}

/**
 * How often each value occurs, in each cell and in each group's window. A cell's counts are added to the window when
 * it enters and taken out when it leaves, since merging them for every row would cost all the values each time.
 */
export class Tally {
  // By slot.
  private readonly cells: (Counts | undefined)[] = [];
  private readonly entered: boolean[] = [];
  /** By group. A window of one cell is that cell's own counts, and is not `copied`. */
  private readonly windows: (Counts | undefined)[] = [];
  private readonly copied: boolean[] = [];
  /** Several percentiles of one row share it. */
  private lastSorted: SortedCounts | undefined;

  /** It is saved by its `name`. */
  constructor(readonly name: string) {}

  /** How many values its cells hold. */
  get size(): number {
    return this.cells.reduce((sum, counts) => sum + (counts?.size ?? 0), 0);
  }

  add(group: number, slot: number, key: Key): void {
    if (slot === SCRATCH) return;
    const late = this.entered[slot] === true;
    if (late && !this.copied[group]) this.copy(group);
    this.cells[slot] ??= new Map();
    const cell = this.cells[slot];
    const kept = typeof key === "string" && !cell.has(key) ? detach(key) : key;
    increase(cell, kept, 1);
    if (late) increase(this.windows[group] as Counts, kept, 1);
    this.lastSorted = undefined;
  }

  /** A new slot, which also keeps the arrays without gaps. */
  clear(slot: number): void {
    this.cells[slot] = undefined;
    this.entered[slot] = false;
  }

  enter(group: number, slot: number): void {
    const cell = this.cells[slot];
    this.entered[slot] = true;
    this.lastSorted = undefined;
    if (cell === undefined) return;
    if (this.windows[group] === undefined) {
      this.windows[group] = cell;
      return;
    }
    if (!this.copied[group]) this.copy(group);
    for (const [key, count] of cell) increase(this.windows[group], key, count);
  }

  /** The cell's counts are gone afterwards. It may leave twice. */
  leave(group: number, slot: number): void {
    const [cell, window] = [this.cells[slot], this.windows[group]];
    this.clear(slot);
    this.lastSorted = undefined;
    if (cell === undefined || window === undefined) return;
    for (const [key, count] of window === cell ? [] : cell) {
      const left = (window.get(key) as number) - count;
      if (left === 0) window.delete(key);
      else window.set(key, left);
    }
    if (window !== cell && window.size > 0) return;
    this.windows[group] = undefined;
    this.copied[group] = false;
  }

  /** Moves one cell's counts into another. Neither has entered a window. */
  move(from: number, into: number): void {
    const [a, b] = [this.cells[from], this.cells[into]];
    const [small, large] = (a?.size ?? 0) < (b?.size ?? 0) ? [a, b] : [b, a];
    for (const [key, count] of small ?? []) increase(large as Counts, key, count);
    this.cells[into] = large;
    this.clear(from);
  }

  distinct(group: number): number {
    return this.windows[group]?.size ?? 0;
  }

  sorted(group: number): SortedCounts {
    const counts = this.windows[group] ?? new Map<Key, number>();
    if (this.lastSorted?.counts === counts) return this.lastSorted;
    const keys = new Int32Array(counts.size);
    let [total, index] = [0, 0];
    counts.forEach((count, key) => {
      keys[index++] = key as number;
      total += count;
    });
    this.lastSorted = { counts, keys: keys.sort(), total };
    return this.lastSorted;
  }

  save(copier: Copier, slots: Int32Array): SavedTally {
    const [sizes, values, counts] = [copier.numbers(slots.length), copier.series<Key>(), copier.series<number>()];
    function note(count: number, key: Key): void {
      values.push(key);
      counts.push(count);
    }
    for (let index = 0; index < slots.length; index++) {
      const cell = this.cells[slots[index] as number];
      sizes[index] = cell?.size ?? 0;
      cell?.forEach(note);
    }
    return { sizes, values, counts };
  }

  /** The cells have not yet entered their windows. */
  restore({ sizes, values, counts }: Restored<SavedTally>, slotOf: (index: number) => number): void {
    let at = 0;
    sizes.forEach((size, index) => {
      if (size === 0) return;
      const cell: Counts = new Map();
      for (const end = at + size; at < end; at++) cell.set(values[at] as Key, counts[at] as number);
      this.cells[slotOf(index)] = cell;
    });
  }

  private copy(group: number): void {
    this.windows[group] = new Map(this.windows[group]);
    this.copied[group] = true;
  }
}
