import type { Copier } from "./copier.js";

/** No slot. */
export const NIL = -1;

/** Slots are used again once this share of them is free, so a search passes few that are not. */
const LEAST_FREE = 1 / 8;
/** A free slot still holds its last values, so a search begins again this far beyond twice the slots in use. */
const SPARE_SLOTS = 64;

/**
 * Hands out indexes into parallel arrays, from 0 and without gaps. State is kept in such arrays because, as
 * objects, it lived just long enough to be copied by the garbage collector, which then took half of the time.
 * Free slots are taken in rising order, round and round, so that what came together lies together in memory.
 */
export class Slots {
  used = 0;
  private count = 0;
  private taken = new Uint8Array(16);
  private next = 0;

  inUse(copier: Copier): Int32Array {
    const slots = copier.slots(this.used);
    for (let slot = 0, at = 0; slot < this.count; slot++) if (this.taken[slot] === 1) slots[at++] = slot;
    return slots;
  }

  take(): number {
    let slot = this.next;
    while (this.taken[slot] === 1) slot++;
    if (slot > 2 * this.used + SPARE_SLOTS) slot = this.taken.indexOf(0);
    else if (slot === this.count) slot = this.pastLast();
    this.taken[slot] = 1;
    this.next = slot + 1;
    this.used++;
    return slot;
  }

  release(slot: number): void {
    this.taken[slot] = 0;
    this.used--;
  }

  private pastLast(): number {
    const { count, taken } = this;
    if (count - this.used > LEAST_FREE * count) return taken.indexOf(0);
    // One slot always stays free, to end a search.
    if (count + 1 === taken.length) {
      this.taken = new Uint8Array(2 * taken.length);
      this.taken.set(taken);
    }
    return this.count++;
  }
}

/** Grows a typed array that holds a value for each slot. */
export function doubled(values: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * values.length);
  larger.set(values);
  return larger;
}
