// Steps over logfmt in its bytes: `key=value key="a value" flag`. Values are passed four bytes at a time.

import type { Bytes } from "../../core/values/binary.js";
import { encodeUtf8 } from "../../core/values/binary.js";
import { SPACE } from "../events/batch.js";
import type { TextBytes } from "../events/in-place.js";
import { BACKSLASH, QUOTE } from "../json/scan.js";

export const EQUALS = 61;
const ONES = 0x01010101;
const HIGH_BITS = 0x80808080;
const QUOTES = QUOTE * ONES;
const BACKSLASHES = BACKSLASH * ONES;
const PAST_SPACES = (SPACE + 1) * ONES;

/** The place in a word of the first byte that has its high bit set in `marks`. */
function firstMarked(marks: number): number {
  return (31 - Math.clz32(marks & -marks)) >> 3;
}

/** The first space or control character from `start` on, or `end`. */
export function endOfWord({ bytes, words }: TextBytes, start: number, end: number): number {
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = words.getInt32(at, true);
    const marks = ((word - PAST_SPACES) | 0) & ~word & HIGH_BITS;
    if (marks !== 0) return at + firstMarked(marks);
  }
  while (at < end && (bytes[at] as number) > SPACE) at++;
  return at;
}

/** The first quote or backslash from `start` on, or `end`. */
export function nextMark({ bytes, words }: TextBytes, start: number, end: number): number {
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = words.getInt32(at, true);
    const quotes = word ^ QUOTES;
    const backslashes = word ^ BACKSLASHES;
    const marks = ((((quotes - ONES) | 0) & ~quotes) | (((backslashes - ONES) | 0) & ~backslashes)) & HIGH_BITS;
    if (marks !== 0) return at + firstMarked(marks);
  }
  while (at < end && bytes[at] !== QUOTE && bytes[at] !== BACKSLASH) at++;
  return Math.min(at, end);
}

/** The quote that ends a string, looking from a place in it that is in no escape; or `end`. */
export function endOfQuoted(text: TextBytes, start: number, end: number): number {
  let at = nextMark(text, start, end);
  while (at < end && text.bytes[at] === BACKSLASH) at = nextMark(text, at + 2, end);
  return at;
}

/** The end of a key, which may be quoted, as Go's slog writes one that has a space. Past `end` if its quote is open. */
export function endOfKey(text: TextBytes, start: number, end: number): number {
  const { bytes } = text;
  if (bytes[start] === QUOTE) return endOfQuoted(text, start + 1, end) + 1;
  let at = start;
  while (at < end && (bytes[at] as number) > SPACE && bytes[at] !== EQUALS) at++;
  return at;
}

const CONTROLS: Readonly<Record<string, string>> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };
const ESCAPES = /(?:\\u[\da-fA-F]{4})+|\\U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|\\x[\da-fA-F]{2}|\\["'\\/abfnrtv]/g;

/** Decodes the escapes of JSON and of Go. Any other backslash stays, as in a Windows path that nothing escaped. */
export function unquoted(content: Bytes): Bytes {
  return content.replace(ESCAPES, (escapes) => {
    const letter = escapes.charAt(1);
    if (letter === "u") return encodeUtf8(JSON.parse(`"${escapes}"`));
    if (escapes.length === 2) return CONTROLS[letter] ?? letter;
    const code = String.fromCodePoint(Number.parseInt(escapes.slice(2), 16));
    return letter === "x" ? code : encodeUtf8(code);
  });
}

export function keyOf(written: Bytes): Bytes {
  return written.charCodeAt(0) === QUOTE ? unquoted(written.slice(1, -1)) : written;
}

export interface Pair {
  readonly key: Bytes;
  /** Undefined for a word with no `=`. */
  readonly value: Bytes | undefined;
  readonly isQuoted: boolean;
}

/** All that a line holds, for messages and for inference. Undefined if a quote is not closed. */
export function pairsOf(bytes: Buffer): Pair[] | undefined {
  const slice = (start: number, end: number): Bytes => bytes.toString("latin1", start, end);
  const text = { bytes, words: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), slice };
  const pairs: Pair[] = [];
  for (let at = 0, end = bytes.length; at < end; at++) {
    if ((bytes[at] as number) <= SPACE) continue;
    const keyEnd = endOfKey(text, at, end);
    const [key, hasValue] = [keyOf(slice(at, keyEnd)), bytes[keyEnd] === EQUALS];
    const isQuoted = hasValue && bytes[keyEnd + 1] === QUOTE;
    at = isQuoted ? endOfQuoted(text, keyEnd + 2, end) : hasValue ? endOfWord(text, keyEnd, end) : keyEnd - 1;
    if (keyEnd > end || (isQuoted && at === end)) return undefined;
    pairs.push({
      key,
      value: isQuoted ? unquoted(slice(keyEnd + 2, at)) : hasValue ? slice(keyEnd + 1, at) : undefined,
      isQuoted,
    });
  }
  return pairs;
}
