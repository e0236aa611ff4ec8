import { hash } from "node:crypto";
import type { Fault } from "../values/fault.js";
import { codePointCount } from "../values/string.js";
import { placeAfter, placeBefore, skipCharacters } from "./code-points.js";
import { MAX_COMPUTED_LENGTH, textTooLong } from "./growth.js";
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

export function md5OfText(text: string): string {
  return hash("md5", text);
}
