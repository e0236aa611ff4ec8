// Java's pattern letters: what each gives, or why it cannot be used.
import { isNumber, type Letters } from "../../../runtime/core/calendar/pattern.js";
import type { Problem } from "./check-zone.js";

export type PatternUse = "read" | "write";

/** The field that each letter stands for, and how many times the letter may be repeated. */
const LETTERS: Readonly<Record<string, readonly [field: string, counts: string]>> = {
  y: ["year", "1234"],
  u: ["year", "1234"],
  Q: ["quarter", "123"],
  q: ["quarter", "123"],
  M: ["month", "1234"],
  L: ["month", "1234"],
  d: ["day", "12"],
  D: ["day", "123"],
  E: ["weekday", "1234"],
  a: ["half of the day", "1"],
  H: ["hour", "12"],
  k: ["hour", "12"],
  h: ["hour", "12"],
  K: ["hour", "12"],
  m: ["minute", "12"],
  s: ["second", "12"],
  S: ["fraction", "123456789"],
  n: ["fraction", "123456789"],
  X: ["offset", "12345"],
  x: ["offset", "12345"],
  Z: ["offset", "12345"],
  O: ["offset", "14"],
  V: ["zone", "2"],
  z: ["zone", "123"],
};
const BY_LOCALE = "which depends on the locale";
const REFUSED: Readonly<Record<string, readonly [meaning: string, hint: string]>> = {
  Y: [
    `the year of the week, ${BY_LOCALE} and is wrong around New Year`,
    "the year is yyyy, and the day of the month is dd",
  ],
  w: [`the week of the year, ${BY_LOCALE}`, "extract(week FROM t) gives the ISO week"],
  W: [`the week of the month, ${BY_LOCALE}`, "extract(week FROM t) gives the ISO week"],
  e: [`the number of the weekday, ${BY_LOCALE}`, "EEE is its name, and extract(isodow FROM t) its number"],
  c: [`the number of the weekday, ${BY_LOCALE}`, "EEE is its name, and extract(isodow FROM t) its number"],
  F: ["the week of the month, which differs between versions of Java", "the day is dd, and a fraction is SSS"],
  B: [`the period of the day, ${BY_LOCALE}`, "AM or PM is a"],
  v: ["a zone's everyday name", "an offset is XXX, and a zone's IANA name is VV"],
  G: ["the era", "uuuu is a year with a sign"],
  g: ["the modified Julian day", "extract(julian FROM t) gives the Julian day"],
  A: ["the milliseconds of the day", "AM or PM is a"],
  N: ["the nanoseconds of the day", "a fraction of a second is SSS"],
  p: ["padding for the letters after it, and none follow", "AM or PM is a"],
};

export function spell({ letter, count }: Letters): string {
  return letter.repeat(count);
}

export function fieldOf(letters: Letters | undefined): string | undefined {
  return LETTERS[letters?.letter ?? ""]?.[0];
}

export function unusable(letters: Letters, use: PatternUse): Problem | undefined {
  const { letter, count, padding } = letters;
  const [meaning, hint] = REFUSED[letter] ?? [];
  if (meaning !== undefined) return { message: `${spell(letters)} cannot be used: it is ${meaning}`, hint };
  const [field, counts] = LETTERS[letter] ?? [];
  if (counts === undefined) {
    return {
      message: `${letter} is not a pattern letter`,
      hint: `to mean itself it is quoted, which in a string is ''${letter}''`,
    };
  }
  if (!counts.includes(String(count)) || count > 9) {
    const forms = [...counts].map((times) => letter.repeat(Number(times))).join(", ");
    const hint = letter === "s" ? "a fraction of a second is SSS" : `the ${field} is one of ${forms}`;
    return { message: `${spell(letters)} cannot be used`, hint };
  }
  if (letter === "z" && use === "write") {
    return {
      message: `z cannot be written: it is a zone's abbreviation, ${BY_LOCALE}`,
      hint: "an offset is XXX, and a zone's IANA name is VV",
    };
  }
  if (field === "quarter" && use === "read") return { message: `${spell(letters)}, the quarter, cannot be read` };
  return padding > 0 && padding < count && isNumber(letters)
    ? { message: `${spell(letters)} is wider than its padding` }
    : undefined;
}
