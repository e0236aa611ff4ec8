// Docker's usual line, rewritten from bytes to bytes. As strings, it took five times as long as JSON Lines.

import type { Bytes } from "../../core/values/binary.js";
import { ESCAPE } from "../colours/codes.js";
import { CARRIAGE_RETURN, type EventBatch, NEWLINE, SPACE } from "../events/batch.js";
import { CLOSE_OBJECT, QUOTE } from "../json/scan.js";
import { nextMark } from "../logfmt/scan.js";
import { beginsLikeTime, LONGEST_TIME, SHORTEST_TIME } from "./entries.js";

const START = Buffer.from('{"log":"');
/** What stands between a whole line's text and its time, and what takes its place. */
const MIDDLES = (["stdout", "stderr"] as const).map((stream) => ({
  docker: Buffer.from(`\\n","stream":"${stream}","time":"`),
  cri: Buffer.from(` ${stream} F `),
}));
const MIDDLE_LENGTH = (MIDDLES[0] as (typeof MIDDLES)[number]).docker.length;
const LETTER_U = 117;
const UNESCAPED = new Uint8Array(256);
for (const [index, letter] of [...'"\\/bfnrt'].entries())
  UNESCAPED[letter.charCodeAt(0)] = '"\\/\b\f\n\r\t'.charCodeAt(index);

/** Where lines are written. It has room for the one that is given, which only becomes shorter. */
export interface Output {
  readonly bytes: Buffer;
  readonly words: DataView;
  length: number;
}

function wordsOf(bytes: Buffer): Int32Array {
  return Int32Array.from({ length: Math.ceil(bytes.length / 4) }, (_, index) =>
    bytes.readInt32LE(Math.min(4 * index, bytes.length - 4)),
  );
}

/** The last word overlaps the one before, if the length is no multiple of four. */
function isAt(words: DataView, start: number, sought: Int32Array, length: number): boolean {
  for (let index = 0; index < sought.length; index++)
    if (words.getInt32(start + Math.min(4 * index, length - 4), true) !== sought[index]) return false;
  return true;
}

const START_WORDS = wordsOf(START);
const MIDDLE_WORDS = MIDDLES.map(({ docker }) => wordsOf(docker)) as [Int32Array, Int32Array];

/**
 * Adds a line end, and then the line as CRI has it. Gives where its text begins, or -1 if it is not a whole line of
 * the usual form with text in it, and then adds nothing.
 */
export function rewriteDockerLine(
  lines: EventBatch,
  start: number,
  end: number,
  out: Output,
  refusesColours: boolean,
): number {
  const { bytes, words } = lines;
  const timeEnd = end - 2;
  let timeStart = timeEnd - SHORTEST_TIME;
  if (timeStart - MIDDLE_LENGTH <= start + START.length || bytes[timeEnd] !== QUOTE || bytes[end - 1] !== CLOSE_OBJECT)
    return -1;
  while (bytes[timeStart - 1] !== QUOTE && timeEnd - timeStart < LONGEST_TIME) timeStart--;
  const textEnd = timeStart - MIDDLE_LENGTH;
  if (
    textEnd <= start + START.length ||
    !isAt(words, start, START_WORDS, START.length) ||
    !beginsLikeTime(bytes, timeStart)
  )
    return -1;
  const isOut = isAt(words, textEnd, MIDDLE_WORDS[0], MIDDLE_LENGTH);
  if (!isOut && !isAt(words, textEnd, MIDDLE_WORDS[1], MIDDLE_LENGTH)) return -1;

  const { cri } = MIDDLES[isOut ? 0 : 1] as (typeof MIDDLES)[number];
  out.bytes[out.length] = NEWLINE;
  const timeWritten = copyPlain(lines, timeStart, timeEnd, out, out.length + 1);
  if (timeWritten !== timeEnd - timeStart) return -1;
  const textStart = out.length + 1 + timeWritten + cri.length;
  for (let at = 0; at < cri.length; at++) out.bytes[textStart - cri.length + at] = cri[at] as number;
  const after = copyUnescaped(lines, start + START.length, textEnd, out, textStart, refusesColours);
  if (after < 0 || (out.bytes[textStart] as number) <= SPACE) return -1;
  out.length = out.bytes[after - 1] === CARRIAGE_RETURN ? after - 1 : after;
  return textStart;
}

/** Copies up to the first quote or backslash, and gives how many bytes that is. It may write three more. */
function copyPlain(lines: EventBatch, start: number, end: number, out: Output, to: number): number {
  const length = nextMark(lines, start, end) - start;
  for (let at = 0; at < length; at += 4) {
    if (start + at + 4 <= lines.bytes.length) out.words.setInt32(to + at, lines.words.getInt32(start + at, true), true);
    else lines.bytes.copy(out.bytes, to + at, start + at, start + length);
  }
  return length;
}

/** Gives where the copy ends, or -1 at what is no JSON, or at an escape that is not of ASCII. */
function copyUnescaped(
  lines: EventBatch,
  start: number,
  end: number,
  out: Output,
  first: number,
  refusesColours: boolean,
): number {
  const { bytes } = lines;
  for (let at = start, to = first; ; ) {
    const length = copyPlain(lines, at, end, out, to);
    at += length;
    to += length;
    if (at === end) return to;
    const letter = bytes[at + 1] as number;
    const size = letter === LETTER_U ? 6 : 2;
    const byte = letter === LETTER_U ? asciiOf(lines.slice(at + 2, at + size)) : (UNESCAPED[letter] as number);
    if (bytes[at] === QUOTE || at + size > end || byte === 0 || (byte === ESCAPE && refusesColours)) return -1;
    out.bytes[to++] = byte;
    at += size;
  }
}

/** 0 unless the digits are those of a character of ASCII. */
function asciiOf(digits: Bytes): number {
  return /^00[0-7][\da-fA-F]$/.test(digits) ? Number.parseInt(digits, 16) : 0;
}
