import type { InPlace } from "../../formats/events/in-place.js";
import type { Memory } from "../memory.js";
import { HashTable } from "./hash-table.js";
import { NIL } from "./slots.js";
import { TextColumn } from "./text-column.js";

/** A KeyTable for text, which need not become strings. Each `hash` is that of `hashText`. */
export class TextTable {
  readonly texts: TextColumn<string>;
  private readonly table = new HashTable();

  constructor(memory: Memory) {
    this.texts = new TextColumn(memory);
  }

  get size(): number {
    return this.table.size;
  }

  /** NIL if the text has no slot. */
  find(text: InPlace | string, hash: number): number {
    const { table, texts } = this;
    let slot = table.first(hash);
    while (slot !== NIL && !texts.holds(slot, text)) slot = table.next(slot);
    return slot;
  }

  add(text: InPlace | string, hash: number): number {
    const slot = this.table.add(hash);
    this.texts.setKey(slot, text);
    return slot;
  }

  remove(slot: number): void {
    this.texts.set(slot, "");
    this.table.remove(slot);
  }

  /** Reads ahead for these hashes, as `Deferred` explains. `room` is for the slots. */
  prefetch(hashes: Int32Array, count: number, room: Int32Array): number {
    return this.texts.prefetch(room, this.table.prefetch(hashes, count, room));
  }
}
