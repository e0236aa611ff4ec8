import { readSync } from "node:fs";

export const CHANGED = "it was replaced or cut short while it was being read";

/** The bytes are in `chunk`, if they fit. */
export function readExactly(fd: number, chunk: Buffer, position: number, length: number): Buffer {
  const target = length > chunk.length ? Buffer.allocUnsafe(length) : chunk;
  if (readSync(fd, target, 0, length, position) < length) throw new Error(CHANGED);
  return target.subarray(0, length);
}
