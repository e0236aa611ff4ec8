import type { Key } from "../../core/values/keys.js";
import type { Copier, Series } from "../collections/copier.js";
import { KeyTable } from "../collections/key-table.js";
import { NIL } from "../collections/slots.js";

const HALF = 0.5;

function endsInHalf(number: number): boolean {
  return number - Math.floor(number) === HALF;
}

/** A number for each value. Most finite numbers are their own; any other value has one that ends in a half, while it is held. */
export class ValueNumbers {
  private readonly table = new KeyTable();
  /** By the table's slot. */
  private readonly holders: number[] = [];

  get isEmpty(): boolean {
    return this.table.size === 0;
  }

  /** A new value must then be held. */
  of(value: Key): number {
    return typeof value === "number" && Number.isFinite(value) && !endsInHalf(value)
      ? value
      : this.slotOf(value) + HALF;
  }

  keyOf(number: number): Key {
    return endsInHalf(number) ? this.table.keyOf(number - HALF) : number;
  }

  hold(number: number): void {
    if (endsInHalf(number)) (this.holders[number - HALF] as number)++;
  }

  release(number: number): void {
    if (endsInHalf(number) && --(this.holders[number - HALF] as number) === 0) this.table.remove(number - HALF);
  }

  /** The values that these numbers stand for now. */
  save(copier: Copier, numbers: Float64Array): Series<Key> {
    if (this.isEmpty) return numbers;
    const slots = copier.slots(this.holders.length);
    for (let slot = 0; slot < slots.length; slot++) slots[slot] = slot;
    const values = this.table.keysOf(copier, slots);
    function at(index: number): Key | undefined {
      const number = numbers[index] as number;
      return endsInHalf(number) ? values.at(number - HALF) : number;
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
