import type { Key } from "../../core/values/keys.js";
import type { Copier, Series } from "../collections/copier.js";
import { KeyTable } from "../collections/key-table.js";
import { NIL } from "../collections/slots.js";

const HALF = 0.5;

/** A number for each value. A safe integer is its own; any other has one that ends in a half, while it is held. */
export class ValueNumbers {
  private readonly table = new KeyTable();
  /** By the table's slot. */
  private readonly holders: number[] = [];

  get isEmpty(): boolean {
    return this.table.size === 0;
  }

  /** A new value must then be held. */
  of(value: Key): number {
    return Number.isSafeInteger(value) ? (value as number) : this.slotOf(value) + HALF;
  }

  hold(number: number): void {
    if (!Number.isInteger(number)) (this.holders[number - HALF] as number)++;
  }

  release(number: number): void {
    if (!Number.isInteger(number) && --(this.holders[number - HALF] as number) === 0) this.table.remove(number - HALF);
  }

  /** The values that these numbers stand for now. */
  save(copier: Copier, numbers: Float64Array): Series<Key> {
    if (this.isEmpty) return numbers;
    const slots = copier.slots(this.holders.length);
    for (let slot = 0; slot < slots.length; slot++) slots[slot] = slot;
    const values = this.table.keysOf(copier, slots);
    function at(index: number): Key | undefined {
      const number = numbers[index] as number;
      return Number.isInteger(number) ? number : values.at(number - HALF);
    }
    return { length: numbers.length, at };
  }

  private slotOf(value: Key): number {
    const found = this.table.find(value);
    if (found !== NIL) return found;
    const slot = this.table.add(value);
    this.holders[slot] = 0;
    return slot;
  }
}
