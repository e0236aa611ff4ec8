// How Apache and nginx quote and escape the fields of a log line.
import { type Bytes, decodeUtf8 } from "../../core/values/binary.js";

export const SPACE = 32;
export const QUOTE = 34;
export const BACKSLASH = 92;
const COMMA = 44;
const COLON = 58;
/**
 * What nginx puts between the values of a variable such as `$upstream_response_time`: `0.1, 0.2 : 0.3`. It begins at
 * the space. A word with `=` or a quote is a field of its own, as in `rt=0.1, uct=0.2`.
 */
export const LIST_SEPARATOR: string = `(?:(?<=[^ "],) |(?<=[^ "]) : )(?=[^ "=]+(?![^ ]))`;
const SEPARATOR_HERE = new RegExp(LIST_SEPARATOR, "y");
const CONTROLS: Readonly<Record<string, string>> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

/** The first quote after `from` that is not escaped, or -1. */
export function closingQuote(line: Bytes, from: number): number {
  for (let at = line.indexOf('"', from + 1); at >= 0; at = line.indexOf('"', at + 1)) {
    let before = at;
    while (line.charCodeAt(before - 1) === BACKSLASH) before--;
    if ((at - before) % 2 === 0) return at;
  }
  return -1;
}

/** A field is a word, or a list of words. Negative if its quote is not closed. */
export function fieldEnd(line: Bytes, start: number): number {
  let end = wordEnd(line, start);
  while (end > 0 && end + 1 < line.length) {
    if (line.charCodeAt(end - 1) !== COMMA && line.charCodeAt(end + 1) !== COLON) break;
    SEPARATOR_HERE.lastIndex = end;
    if (!SEPARATOR_HERE.test(line)) break;
    end = wordEnd(line, SEPARATOR_HERE.lastIndex);
  }
  return end;
}

/** A word ends at a space outside quotes, as in `rt="0.1 0.2"`. */
function wordEnd(line: Bytes, start: number): number {
  let at = start;
  for (; at < line.length && line.charCodeAt(at) !== SPACE; at++) {
    if (line.charCodeAt(at) !== QUOTE) continue;
    do at = closingQuote(line, at);
    while (at >= 0 && at + 1 < line.length && line.charCodeAt(at + 1) !== SPACE);
    if (at < 0) return -1;
  }
  return at;
}

/** Escapes stay as they were logged if the bytes that they stand for are not UTF-8. */
export function unescaped(text: Bytes): Bytes {
  if (!text.includes("\\")) return text;
  const bytes = text.replace(/\\(?:x([\da-fA-F]{2})|(["\\bfnrtv]))/g, (_, hex?: string, letter: string = "") =>
    hex === undefined ? (CONTROLS[letter] ?? letter) : String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return decodeUtf8(bytes) === undefined ? text : bytes;
}
