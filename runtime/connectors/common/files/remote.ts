// What the sources of files on other machines have in common.

import { causeOf } from "../../../core/errors.js";
import { CHUNK_BYTES, MIB } from "../../../core/limits.js";
import type { Part } from "./part.js";

const READ_AHEAD_BYTES = { each: 8 * MIB, together: 64 * MIB };

/** One of `count` files, each of which is fetched in pieces that are larger than those that are asked for. */
export function remotePart(file: Omit<Part, "read">, count: number, fetch: Part["read"]): Part {
  const ahead = Math.max(CHUNK_BYTES, Math.min(READ_AHEAD_BYTES.each, Math.floor(READ_AHEAD_BYTES.together / count)));
  let held: Buffer = Buffer.alloc(0);
  let heldFrom = 0;
  /** Where the last read ended. */
  let next = 0;
  return {
    ...file,
    async read(position, length, stop) {
      if (position < heldFrom || position + length > heldFrom + held.length) {
        // A read at the start may only be to recognise the file, and one after a jump only for a column of it.
        const goesOn = position > 0 && position === next;
        const [from, end] =
          file.size <= ahead ? [0, file.size] : [position, position + Math.max(length, goesOn ? ahead : 0)];
        held = await fetch(from, Math.min(end, file.size) - from, stop).catch((error) =>
          Promise.reject(new Error(`cannot read ${file.name}: ${causeOf(error)}`)),
        );
        heldFrom = from;
      }
      const bytes = held.subarray(position - heldFrom, position - heldFrom + length);
      next = position + length;
      if (next === file.size) held = Buffer.alloc(0);
      return bytes;
    },
  };
}
