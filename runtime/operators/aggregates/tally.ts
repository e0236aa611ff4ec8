import type { Key } from "../../core/values/keys.js";
import type { InPlace } from "../../formats/events/in-place.js";
import type { Copier, Restored, Series } from "../collections/copier.js";
import { NIL } from "../collections/slots.js";
import type { Memory } from "../memory.js";
import { SCRATCH } from "../windows/panes.js";
import { DeferredValues } from "./deferred-values.js";
import { Multisets } from "./multisets.js";
import { ValueNumbers } from "./value-numbers.js";

/** A window's keys in order, which must be small whole numbers, and the count of each. */
export interface SortedCounts {
  readonly keys: Int32Array;
  countOf(key: number): number;
  readonly total: number;
}

/** The values of some cells, one cell after another. */
export interface SavedTally {
  readonly sizes: Series<number>;
  readonly values: Series<Key>;
  readonly counts: Series<number>;
}

/**
 * How often each value occurs, in each cell and in each group's window. A cell's counts are added to the window when
 * it enters and taken out when it leaves, since merging them for every row would cost all the values each time.
 */
export class Tally {
  private readonly multisets: Multisets;
  /** Each value's number is held once by each cell that has the value. */
  private readonly numbers: ValueNumbers;
  /** Only cells that have not entered a window have values here. */
  private readonly deferred: DeferredValues;
  /** By slot: its multiset, or NIL while it has no value. */
  private readonly cells: number[] = [];
  private readonly entered: boolean[] = [];
  /** By group, the same. A window of one cell is that cell's own multiset, and is not `copied`. */
  private readonly windows: number[] = [];
  private readonly copied: boolean[] = [];
  /** Several percentiles of one row share it. */
  private lastSorted: (SortedCounts & { readonly group: number }) | undefined = undefined;

  /** The tally is saved under its `name`. */
  constructor(
    readonly name: string,
    memory: Memory,
  ) {
    this.multisets = new Multisets(memory);
    this.numbers = new ValueNumbers(memory);
    this.deferred = new DeferredValues(this.multisets, this.numbers, memory);
  }

  /** How many values its cells hold. */
  get size(): number {
    return this.cells.reduce((sum, multiset) => sum + this.sizeOf(multiset), 0);
  }

  add(group: number, slot: number, key: Key | InPlace): void {
    if (slot === SCRATCH) return;
    const { multisets, cells } = this;
    const hasEntered = this.entered[slot] === true;
    if (hasEntered) {
      multisets.add(this.ownWindow(group), this.numbers.of(key), 1);
      this.lastSorted = undefined;
    }
    if (cells[slot] === NIL) cells[slot] = multisets.open();
    if (multisets.isLarge && !hasEntered) this.deferred.push(cells[slot] as number, key);
    else this.put(cells[slot] as number, this.numbers.of(key), 1);
  }

  /** A new slot. */
  clear(slot: number): void {
    while (this.cells.length < slot) this.clear(this.cells.length);
    this.cells[slot] = NIL;
    this.entered[slot] = false;
  }

  enter(group: number, slot: number): void {
    this.deferred.flush();
    const cell = this.cells[slot] as number;
    this.entered[slot] = true;
    this.lastSorted = undefined;
    while (this.windows.length <= group) {
      this.windows.push(NIL);
      this.copied.push(false);
    }
    if (cell === NIL) return;
    if (this.windows[group] === NIL) this.windows[group] = cell;
    else this.pour(cell, this.ownWindow(group), 1);
  }

  /** The cell's counts are gone afterwards. It may leave twice. */
  leave(group: number, slot: number): void {
    this.deferred.flush();
    const { multisets } = this;
    const cell = this.cells[slot] as number;
    const window = this.windows[group] as number;
    this.clear(slot);
    this.lastSorted = undefined;
    if (cell === NIL) return;
    if (window !== cell) this.pour(cell, window, -1);
    this.discard(cell);
    if (window !== cell && multisets.sizeOf(window) > 0) return;
    if (window !== cell) multisets.discard(window);
    this.windows[group] = NIL;
    this.copied[group] = false;
  }

  /** Undoes the `enter` of a window's only cell, which keeps its counts. */
  exit(group: number, slot: number): void {
    this.entered[slot] = false;
    this.windows[group] = NIL;
    this.lastSorted = undefined;
  }

  /** Discards the counts of a cell that is in no window. */
  drop(slot: number): void {
    this.deferred.flush();
    const cell = this.cells[slot] as number;
    if (cell !== NIL) this.discard(cell);
    this.clear(slot);
  }

