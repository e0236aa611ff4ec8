// Finds the array that holds the events, in JSON whose objects only wrap them.

import { CHUNK_BYTES, MAX_EVENT_BYTES } from "../../runtime/core/limits.js";
import { showBytes } from "../../runtime/core/values/binary.js";
import { unescaped } from "../../runtime/formats/json/parts.js";
import {
  CLOSE_ARRAY,
  COMMA,
  OPEN_ARRAY,
  OPEN_OBJECT,
  passColon,
  passSpace,
  passString,
  passValue,
  QUOTE,
} from "../../runtime/formats/json/scan.js";
import { isUsableName } from "./draft.js";
import type { Sample } from "./sample.js";

/** CloudTrail, S3's notifications and Azure. Other names are an ordinary event's too. */
const USUAL_KEY = /^records$/i;
const DEEPEST = 3;

interface Found {
  readonly path: readonly string[];
  readonly size: number;
  /** The objects on the way to it have no other key. */
  readonly isAlone: boolean;
  readonly hasSeveral: boolean;
}

function hasSecondItem(bytes: Buffer, start: number): boolean {
  const after = passValue(bytes, passSpace(bytes, start + 1, bytes.length), bytes.length);
  return after >= 0 && bytes[passSpace(bytes, after, bytes.length)] === COMMA;
}

/** The largest array of objects within the object at `start`. One that the sample cuts short runs to its end. */
function largestArray(bytes: Buffer, start: number, depth: number = 1): Found | undefined {
  const found: Found[] = [];
  let keyCount = 0;
  for (let at = passSpace(bytes, start + 1, bytes.length); bytes[at] === QUOTE; keyCount++) {
    const keyEnd = passString(bytes, at, bytes.length);
    const value = keyEnd < 0 ? keyEnd : passColon(bytes, keyEnd, bytes.length);
    if (value < 0) break;
    const key = showBytes(unescaped(bytes.toString("latin1", at + 1, keyEnd - 1)) ?? "");
    const after = passValue(bytes, value, bytes.length);
    const end = after < 0 ? bytes.length : after;
    const first = bytes[passSpace(bytes, value + 1, bytes.length)];
    const inner = bytes[value] === OPEN_OBJECT && depth < DEEPEST ? largestArray(bytes, value, depth + 1) : undefined;
    if (inner !== undefined) found.push({ ...inner, path: [key, ...inner.path] });
    if (bytes[value] === OPEN_ARRAY && (first === OPEN_OBJECT || (first === CLOSE_ARRAY && USUAL_KEY.test(key))))
      found.push({ path: [key], size: end - value, isAlone: true, hasSeveral: hasSecondItem(bytes, value) });
    at = passSpace(bytes, passSpace(bytes, end, bytes.length) + 1, bytes.length);
    if (bytes[passSpace(bytes, end, bytes.length)] !== COMMA) at = bytes.length;
  }
  const [largest] = found.filter(({ path }) => path.every(isUsableName)).sort((a, b) => b.size - a.size);
  return largest && { ...largest, isAlone: largest.isAlone && keyCount === 1 };
}

/**
 * An object is a wrapper if it has nothing but `Records`; or if it is all that the file holds, and is a large one that is
 * mostly its array, or has nothing but an array of several.
 */
export function recordsIn({ bytes }: Sample): string | undefined {
  const start = passSpace(bytes, 0, bytes.length);
  const found = bytes[start] === OPEN_OBJECT ? largestArray(bytes, start) : undefined;
  if (found === undefined) return undefined;
  const after = passValue(bytes, start, bytes.length);
  const size = (after < 0 ? ~after : after) - start;
  const isOnly = after < 0 || passSpace(bytes, after, bytes.length) === bytes.length;
  const path = found.path.join(".");
  const isLarge = size > (isOnly ? CHUNK_BYTES : MAX_EVENT_BYTES) && 2 * found.size > size;
  const isUsual = USUAL_KEY.test(path);
  return isLarge || (isOnly ? (found.isAlone && found.hasSeveral) || isUsual : found.isAlone && isUsual)
    ? path
    : undefined;
}
