import { MIB } from "../../core/limits.js";
import type { TextBytes } from "../../formats/events/in-place.js";
import type { Memory } from "../memory.js";
import { NIL } from "./slots.js";

/** The sizes of blocks. Each is at most half as large again as what it holds. */
const SIZES = [16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048];
export const LONGEST_BLOCK = 2048;
const UNIT_BITS = 3;
/** By the length in units, rounded up. */
const GRADES = /* @__PURE__ */ Uint8Array.from({ length: (LONGEST_BLOCK >> UNIT_BITS) + 1 }, (_, units) =>
  SIZES.findIndex((size) => size >= units << UNIT_BITS),
);
const MOST_BYTES = 1024 * MIB;

function gradeOf(length: number): number {
  return GRADES[(length + 7) >> UNIT_BITS] as number;
}

/** The size of the least block that holds so many bytes. */
export function roomFor(length: number): number {
  return SIZES[gradeOf(length)] as number;
}

/** Node's own decoding takes several times as long for the shortest texts, which writers ask for as strings. */
export function asciiText(bytes: Buffer, start: number, end: number): string {
  if (end - start > 3) return bytes.toString("latin1", start, end);
  let text = "";
  for (let at = start; at < end; at++) text += String.fromCharCode(bytes[at] as number);
  return text;
}

/** The bytes must be the whole of their ArrayBuffer. */
export class Space implements TextBytes {
  readonly words: DataView;

  constructor(readonly bytes: Buffer) {
    this.words = new DataView(bytes.buffer);
  }

  slice(start: number, end: number): string {
    return asciiText(this.bytes, start, end);
  }
}

/** Hands out blocks of one buffer, and uses again those that come back. */
export class TextBlocks {
  space: TextBytes = new Space(Buffer.allocUnsafeSlow(0));
  used = 0;
  /** By grade: a free block, which begins with the place of the next. */
  private readonly free = new Int32Array(SIZES.length).fill(NIL);

  constructor(private readonly memory: Memory) {}

  /** Gives where it starts, or NIL if there is no more room. */
  take(room: number): number {
    const { free, used } = this;
    const grade = gradeOf(room);
    const start = free[grade] as number;
    const end = used + room;
    if (start === NIL && end > MOST_BYTES) return NIL;
    this.memory.outsideHeap += room;
    if (start !== NIL) {
      free[grade] = this.space.words.getInt32(start, true);
      return start;
    }
    if (end > this.space.bytes.length) this.grow(end);
    this.used = end;
    return used;
  }

  release(start: number, room: number): void {
    const grade = gradeOf(room);
    this.memory.outsideHeap -= room;
    this.space.words.setInt32(start, this.free[grade] as number, true);
    this.free[grade] = start;
  }

  private grow(needed: number): void {
    const larger = Buffer.allocUnsafeSlow(Math.min(2 * needed, MOST_BYTES));
    this.space.bytes.copy(larger, 0, 0, this.used);
    this.space = new Space(larger);
  }
}
