// A file that has grown between runs is being written, so a last line without its end may be half of one.

import { CHUNK_BYTES, MAX_EVENT_BYTES } from "../../../core/limits.js";
import { NEWLINE } from "../../../formats/events/batch.js";
import { FINISHED, NO_STOP, type Part, type PartPosition } from "./part.js";

/** Whether lines have been added to it, under the name that it had. */
export function hasGrown({ name, size }: Part, start: PartPosition | undefined): boolean {
  if (start?.time !== FINISHED || start.name !== name || size === start.position) return false;
  const { gzipped, lineEnd, json, encoding = "" } = start.mark.anchor.learnt;
  return gzipped === false && (lineEnd === "lf" || json === "lines") && !encoding.startsWith("utf-16");
}

/** The part up to its last line end. Its first `done` bytes have been read. */
export async function wholeLinesOf(part: Part, done: number): Promise<Part> {
  for (let end = part.size; part.size - end <= MAX_EVENT_BYTES; end -= CHUNK_BYTES) {
    if (end <= done) return { ...part, size: done };
    const start = Math.max(done, end - CHUNK_BYTES);
    const last = (await part.read(start, end - start, NO_STOP)).lastIndexOf(NEWLINE);
    if (last >= 0) return { ...part, size: start + last + 1 };
  }
  return part;
}
