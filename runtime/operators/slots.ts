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

  inUse(): Int32Array {
    const isFree = new Uint8Array(this.count);
    for (const slot of this.free) isFree[slot] = 1;
    const slots = new Int32Array(this.used);
    for (let slot = 0, at = 0; slot < this.count; slot++) if (isFree[slot] === 0) slots[at++] = slot;
    return slots;
  }

  take(): number {
    return this.free.pop() ?? this.count++;
  }

  release(slot: number): void {
    this.free.push(slot);
  }
}
