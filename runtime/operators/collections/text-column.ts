import { detach } from "../../core/values/keys.js";
import { InPlace, type TextBytes } from "../../formats/events/in-place.js";
import type { Memory } from "../memory.js";
import type { Copier, Series } from "./copier.js";
import { NIL } from "./slots.js";
import { LONGEST_BLOCK, roomFor, Space, TextBlocks } from "./text-blocks.js";
import { asciiOf, copyText, isSameText } from "./text-bytes.js";

/** The bytes of a slot. The last is its tag: the length of a text that is in those before it, or one of the two below. */
const SPAN = 16;
const TAG = 15;
const AS_STRING = 0;
const IN_BLOCK = 16;
/** With either of those, the places of three numbers in the slot: where its block is, the text's length, and the block's size or 0. */
const START = 0;
const LENGTH = 4;
const ROOM = 8;
/** A slot keeps its block for text that takes at least this share of it. */
const LEAST_SHARE = 1 / 8;

/**
 * A STRING for each slot. One that comes as bytes stays so, outside the heap: as strings, the values of a join lived
 * just long enough for the garbage collector to copy each twice, which took longer than all else. A short one is in the
 * slot itself, which saves a wait for memory.
 */
export class TextColumn<T extends string | null> {
  /** Undefined for a value that is only bytes. It reaches only as far as the last slot that has had a string. */
  private readonly strings: (T | undefined)[] = [];
  private spans: TextBytes = new Space(Buffer.alloc(16 * SPAN));
  /** The slots that have been begun. */
  private count = 0;
  private readonly blocks: TextBlocks;
  private readonly place: InPlace;

  constructor(private readonly memory: Memory) {
    this.blocks = new TextBlocks(memory);
    this.place = new InPlace(this.spans);
  }

  get(slot: number): T {
    const text = slot < this.strings.length ? this.strings[slot] : undefined;
    if (text !== undefined) return text;
    const made = (this.inPlace(slot) as InPlace).toString() as T;
    this.setString(slot, made);
    return made;
  }

  inPlace(slot: number): InPlace | T {
    const { spans } = this;
    const at = SPAN * slot;
    const tag = spans.bytes[at + TAG] as number;
    if (tag === AS_STRING) return this.strings[slot] as T;
    if (tag !== IN_BLOCK) return this.place.moveTo(spans, at, at + tag);
    const start = spans.words.getInt32(at + START, true);
    return this.place.moveTo(this.blocks.space, start, start + spans.words.getInt32(at + LENGTH, true));
  }

  /** Slots must be begun in order. */
  set(slot: number, text: InPlace | T): void {
    if (slot >= this.count) this.begin(slot);
    if (typeof text === "object" && text !== null && this.setBytes(SPAN * slot, text)) {
      if (slot < this.strings.length) this.strings[slot] = undefined;
      return;
    }
    this.setString(slot, (text === null ? text : detach(text.toString())) as T);
    // The slot keeps its block, since totals are set to NULL before each new group's text.
    const at = SPAN * slot;
    this.spans.words.setInt32(at + ROOM, this.roomOf(at), true);
    this.spans.bytes[at + TAG] = AS_STRING;
  }

  /** `set`, which keeps even a string as bytes if it can, since those are faster to compare among many. */
  setKey(slot: number, text: InPlace | T): void {
    this.set(slot, typeof text === "string" ? (asciiOf(text) ?? text) : text);
  }

  holds(slot: number, text: InPlace | T): boolean {
    const { spans } = this;
    const at = SPAN * slot;
    const tag = spans.bytes[at + TAG] as number;
    if (tag === AS_STRING) return this.strings[slot] === (text instanceof InPlace ? text.toString() : text);
    if (tag !== IN_BLOCK) return isSameText(text, spans, at, tag);
    const { words } = spans;
    return isSameText(text, this.blocks.space, words.getInt32(at + START, true), words.getInt32(at + LENGTH, true));
  }

