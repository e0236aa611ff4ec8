// Finds the next item of an array after a damaged one, where no line end shows it.

import { MAX_EVENT_BYTES } from "../../core/limits.js";
import type { Bytes } from "../../core/values/binary.js";
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  isSpace,
  OPEN_ARRAY,
  OPEN_OBJECT,
  passColon,
  passSpace,
  passValue,
} from "./scan.js";

/** Room for the damaged item, and for a run of objects that is too long to be a part of any item. */
export const SEARCH_BYTES: number = 2 * MAX_EVENT_BYTES;
const LONGEST_KEY = 256;
/** After the array, in an object around it. With no limit, each of many arrays in one object would pass all the later ones. */
const MOST_LATER_KEYS = 32;

export interface Damage {
  /** How far into the item it was noticed. */
  readonly at: number;
  /** How many objects are open around the array. */
  readonly depth: number;
  /** The first key of an earlier item. */
  readonly key: Bytes | undefined;
}

export function firstKey(bytes: Buffer, start: number): Bytes | undefined {
  return /^\{\s*"([^"]*)"/.exec(bytes.toString("latin1", start, start + LONGEST_KEY))?.[1];
}

/**
 * `bytes` begin with the damaged item. An object within that could pass for the next, so the objects that follow are
 * checked too: they must end where the whole array does, or go on for longer than an item may. If further damage comes
 * first, the object must begin with the key that the items do.
 */
export function nextItem(bytes: Buffer, damage: Damage): number | undefined {
  const keys = [damage.key, firstKey(bytes, 0)];
  for (let start = bytes.indexOf(OPEN_OBJECT, 1); start > 0; ) {
    const { firstEnd, end, isBroken } = runFrom(bytes, start);
    const before = byteBefore(bytes, start);
    const key = firstEnd > damage.at ? firstKey(bytes, start) : undefined;
    const isAlike = key !== undefined && keys.includes(key);
    if (key !== undefined && (before === COMMA || (isAlike && (before === OPEN_ARRAY || start === damage.at)))) {
      if (isBroken ? isAlike || end - start > MAX_EVENT_BYTES : endsArray(bytes, end, damage.depth)) return start;
    }
    // A string that has lost its last quote runs into the object after it.
    const last = isBroken ? bytes.lastIndexOf(OPEN_OBJECT, end) : start;
    start = last > start ? last : bytes.indexOf(OPEN_OBJECT, Math.max(end, start + 1));
  }
  return undefined;
}

function byteBefore(bytes: Buffer, start: number): number | undefined {
  let at = start - 1;
  while (isSpace(bytes[at])) at--;
  return bytes[at];
}

/** Passes the items from an object on. The run is broken if it ends within an object, or with the bytes. */
function runFrom(bytes: Buffer, start: number): { firstEnd: number; end: number; isBroken: boolean } {
  const { length } = bytes;
  const firstEnd = passValue(bytes, start, length);
  for (let after = firstEnd; ; ) {
    if (after < 0) return { firstEnd, end: ~after, isBroken: true };
    const end = passSpace(bytes, after, length);
    const next = bytes[end] === COMMA ? passSpace(bytes, end + 1, length) : end;
    const isObject = bytes[next] === OPEN_OBJECT;
    after = isObject || next > end ? passValue(bytes, next, length) : -1;
    if (after < 0 && !isObject) return { firstEnd, end, isBroken: next === length };
  }
}

/** Whether an array closes here, and then just so many objects, after which there is nothing or another document. */
function endsArray(bytes: Buffer, start: number, depth: number): boolean {
  const { length } = bytes;
  let at = start;
  for (let level = 0; level <= depth; level++) {
    for (let keys = 0; level > 0 && keys < MOST_LATER_KEYS && bytes[at] === COMMA; keys++) {
      at = passValue(bytes, passSpace(bytes, at + 1, length), length);
      if (at >= 0) at = passColon(bytes, at, length);
      if (at >= 0) at = passValue(bytes, at, length);
      if (at < 0) return false;
      at = passSpace(bytes, at, length);
    }
    if (bytes[at] !== (level === 0 ? CLOSE_ARRAY : CLOSE_OBJECT)) return false;
    at = passSpace(bytes, at + 1, length);
  }
  return at === length || bytes[at] === OPEN_OBJECT || bytes[at] === OPEN_ARRAY;
}
