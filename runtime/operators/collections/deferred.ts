import type { HashTable } from "./hash-table.js";

export const MOST_DEFERRED = 64;
/** The state of fewer keys stays in the processor's cache. */
export const MANY_KEYS = 8192;

/** The generated code that handles the rows that have been deferred, whose values it keeps by their places. A step that never defers has none. */
export interface DeferringCode {
  /** Reads what is kept for these groups and slots. The result only keeps V8 from dropping the reads. */
  prefetch(groups: Int32Array, slots: Int32Array, count: number): number;
  addDeferred(hashes: Int32Array, count: number): void;
}

/**
 * Rows that wait to be added to their groups together. Among many groups, a row spends most of its time waiting for
 * memory, one read after another. Short loops that read ahead for a few dozen rows have those waits overlap.
 */
export class Deferred {
  /** How many rows wait, which is also the place for the values of the next. */
  count = 0;
  /** The sum of what was read ahead. */
  read = 0;
  private readonly hashes = new Int32Array(MOST_DEFERRED);
  private readonly groups = new Int32Array(MOST_DEFERRED);
  private readonly slots = new Int32Array(MOST_DEFERRED);

  /** `likelySlot` gives a slot that exists, and that the group's next row will probably read. */
  constructor(
    private readonly table: HashTable,
    private readonly generated: Partial<DeferringCode>,
    private readonly likelySlot: (group: number) => number,
  ) {}

  push(hash: number): void {
    this.hashes[this.count++] = hash;
    if (this.count === MOST_DEFERRED) this.addAll();
  }

  flush(): void {
    if (this.count > 0) this.addAll();
  }

  private addAll(): void {
    const { count, hashes, groups, slots, generated } = this;
    this.count = 0;
    const found = this.table.prefetch(hashes, count, groups);
    for (let at = 0; at < found; at++) slots[at] = this.likelySlot(groups[at] as number);
    this.read = generated.prefetch?.(groups, slots, found) ?? 0;
    generated.addDeferred?.(hashes, count);
  }
}
