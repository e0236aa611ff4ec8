// Reads the parts of a time that are not plain numbers. Each gives where it stopped, or NO_MATCH.
import { HOUR, MINUTE, SECOND } from "./civil.js";
import type { TimeFields } from "./fields.js";
import { ZONE_ABBREVIATIONS } from "./names.js";
import { findZone, LARGEST_OFFSET } from "./zone.js";

export const NO_MATCH = -1;
export const ZERO = 48;
/** Set in the code of a letter, it gives the lower case. */
export const LOWER = 32;
const PLUS = 43;
const MINUS = 45;
const COLON = 58;
const LETTER_Z = 122;

export function isDigit(code: number): boolean {
  return code >= ZERO && code <= ZERO + 9;
}

export function isLetter(code: number): boolean {
  return (code | LOWER) >= 97 && (code | LOWER) <= LETTER_Z;
}

/** Far below zero if they are not both digits, so that one test serves for several pairs. */
export function twoDigits(text: string, at: number): number {
  const tens = text.charCodeAt(at);
  const ones = text.charCodeAt(at + 1);
  return isDigit(tens) && isDigit(ones) ? (tens - ZERO) * 10 + ones - ZERO : -10_000;
}

/** Which of the names the text from `start` to `end` is, in any letter case and perhaps cut short; or NO_MATCH. */
export function nameIndex(names: readonly string[], text: string, start: number, end: number): number {
  for (let index = 0; index < names.length; index++) {
    const name = names[index] as string;
    let at = start;
    while (at < end && (text.charCodeAt(at) | LOWER) === (name.charCodeAt(at - start) | LOWER)) at++;
    if (at === end && end - start <= name.length) return index;
  }
  return NO_MATCH;
}

/** `Z`, or a sign and hours, and perhaps minutes and seconds, with or without colons. */
export function scanOffset(text: string, start: number, end: number, fields: TimeFields): number {
  const sign = text.charCodeAt(start);
  if (start < end && (sign | LOWER) === LETTER_Z) {
    fields.offset = 0;
    return start + 1;
  }
  if (start + 3 > end || (sign !== PLUS && sign !== MINUS)) return NO_MATCH;
  return scanOffsetRest(text, start + 3, end, sign, twoDigits(text, start + 1), fields);
}

function scanOffsetRest(
  text: string,
  start: number,
  end: number,
  sign: number,
  hours: number,
  fields: TimeFields,
): number {
  const gap = start < end && text.charCodeAt(start) === COLON ? 1 : 0;
  let size = hours * HOUR;
  let at = start;
  for (let unit = MINUTE; unit >= SECOND && at + gap + 2 <= end; unit /= 60) {
    const count = gap === 0 || text.charCodeAt(at) === COLON ? twoDigits(text, at + gap) : NO_MATCH;
    if (count < 0 || count > 59) break;
    size += count * unit;
    at += gap + 2;
  }
  const offset = sign === PLUS ? size : 0 - size;
  // Go writes the offset twice where a zone has no abbreviation.
  if (hours < 0 || size > LARGEST_OFFSET || (fields.offset ?? offset) !== offset) return NO_MATCH;
  fields.offset = offset;
  return at;
}

/** An offset, an abbreviation, `GMT+1` or an IANA name. After an offset, a name adds nothing. */
export function scanZone(text: string, start: number, end: number, fields: TimeFields): number {
  let at = start;
  while (at < end && isLetter(text.charCodeAt(at))) at++;
  if (at === start) return scanOffset(text, start, end, fields);
  const word = text.slice(start, at).toUpperCase();
  const next = at < end ? text.charAt(at) : "";
  if (next === "/" || !Object.hasOwn(ZONE_ABBREVIATIONS, word)) {
    const [name] = /^[\w/+-]*/.exec(text.slice(start, end)) as RegExpExecArray;
    fields.zone = name.includes("/") ? findZone(name) : undefined;
    const known = fields.zone !== undefined || (fields.offset !== undefined && /^[A-Z]{2,4}T$/.test(name));
    return known ? start + name.length : NO_MATCH;
  }
  if ((next === "+" || next === "-") && /^(?:GMT|UTC?)$/.test(word) && at + 1 < end) {
    const hours = text.charCodeAt(at + 1);
    if (!isDigit(hours) || (at + 2 < end && isDigit(text.charCodeAt(at + 2)))) return scanOffset(text, at, end, fields);
    return scanOffsetRest(text, at + 2, end, next.charCodeAt(0), hours - ZERO, fields);
  }
  fields.abbreviation = word;
  return at;
}
