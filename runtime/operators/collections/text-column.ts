import { detach } from "../../core/values/keys.js";
import { InPlace } from "../../formats/events/in-place.js";
import type { Memory } from "../memory.js";
import type { Copier, Series } from "./copier.js";
import { doubled, NIL } from "./slots.js";
import { LONGEST_BLOCK, roomFor, TextBlocks } from "./text-blocks.js";

/** The fields of a slot: where its block is, the length of its text if that is in the block, and the block's size. */
const START = 0;
const LENGTH = 1;
const ROOM = 2;
const SPAN = 3;
/** A slot keeps its block for text that takes at least this share of it. */
const LEAST_SHARE = 1 / 8;

/**
 * A STRING for each slot. One that comes as bytes stays so, outside the heap: as strings, the values of a join lived
 * just long enough for the garbage collector to copy each twice, which took longer than all else.
 */
export class TextColumn<T extends string | null> {
  /** Undefined for a value that is only bytes. */
  private readonly strings: (T | undefined)[] = [];
  private spans = new Int32Array(16 * SPAN);
  private readonly blocks: TextBlocks;
  private readonly place: InPlace;

  constructor(memory: Memory) {
    this.blocks = new TextBlocks(memory);
    this.place = new InPlace(this.blocks.space);
  }

  get(slot: number): T {
    const text = this.strings[slot];
    if (text !== undefined) return text;
    this.strings[slot] = (this.inPlace(slot) as InPlace).toString() as T;
    return this.strings[slot];
  }

  inPlace(slot: number): InPlace | T {
    const start = this.spans[SPAN * slot + START] as number;
    const length = this.spans[SPAN * slot + LENGTH] as number;
    return length === 0 ? (this.strings[slot] as T) : this.place.moveTo(this.blocks.space, start, start + length);
  }

  /** Slots must be begun in order. */
  set(slot: number, text: InPlace | T): void {
    if (SPAN * slot >= this.spans.length) this.spans = doubled(this.spans);
    if (typeof text === "object" && text !== null && this.setBytes(slot, text)) {
      this.strings[slot] = undefined;
      return;
    }
    this.strings[slot] = (text === null ? text : detach(text.toString())) as T;
    this.spans[SPAN * slot + LENGTH] = 0;
  }

  holds(slot: number, text: InPlace | T): boolean {
    if (typeof text !== "object" || text === null) return this.get(slot) === text;
    const length = this.spans[SPAN * slot + LENGTH] as number;
    if (length === 0) return this.strings[slot] === text.toString();
    if (length !== text.end - text.start) return false;
    const own = this.blocks.space.words;
    const { start, end, words } = text;
    const shift = (this.spans[SPAN * slot + START] as number) - start;
    if (length < 4) {
      for (let at = start; at < end; at++) if (words.getUint8(at) !== own.getUint8(at + shift)) return false;
      return true;
    }
    let differences = words.getInt32(end - 4, true) ^ own.getInt32(end - 4 + shift, true);
    for (let at = start; at < end - 4; at += 4)
      differences |= words.getInt32(at, true) ^ own.getInt32(at + shift, true);
    return differences === 0;
  }

  save(copier: Copier, slots: ArrayLike<number>): Series<T> {
    const { space, used } = this.blocks;
    if (used === 0) return copier.pick(this.strings, slots) as Series<T>;
    const copy = copier.slots(used / Int32Array.BYTES_PER_ELEMENT);
    const bytes = Buffer.from(copy.buffer, copy.byteOffset, used);
    space.bytes.copy(bytes, 0, 0, used);
    const strings = copier.series<T>();
    // A start and a length for each. With no length, the start is a place among the strings.
    const picked = copier.slots(2 * slots.length);
    const { spans } = this;
    for (let index = 0; index < slots.length; index++) {
      const slot = slots[index] as number;
      const length = spans[SPAN * slot + LENGTH] as number;
      picked[2 * index] = length === 0 ? strings.length : (spans[SPAN * slot + START] as number);
      picked[2 * index + 1] = length;
      if (length === 0) strings.push(this.strings[slot] as T);
    }
    function at(index: number): T | undefined {
      const [start, length] = [picked[2 * index] as number, picked[2 * index + 1] as number];
      return length === 0 ? strings.at(start) : (bytes.toString("latin1", start, start + length) as T);
    }
    return { length: slots.length, at };
  }

  /** Gives false if the text is too long for a block, or no block is left. */
  private setBytes(slot: number, { start, end, bytes, words }: InPlace): boolean {
    const { spans, blocks } = this;
    const length = end - start;
    if (length > LONGEST_BLOCK) return false;
    const room = spans[SPAN * slot + ROOM] as number;
    if ((length > room || length < LEAST_SHARE * room) && !this.changeBlock(slot, roomFor(length))) return false;
    spans[SPAN * slot + LENGTH] = length;
    const shift = (spans[SPAN * slot + START] as number) - start;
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

  private changeBlock(slot: number, room: number): boolean {
    const { spans, blocks } = this;
    const block = blocks.take(room);
    if (block === NIL) return false;
    const before = spans[SPAN * slot + ROOM] as number;
    if (before > 0) blocks.release(spans[SPAN * slot + START] as number, before);
    spans[SPAN * slot + START] = block;
    spans[SPAN * slot + ROOM] = room;
    return true;
  }
}
