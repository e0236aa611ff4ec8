// Docker's usual line, rewritten from bytes to bytes. As strings, it took five times as long as JSON Lines.

import type { Bytes } from "../../core/values/binary.js";
import { ESCAPE } from "../colours/codes.js";
import { CARRIAGE_RETURN, type EventBatch, NEWLINE, SPACE } from "../events/batch.js";
import { compactJson } from "../json/documents.js";
import { CLOSE_OBJECT, passValue, QUOTE } from "../json/scan.js";
import { nextMark } from "../logfmt/scan.js";
import { beginsLikeTime, LONGEST_TIME, SHORTEST_TIME } from "./entries.js";

const START = Buffer.from('{"log":"');
const BEFORE_ATTRS = ',"attrs":';
const BEFORE_TIME = ',"time":"';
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
  return new Int32Array(Math.ceil(bytes.length / 4)).map((_, index) =>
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

/** All of a line but its text and its time, which is the same throughout one container's log. */
interface Form {
  /** What stands between a whole line's text and its time, for stdout and for stderr. */
  readonly middles: readonly [Int32Array, Int32Array];
  readonly middleLength: number;
  /** What is written before the time. */
  readonly prefix: Buffer;
}

function formOf(attrs: Bytes, compact: Bytes): Form {
  const middle = (stream: string): Buffer =>
    Buffer.from(`\\n","stream":"${stream}"${attrs && BEFORE_ATTRS + attrs}${BEFORE_TIME}`, "latin1");
  const [out, err] = [middle("stdout"), middle("stderr")];
  const prefix = Buffer.from(`\n${compact && `${compact} `}`, "latin1");
  return { middles: [wordsOf(out), wordsOf(err)], middleLength: out.length, prefix };
}

const PLAIN = formOf("", "");
const CRI_MIDDLES = [" stdout F ", " stderr F "].map((text) => Buffer.from(text));
/** The forms with `attrs` that have been met, by that text, and the last of them. */
const forms = new Map<Bytes, Form>();
const [MOST_FORMS, LONGEST_ATTRS] = [1000, 4096];
let lastForm = PLAIN;

/** 0 for stdout and 1 for stderr, or -1 if the line, from `textStart` to its time, is not of the form. */
function streamIn({ middles, middleLength }: Form, words: DataView, textStart: number, timeStart: number): number {
  const at = timeStart - middleLength;
  if (at <= textStart) return -1;
  return isAt(words, at, middles[0], middleLength) ? 0 : isAt(words, at, middles[1], middleLength) ? 1 : -1;
}

/** The form that the line has, if it has any. */
function formAt(lines: EventBatch, textStart: number, timeStart: number): Form {
  const end = timeStart - BEFORE_TIME.length;
  if (end <= textStart || lines.bytes[end - 1] !== CLOSE_OBJECT) return PLAIN;
  const before = lines.slice(Math.max(textStart, end - LONGEST_ATTRS), end);
  const key = before.lastIndexOf(`${BEFORE_ATTRS}{`);
  const start = end - before.length + key + BEFORE_ATTRS.length;
  if (key < 0 || passValue(lines.bytes, start, end) !== end) return PLAIN;
  const attrs = lines.bytes.toString("latin1", start, end);
  if (forms.size >= MOST_FORMS) forms.clear();
  const form = forms.get(attrs) ?? formOf(attrs, compactJson(lines.bytes, start, end));
  forms.set(attrs, form);
  return form;
}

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
  if (
    timeStart - PLAIN.middleLength <= start + START.length ||
    bytes[timeEnd] !== QUOTE ||
    bytes[end - 1] !== CLOSE_OBJECT
  )
    return -1;
  while (bytes[timeStart - 1] !== QUOTE && timeEnd - timeStart < LONGEST_TIME) timeStart--;
  if (!isAt(words, start, START_WORDS, START.length) || !beginsLikeTime(bytes, timeStart)) return -1;
  let stream = streamIn(lastForm, words, start + START.length, timeStart);
  if (stream < 0) {
    lastForm = formAt(lines, start + START.length, timeStart);
    stream = streamIn(lastForm, words, start + START.length, timeStart);
  }
  if (stream < 0) return -1;

  const { prefix, middleLength } = lastForm;
  const textEnd = timeStart - middleLength;
  const cri = CRI_MIDDLES[stream] as Buffer;
  if (lastForm === PLAIN) out.bytes[out.length] = NEWLINE;
  else out.bytes.set(prefix, out.length);
  const timeWritten = copyPlain(lines, timeStart, timeEnd, out, out.length + prefix.length);
  if (timeWritten !== timeEnd - timeStart) return -1;
  const textStart = out.length + prefix.length + timeWritten + cri.length;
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