  /** Moves one cell's counts into another. Neither has entered a window. */
  move(from: number, into: number): void {
    this.deferred.flush();
    const [a, b] = [this.cells[from] as number, this.cells[into] as number];
    const [small, large] = this.sizeOf(a) < this.sizeOf(b) ? [a, b] : [b, a];
    if (small !== NIL) {
      this.multisets.forEach(small, (value, count) => this.put(large, value, count));
      this.discard(small);
    }
    this.cells[into] = large;
    this.clear(from);
  }

  distinct(group: number): number {
    return this.sizeOf(this.windows[group] ?? NIL);
  }

  /** The different values in the group's window, in no order. */
  keys<T extends Key>(group: number): T[] {
    const keys: T[] = [];
    this.forEach(this.windows[group] ?? NIL, (value) => keys.push(this.numbers.keyOf(value) as T));
    return keys;
  }

  sorted(group: number): SortedCounts {
    if (this.lastSorted?.group === group) return this.lastSorted;
    const { multisets } = this;
    const window = this.windows[group] ?? NIL;
    const keys = new Int32Array(this.sizeOf(window));
    let [total, index] = [0, 0];
    this.forEach(window, (value, count) => {
      keys[index++] = value;
      total += count;
    });
    this.lastSorted = { group, keys: keys.sort(), countOf: (key) => multisets.countOf(window, key), total };
    return this.lastSorted;
  }

  save(copier: Copier, slots: Int32Array): SavedTally {
    this.deferred.flush();
    const sizes = copier.numbers(slots.length);
    let total = 0;
    for (let index = 0; index < slots.length; index++) {
      sizes[index] = this.sizeOf(this.cells[slots[index] as number] as number);
      total += sizes[index] as number;
    }
    const [numbers, counts] = [copier.numbers(total), copier.numbers(total)];
    let at = 0;
    function note(value: number, count: number): void {
      numbers[at] = value;
      counts[at++] = count;
    }
    for (let index = 0; index < slots.length; index++) this.forEach(this.cells[slots[index] as number] as number, note);
    return { sizes, values: this.numbers.save(copier, numbers), counts };
  }

  /** The cells have not yet entered their windows. */
  restore({ sizes, values, counts }: Restored<SavedTally>, slotOf: (index: number) => number): void {
    let at = 0;
    sizes.forEach((size, index) => {
      if (size === 0) return;
      const cell = this.multisets.open();
      for (const end = at + size; at < end; at++)
        this.put(cell, this.numbers.of(values[at] as Key), counts[at] as number);
      this.cells[slotOf(index)] = cell;
    });
  }

  protected hasEntered(slot: number): boolean {
    return this.entered[slot] === true;
  }

  /** The key must be in the group's window. */
  protected countOf(group: number, key: Key): number {
    return this.multisets.countOf(this.windows[group] as number, this.numbers.of(key));
  }

  protected sizeOfCell(slot: number): number {
    return this.sizeOf(this.cells[slot] as number);
  }

  protected forEachOfCell(slot: number, visit: (key: Key, count: number) => void): void {
    this.forEach(this.cells[slot] as number, (value, count) => visit(this.numbers.keyOf(value), count));
  }

  private sizeOf(multiset: number): number {
    return multiset === NIL ? 0 : this.multisets.sizeOf(multiset);
  }

  private forEach(multiset: number, visit: (value: number, count: number) => void): void {
    if (multiset !== NIL) this.multisets.forEach(multiset, visit);
  }

  private put(cell: number, value: number, count: number): void {
    if (this.multisets.add(cell, value, count)) this.numbers.hold(value);
  }

  private discard(cell: number): void {
    if (!this.numbers.isEmpty) this.multisets.forEach(cell, (value) => this.numbers.release(value));
    this.multisets.discard(cell);
  }

  /** Adds a cell to a window, or with a `sign` of -1, takes it out. */
  private pour(cell: number, window: number, sign: 1 | -1): void {
    this.multisets.forEach(cell, (value, count) => this.multisets.add(window, value, sign * count));
  }

  /** The group's window, as a multiset that is no cell's. */
  private ownWindow(group: number): number {
    const shared = this.windows[group] as number;
    if (this.copied[group]) return shared;
    const own = this.multisets.open();
    if (shared !== NIL) this.pour(shared, own, 1);
    this.windows[group] = own;
    this.copied[group] = true;
    return own;
  }
}
