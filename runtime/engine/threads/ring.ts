// The memory in which threads hand segments of a file to the main one. Segment k is the lines that end in the file's kth
// chunk, and has the slot k modulo their number.

import type { LineOutput } from "../../api/sink.js";
import { MIB } from "../../core/limits.js";
import type { Settings } from "../../core/settings.js";
import type { Origin } from "../../formats/events/batch.js";
import type { Segment } from "../../formats/events/segment.js";

/** A slot's bytes, and as much again for its values. Pages that no segment reaches are never touched. */
const SLOT_BYTES = 2 * MIB;

/** Places in the ring's counters: the segment that the main thread is at, and the first that no other has claimed. */
export const POSITION = 0;
export const UNCLAIMED = 1;

/** Places in a slot's header. The lines are from START to END among its bytes, which begin BEFORE_BYTES before the chunk. */
export const STATE = 0;
export const INDEX = 1;
export const START = 2;
export const END = 3;
// The number of lines follows, and then the segment's `used` and `count`.
const HEADER_BYTES = 64;

/** What STATE holds. */
export const REFUSED = 0;
export const BUSY = 1;
export const DONE = 2;

/** A segment's first line may begin this far before its chunk. */
export const BEFORE_BYTES = 1 << 14;

export interface Slot extends Segment {
  readonly header: Int32Array;
}

export interface Ring {
  readonly counters: Int32Array;
  readonly slots: readonly Slot[];
}

/** All that a thread is told. */
export interface Assignment {
  readonly memory: SharedArrayBuffer;
  readonly fd: number;
  /** The segment at which to stop. */
  readonly last: number;
  readonly origin: Pick<Origin, "name" | "modified" | "detected">;
  readonly input: number;
  readonly arrival: number;
  readonly settings: Settings;
  /** `times` is for a first reading. The formats are those of the outputs, if the thread is to write their rows. */
  readonly work: "times" | "decode" | readonly (Omit<LineOutput, "write"> | undefined)[];
}

export function ringMemory(slots: number): SharedArrayBuffer {
  return new SharedArrayBuffer(HEADER_BYTES + slots * 2 * SLOT_BYTES);
}

export function ringIn(memory: SharedArrayBuffer): Ring {
  const slots = Array.from({ length: Math.floor(memory.byteLength / (2 * SLOT_BYTES)) }, (_, index) => {
    const start = HEADER_BYTES + index * 2 * SLOT_BYTES;
    return {
      header: new Int32Array(memory, start, HEADER_BYTES / 4),
      bytes: Buffer.from(memory, start + HEADER_BYTES, SLOT_BYTES - HEADER_BYTES),
      used: 0,
      values: new Float64Array(memory, start + SLOT_BYTES, SLOT_BYTES / 8),
      count: 0,
    };
  });
  return { counters: new Int32Array(memory, 0, 2), slots };
}

/** Gives a text that changes whenever lines come to depend on those before them in a new way. */
export function contextOf({ detected, times = {} }: Pick<Origin, "detected" | "times">): string {
  return JSON.stringify([detected, times]);
}
