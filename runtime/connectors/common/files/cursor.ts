// A place in some content, with samples by which the content is known again in whichever file now holds it.

import { CHUNK_BYTES, MAX_EVENT_BYTES } from "../../../core/limits.js";
import { NEWLINE } from "../../../formats/events/batch.js";
import type { LogFile } from "./log-file.js";
import { beginsWith, SAMPLE_BYTES, type Sample, sampleOf } from "./sample.js";

export interface Cursor {
  readonly position: number;
  /** The first bytes, and those before the position. */
  readonly head: Sample;
  readonly recent: Sample;
}

const NOTHING: Sample = { length: 0, sum: 0 };
export const TOP: Cursor = { position: 0, head: NOTHING, recent: NOTHING };

export function cursorAt(file: LogFile, position: number): Cursor {
  const length = Math.min(position, SAMPLE_BYTES);
  const head = sampleOf(file.read(0, length));
  return { position, head, recent: position === length ? head : sampleOf(file.read(position - length, length)) };
}

export function afterLastLine(file: LogFile): Cursor {
  const from = Math.max(0, file.size - MAX_EVENT_BYTES);
  return cursorAt(file, from + file.read(from, file.size - from).lastIndexOf(NEWLINE) + 1);
}

/** Two files with the same content have the same fingerprint. It is part of the saved state. */
export function fingerprintOf({ position, head, recent }: Cursor): string {
  return `${position} ${head.sum} ${recent.sum}`;
}

export function cursorOf(fingerprint: string): Cursor {
  const [position = 0, head = 0, recent = 0] = fingerprint.split(" ").map(Number);
  const length = Math.min(position, SAMPLE_BYTES);
  return { position, head: { length, sum: head }, recent: { length, sum: recent } };
}

/** Fewer bytes, perhaps only a header, could be in any generation of a log. */
export function isDistinctive({ position }: Cursor): boolean {
  return position >= SAMPLE_BYTES;
}

export function holds(file: LogFile, { position, head, recent }: Cursor): boolean {
  return (
    !file.isStale &&
    beginsWith(file.read(position - recent.length, recent.length), recent) &&
    (position === head.length || beginsWith(file.read(0, head.length), head))
  );
}

/**
 * The next bytes, or undefined if the file no longer holds what was read from it. The size alone would not tell, since
 * a truncated file may have grown again; so each read overlaps the one before.
 */
export function readOn(file: LogFile, from: Cursor): { bytes: Buffer; cursor: Cursor; head: Buffer } | undefined {
  const start = from.position - from.recent.length;
  const all = file.read(start, from.recent.length + CHUNK_BYTES);
  const head = start === 0 ? Buffer.from(all.subarray(0, SAMPLE_BYTES)) : file.read(0, SAMPLE_BYTES);
  if (file.isStale || !beginsWith(all, from.recent) || !beginsWith(head, from.head)) return undefined;
  const cursor = { position: start + all.length, head: sampleOf(head), recent: sampleOf(all.subarray(-SAMPLE_BYTES)) };
  return { bytes: all.subarray(from.recent.length), cursor, head };
}
