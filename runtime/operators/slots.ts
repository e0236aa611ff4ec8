import type { Copier } from "./saved.js";

/** No slot. */
export const NIL = -1;

/**
 * Hands out indexes into parallel arrays, from 0 and without gaps. State is kept in such arrays because, as
 * objects, it lived just long enough to be copied by the garbage collector, which then took half of the time.
 */
export class Slots {
  private readonly free: number[] = [];
  private count = 0;

  get used(): number {
    return this.count - this.free.length;
  }

  inUse(copier: Copier): Int32Array {
    const slots = copier.slots(this.count).fill(0);
    for (const slot of this.free) slots[slot] = NIL;
    for (let slot = 0, at = 0; slot < this.count; slot++) if (slots[slot] !== NIL) slots[at++] = slot;
    return slots.subarray(0, this.used);
  }

  take(): number {
    return this.free.pop() ?? this.count++;
  }

  release(slot: number): void {
    this.free.push(slot);
  }
}

/** For what is kept by slot in a typed array, once that is full. */
export function doubled(values: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * values.length);
  larger.set(values);
  return larger;
}
