// Finds the array that holds the events, in JSON whose objects only wrap them.

import { CHUNK_BYTES, MAX_EVENT_BYTES } from "../../runtime/core/limits.js";
import { excerpt, plural } from "../../runtime/core/printable.js";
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
import { Wrapper } from "../../runtime/formats/json/wrapper.js";
import { isUsableName } from "./draft.js";
import type { Sample } from "./sample.js";

/** CloudTrail, S3's notifications and Azure. Other names are an ordinary event's too. */
const USUAL_KEY = /^records$/i;
const DEEPEST = 3;
const MOST_PATHS = 8;
/** A scan stops at the start of a word or an escape that the sample has cut. */
const LONGEST_WORD = "-Infinity".length;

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
function recordsIn({ bytes }: Sample): string | undefined {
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

/** How the files of a glob are read, and what must be said of those that it does not suit. */
export interface Wrapping {
  readonly records: string | undefined;
  readonly warnings: readonly string[];
}

/** Where the sample's first object ends: at its end, past it, or with more to follow. */
export function extentOfObject({ bytes, whole }: Sample): "only" | "cut" | "other" {
  const start = passSpace(bytes, 0, bytes.length);
  if (bytes[start] !== OPEN_OBJECT) return "other";
  const after = passValue(bytes, start, bytes.length);
  if (after < 0) return whole || bytes.length - ~after > LONGEST_WORD ? "other" : "cut";
  return passSpace(bytes, after, bytes.length) === bytes.length ? "only" : "other";
}

function hasArrayAt({ bytes }: Sample, path: string): boolean {
  const wrapper = new Wrapper(path, () => {});
  return bytes.some((byte) => wrapper.pass(byte));
}

/** A file that is too small or too cut to show a wrapper by itself may still agree with others that do. */
function agreesWith(sample: Sample, path: string): boolean {
  const extent = extentOfObject(sample);
  const found =
    extent === "other" ? undefined : largestArray(sample.bytes, passSpace(sample.bytes, 0, sample.bytes.length));
  return found?.path.join(".") === path && (found.isAlone || extent === "cut");
}

/**
 * The array is the events if the files that wrap it outweigh the others. Against `Records`, a file of one other object
 * has no weight, since CloudTrail keeps many digests beside its logs.
 */
export function wrappingOf(samples: readonly Sample[]): Wrapping {
  const own = new Map(samples.map((sample) => [sample, recordsIn(sample)]));
  function lead(path: string): number {
    const weights = samples.map((sample) => {
      if (own.get(sample)?.toLowerCase() === path.toLowerCase() || agreesWith(sample, path)) return sample.bytes.length;
      return USUAL_KEY.test(path) && extentOfObject(sample) !== "other" ? 0 : -sample.bytes.length;
    });
    return weights.reduce((sum, weight) => sum + weight, 0);
  }
  const paths = [...new Set(own.values())].flatMap((path) => path ?? []).slice(0, MOST_PATHS);
  const [best] = paths.map((path) => ({ path, lead: lead(path) })).sort((a, b) => b.lead - a.lead);
  if (best === undefined) return { records: undefined, warnings: [] };

  const { path } = best;
  const isWrapped = best.lead > 0;
  const misfits = samples.filter((sample) =>
    isWrapped ? extentOfObject(sample) !== "cut" && !hasArrayAt(sample, path) : own.get(sample) === path,
  );
  const which = `${misfits[0]?.name}${misfits.length > 1 ? ` and ${plural(misfits.length - 1, "other file")}` : ""}`;
  const warning = isWrapped
    ? `No rows come from ${which}: unlike the rest, there is no array at ${excerpt(path)}`
    : `The array at ${excerpt(path)} in ${which} is not taken for the events, since most of the input is not laid out so`;
  return { records: isWrapped ? path : undefined, warnings: misfits.length === 0 ? [] : [warning] };
}
