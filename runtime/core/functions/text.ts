import type { Fault } from "../values/fault.js";
import type { Long } from "../values/long.js";
import { codePointCount } from "../values/string.js";
import { placeAfter, placeBefore, skipCharacters } from "./code-points.js";
import { MAX_COMPUTED_LENGTH, textTooLong, withinLimit } from "./growth.js";
import { Problem } from "./problem.js";
import { findText } from "./search.js";

const FEW_CHARACTERS = 64;

export const NEGATIVE_LENGTH: Problem = new Problem(2, "the length is below 0", "use greatest(length, 0)");
export const PART_ZERO: Problem = new Problem(2, "there is no part 0", "count from 1, or from -1 at the end");

/** Both may come from an event, so a long list of characters is not searched for each one. */
function memberTest(characters: string): (character: string) => boolean {
  const members = characters.length > FEW_CHARACTERS ? new Set(characters) : undefined;
  return (character) => members?.has(character) ?? characters.includes(character);
}

export function trimLeading(text: string, characters: string = " "): string {
  const unwanted = memberTest(characters);
  let start = 0;
  while (start < text.length && unwanted(text.slice(start, placeAfter(text, start)))) start = placeAfter(text, start);
  return text.slice(start);
}

export function trimTrailing(text: string, characters: string = " "): string {
  const unwanted = memberTest(characters);
  let end = text.length;
  while (end > 0 && unwanted(text.slice(placeBefore(text, end), end))) end = placeBefore(text, end);
  return text.slice(0, end);
}

export function trimBoth(text: string, characters: string = " "): string {
  return trimTrailing(trimLeading(text, characters), characters);
}

export function substringFrom(text: string, start: number): string {
  return text.slice(skipCharacters(text, 0, start - 1));
}

/** The places before the first count towards the length. */
export function substringFor<F>(text: string, start: number, length: number, fault: Fault<F>): string | F {
  if (length < 0) return NEGATIVE_LENGTH.raise(fault);
  const from = skipCharacters(text, 0, start - 1);
  return text.slice(from, skipCharacters(text, from, length + Math.min(start - 1, 0)));
}

export function placeOfText(text: string, wanted: string): number {
  const at = findText(text, wanted, 0);
  return at < 0 ? 0 : codePointCount(text.slice(0, at)) + 1;
}

export function splitText(text: string, delimiter: string): readonly string[] {
  if (text === "") return [];
  if (delimiter === "") return [text];
  const parts: string[] = [];
  let start = 0;
  for (let end = findText(text, delimiter, 0); end >= 0; end = findText(text, delimiter, start)) {
    parts.push(text.slice(start, end));
    start = end + delimiter.length;
  }
  parts.push(text.slice(start));
  return parts;
}

export function partOfText<F>(text: string, delimiter: string, place: number, fault: Fault<F>): string | F {
  if (place === 0) return PART_ZERO.raise(fault);
  if (place < 0 || delimiter === "") return splitText(text, delimiter).at(place < 0 ? place : place - 1) ?? "";
  let start = 0;
  for (let left = place; ; left--) {
    const end = findText(text, delimiter, start);
    if (left === 1) return text.slice(start, end < 0 ? text.length : end);
    if (end < 0) return "";
    start = end + delimiter.length;
  }
}

export function replaceText<F>(text: string, old: string, replacement: string, fault: Fault<F>): string | F {
  const parts = splitText(text, old);
  if (parts.length <= 1) return text;
  const length = text.length + (parts.length - 1) * (replacement.length - old.length);
  return length > MAX_COMPUTED_LENGTH ? textTooLong(fault) : parts.join(replacement);
}

/** Unlike `splitText`, it gives one part for an empty text, and the characters for an empty delimiter. */
export function splitKeepingEmpty(text: string, delimiter: string): readonly string[] {
  if (text === "") return [text];
  return delimiter === "" ? [...text] : splitText(text, delimiter);
}

/** The place `count` characters before the end, or the start if that comes first. */
function placeFromEnd(text: string, count: number): number {
  let at = text.length;
  for (let left = count; left > 0 && at > 0; left--) at = placeBefore(text, at);
  return at;
}

export function leftOfText(text: string, count: Long): string {
  return text.slice(0, count < 0 ? placeFromEnd(text, -Number(count)) : skipCharacters(text, 0, Number(count)));
}

export function rightOfText(text: string, count: Long): string {
  return text.slice(count < 0 ? skipCharacters(text, 0, -Number(count)) : placeFromEnd(text, Number(count)));
}

function padded<F>(text: string, length: Long, fill: string, atStart: boolean, fault: Fault<F>): string | F {
  const missing = Number(length) - codePointCount(text);
  if (missing <= 0 || fill === "") return text.slice(0, skipCharacters(text, 0, Number(length)));
  if (length > MAX_COMPUTED_LENGTH) return textTooLong(fault);
  const size = codePointCount(fill);
  const padding = fill.repeat(Math.floor(missing / size)) + leftOfText(fill, missing % size);
  return withinLimit(atStart ? padding + text : text + padding, fault);
}

export function padStartOfText<F>(text: string, length: Long, fill: string, fault: Fault<F>): string | F {
  return padded(text, length, fill, true, fault);
}

export function padEndOfText<F>(text: string, length: Long, fill: string, fault: Fault<F>): string | F {
  return padded(text, length, fill, false, fault);
}

export function repeatText<F>(text: string, count: Long, fault: Fault<F>): string | F {
  if (count <= 0 || text === "") return "";
  return text.length * Number(count) > MAX_COMPUTED_LENGTH ? textTooLong(fault) : text.repeat(Number(count));
}

export function reverseText(text: string): string {
  return [...text].reverse().join("");
}

export const PLACE_BELOW_ONE: Problem = new Problem(2, "the place is below 1", "count from 1");

/** With no length, as many characters are replaced as `inserted` has. */
export function overlayText<F>(
  text: string,
  inserted: string,
  start: Long,
  length: Long | null,
  fault: Fault<F>,
): string | F {
  if (start < 1) return PLACE_BELOW_ONE.raise(fault);
  const after = substringFrom(text, Number(start) + Number(length ?? codePointCount(inserted)));
  return withinLimit(leftOfText(text, Number(start) - 1) + inserted + after, fault);
}

export function translateCharacters(text: string, from: string, to: string): string {
  const replacements = [...to];
  // The first place of a character decides, so it is entered last.
  const table = new Map([...from].map((character, at) => [character, replacements[at] ?? ""] as const).reverse());
  let result = "";
  for (const character of text) result += table.get(character) ?? character;
  return result;
}

export function firstCodePoint(text: string): number {
  return text.codePointAt(0) ?? 0;
}

export function characterOf<F>(point: Long, fault: Fault<F>): string | F {
  const isCharacter = point >= 0 && point <= 0x10ffff && (point < 0xd800 || point > 0xdfff);
  if (isCharacter) return String.fromCodePoint(Number(point));
  return fault.raise(`no character has the number ${point}`, "Leave out such rows with WHERE.");
}
