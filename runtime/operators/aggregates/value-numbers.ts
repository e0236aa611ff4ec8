import type { Key } from "../../core/values/keys.js";
import { InPlace } from "../../formats/events/in-place.js";
import type { Copier, Series } from "../collections/copier.js";
import { hashText } from "../collections/hashes.js";
import { KeyTable } from "../collections/key-table.js";
import { NIL } from "../collections/slots.js";
import { TextTable } from "../collections/text-table.js";
import type { Memory } from "../memory.js";

const HALF = 0.5;

function endsInHalf(number: number): boolean {
  return number - Math.floor(number) === HALF;
}

/** The number of a slot among the texts, and the slot of such a number. */
function mirrored(number: number): number {
  return -HALF - number;
}

/**
 * A number for each value. Most finite numbers are their own; any other value has one that ends in a half, while it is
 * held. That of a text is negative.
 */
export class ValueNumbers {
  readonly texts: TextTable;
  private readonly table = new KeyTable();
  /** By the slot in each table. */
  private readonly textHolders: number[] = [];
  private readonly holders: number[] = [];

  constructor(memory: Memory) {
    this.texts = new TextTable(memory);
  }

  get isEmpty(): boolean {
    return this.table.size + this.texts.size === 0;
  }

  /** A new value must then be held. */
  of(value: Key | InPlace): number {
    if (typeof value === "number" && Number.isFinite(value) && !endsInHalf(value)) return value;
    if (typeof value === "string" || value instanceof InPlace) return this.ofText(value, hashText(value));
    return this.slotOf(value) + HALF;
  }

  ofText(text: InPlace | string, hash: number): number {
    let slot = this.texts.find(text, hash);
    if (slot === NIL) {
      slot = this.texts.add(text, hash);
      this.textHolders[slot] = 0;
    }
    return mirrored(slot);
  }

  keyOf(number: number): Key {
    if (!endsInHalf(number)) return number;
    return number < 0 ? this.texts.texts.get(mirrored(number)) : this.table.keyOf(number - HALF);
  }

  hold(number: number): void {
    if (!endsInHalf(number)) return;
    if (number < 0) (this.textHolders[mirrored(number) | 0] as number)++;
    else (this.holders[number - HALF] as number)++;
  }

  release(number: number): void {
    if (!endsInHalf(number)) return;
    if (number < 0) {
      const slot = mirrored(number) | 0;
      if (--(this.textHolders[slot] as number) === 0) this.texts.remove(slot);
    } else if (--(this.holders[number - HALF] as number) === 0) this.table.remove(number - HALF);
  }

  /** The values that these numbers stand for now. */
  save(copier: Copier, numbers: Float64Array): Series<Key> {
    if (this.isEmpty) return numbers;
    const slots = copier.slots(Math.max(this.holders.length, this.textHolders.length));
    for (let slot = 0; slot < slots.length; slot++) slots[slot] = slot;
    const values = this.table.keysOf(copier, slots.subarray(0, this.holders.length));
    const texts = this.texts.texts.save(copier, slots.subarray(0, this.textHolders.length));
    function at(index: number): Key | undefined {
      const number = numbers[index] as number;
      if (!endsInHalf(number)) return number;
      return number < 0 ? texts.at(mirrored(number)) : values.at(number - HALF);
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
