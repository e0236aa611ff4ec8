import { InPlace } from "../events/in-place.js";
import { detach } from "./keys.js";
import type { Copier, Series } from "./saved.js";
import { NIL } from "./slots.js";
import { gradeOf, LONGEST_BLOCK, TextBlocks } from "./text-blocks.js";

/**
 * A STRING for each slot. One that comes as bytes stays so, outside the heap: as strings, the values of a join lived
 * just long enough for the garbage collector to copy each twice, which took longer than all else.
 */
export class TextColumn<T extends string | null> {
  /** Undefined for a value that is only bytes. */
  private readonly strings: (T | undefined)[] = [];
  /** For each slot, the start and the length of its bytes. The length is 0 if it has none. */
  private spans = new Int32Array(16);
  private readonly blocks = new TextBlocks();
  private readonly place = new InPlace(this.blocks.space);

  get(slot: number): T {
    const text = this.strings[slot];
    if (text !== undefined) return text;
    this.strings[slot] = (this.inPlace(slot) as InPlace).toString() as T;
    return this.strings[slot];
  }

  inPlace(slot: number): InPlace | T {
    const start = this.spans[2 * slot] as number;
    const length = this.spans[2 * slot + 1] as number;
    return length === 0 ? (this.strings[slot] as T) : this.place.moveTo(this.blocks.space, start, start + length);
  }

  /** Slots must be begun in order. */
  set(slot: number, text: InPlace | T): void {
    if (2 * slot >= this.spans.length) this.grow();
    if (typeof text === "object" && text !== null && this.setBytes(slot, text)) {
      this.strings[slot] = undefined;
      return;
    }
    this.strings[slot] = (text === null ? text : detach(text.toString())) as T;
    this.dropBytes(slot);
  }

  holds(slot: number, text: InPlace | T): boolean {
    if (typeof text !== "object" || text === null) return this.get(slot) === text;
    const length = this.spans[2 * slot + 1] as number;
    if (length === 0) return this.strings[slot] === text.toString();
    if (length !== text.end - text.start) return false;
    const { bytes, words } = this.blocks.space;
    const shift = (this.spans[2 * slot] as number) - text.start;
    let at = text.start;
    for (; at + 4 <= text.end; at += 4)
      if (text.words.getInt32(at, true) !== words.getInt32(at + shift, true)) return false;
    for (; at < text.end; at++) if (text.bytes[at] !== bytes[at + shift]) return false;
    return true;
  }

  save(copier: Copier, slots: ArrayLike<number>): Series<T> {
    const strings = copier.pick(this.strings, slots);
    const { space, used } = this.blocks;
    if (used === 0) return strings as Series<T>;
    const copy = copier.slots(used / Int32Array.BYTES_PER_ELEMENT);
    const bytes = Buffer.from(copy.buffer, copy.byteOffset, used);
    space.bytes.copy(bytes, 0, 0, used);
    const spans = copier.slots(2 * slots.length);
    for (let index = 0; index < slots.length; index++) {
      spans[2 * index] = this.spans[2 * (slots[index] as number)] as number;
      spans[2 * index + 1] = this.spans[2 * (slots[index] as number) + 1] as number;
    }
    function at(index: number): T | undefined {
      const [start, length] = [spans[2 * index] as number, spans[2 * index + 1] as number];
      return length === 0 ? strings.at(index) : (bytes.toString("latin1", start, start + length) as T);
    }
    return { length: slots.length, at };
  }

  /** False if it is too long for a block, or there is none. */
  private setBytes(slot: number, { start, end, bytes, words }: InPlace): boolean {
    const { spans, blocks } = this;
    const length = end - start;
    if (length > LONGEST_BLOCK) return false;
    const before = spans[2 * slot + 1] as number;
    if (before === 0 || gradeOf(before) !== gradeOf(length)) {
      const block = blocks.take(gradeOf(length));
      if (block === NIL) return false;
      this.dropBytes(slot);
      spans[2 * slot] = block;
    }
    spans[2 * slot + 1] = length;
    const shift = (spans[2 * slot] as number) - start;
    const { space } = blocks;
    if (length < 8) {
      for (let at = start; at < end; at++) space.bytes[at + shift] = bytes[at] as number;
      return true;
    }
    // No eight bytes of ASCII are a NaN, so a double carries them unchanged.
    const target = space.words;
    for (let at = start; at < end - 8; at += 8) target.setFloat64(at + shift, words.getFloat64(at, true), true);
    target.setFloat64(end - 8 + shift, words.getFloat64(end - 8, true), true);
    return true;
  }

  private dropBytes(slot: number): void {
    const { spans } = this;
    const length = spans[2 * slot + 1] as number;
    if (length > 0) this.blocks.release(spans[2 * slot] as number, gradeOf(length));
    spans[2 * slot + 1] = 0;
  }

  private grow(): void {
    const spans = new Int32Array(2 * this.spans.length);
    spans.set(this.spans);
    this.spans = spans;
  }
}