  /** Reads ahead in these slots, as `Deferred` explains. */
  prefetch(slots: Int32Array, to: number, from: number = 0): number {
    const { bytes, words } = this.spans;
    let read = 0;
    for (let at = from; at < to; at++) read |= bytes[SPAN * (slots[at] as number) + TAG] as number;
    if ((read & IN_BLOCK) === 0) return read;
    const blocks = this.blocks.space.bytes;
    for (let at = from; at < to; at++) {
      const span = SPAN * (slots[at] as number);
      if (bytes[span + TAG] !== IN_BLOCK) continue;
      const start = words.getInt32(span + START, true);
      read |= (blocks[start] as number) | (blocks[start + words.getInt32(span + LENGTH, true) - 1] as number);
    }
    return read;
  }

  save(copier: Copier, slots: ArrayLike<number>): Series<T> {
    const blocks = copyOf(copier, this.blocks.space.bytes, this.blocks.used);
    const spans = copyOf(copier, this.spans.bytes, SPAN * this.count);
    const picked = copier.slots(slots.length);
    picked.set(slots);
    const strings = copier.series<T>();
    // In the copy, the start of a string is its place among those.
    for (let index = 0; index < picked.length && this.strings.length > 0; index++) {
      const slot = picked[index] as number;
      if (spans[SPAN * slot + TAG] !== AS_STRING) continue;
      spans.writeInt32LE(strings.length, SPAN * slot + START);
      strings.push(this.strings[slot] as T);
    }
    function at(index: number): T | undefined {
      const span = SPAN * (picked[index] as number);
      const tag = spans[span + TAG] as number;
      if (tag !== AS_STRING && tag !== IN_BLOCK) return spans.toString("latin1", span, span + tag) as T;
      const start = spans.readInt32LE(span + START);
      if (tag === AS_STRING) return strings.at(start);
      return blocks.toString("latin1", start, start + spans.readInt32LE(span + LENGTH)) as T;
    }
    return { length: slots.length, at };
  }

  private begin(slot: number): void {
    const { bytes } = this.spans;
    this.memory.outsideHeap += SPAN * (slot + 1 - this.count);
    this.count = slot + 1;
    if (SPAN * slot < bytes.length) return;
    this.spans = new Space(Buffer.alloc(2 * SPAN * slot));
    this.spans.bytes.set(bytes);
  }

  private setString(slot: number, text: T): void {
    const { strings } = this;
    // A store far beyond its end would turn the array into a dictionary.
    while (strings.length < slot) strings.push(undefined);
    strings[slot] = text;
  }

  private roomOf(at: number): number {
    const { bytes, words } = this.spans;
    return (bytes[at + TAG] as number) % IN_BLOCK === 0 ? words.getInt32(at + ROOM, true) : 0;
  }

  /** Gives false if the text is too long for a block, or no block is left. */
  private setBytes(at: number, text: InPlace): boolean {
    const { spans } = this;
    const { bytes, words } = spans;
    const length = text.end - text.start;
    const room = this.roomOf(at);
    if (length <= TAG) {
      if (room > 0) this.blocks.release(words.getInt32(at + START, true), room);
      bytes[at + TAG] = length;
      copyText(text, spans, at);
      return true;
    }
    if (length > LONGEST_BLOCK) return false;
    if ((length > room || length < LEAST_SHARE * room) && !this.changeBlock(at, room, roomFor(length))) return false;
    bytes[at + TAG] = IN_BLOCK;
    words.setInt32(at + LENGTH, length, true);
    copyText(text, this.blocks.space, words.getInt32(at + START, true));
    return true;
  }

  private changeBlock(at: number, before: number, room: number): boolean {
    const { words } = this.spans;
    const block = this.blocks.take(room);
    if (block === NIL) return false;
    if (before > 0) this.blocks.release(words.getInt32(at + START, true), before);
    words.setInt32(at + START, block, true);
    words.setInt32(at + ROOM, room, true);
    return true;
  }
}

function copyOf(copier: Copier, bytes: Buffer, length: number): Buffer {
  const room = copier.slots(length / Int32Array.BYTES_PER_ELEMENT);
  const copy = Buffer.from(room.buffer, room.byteOffset, length);
  bytes.copy(copy, 0, 0, length);
  return copy;
}
