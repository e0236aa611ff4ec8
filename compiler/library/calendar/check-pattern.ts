// Checks that a time pattern means here what it does in Java, and warns where that is unlikely to be intended.
import { epochDigits, epochFormats } from "../../../runtime/core/calendar/epoch.js";
import {
  isNumber,
  type Letters,
  type PatternPart,
  parsePattern,
  TimePatternError,
} from "../../../runtime/core/calendar/pattern.js";
import { suggest } from "../../diagnostics/suggest.js";
import { quoteString } from "../../parse/words.js";
import type { Problem } from "./check-zone.js";
import { foreignPattern } from "./foreign-patterns.js";
import { fieldOf, type PatternUse, spell, unusable } from "./pattern-letters.js";

export const MAX_TIME_PATTERN_LENGTH = 200;

export interface PatternVerdict {
  readonly error?: Problem | undefined;
  readonly warning?: Problem | undefined;
  /** The pattern reads no year. */
  readonly yearless?: boolean;
}

function flatten(parts: readonly PatternPart[]): PatternPart[] {
  return parts.flatMap((part) => (part.kind === "optional" ? flatten(part.parts) : part));
}

function lettersOf(parts: readonly PatternPart[]): Letters[] {
  return parts.filter((part) => part.kind === "letters");
}

/** A pattern that Java takes, but that is seldom what was meant. */
function slip(all: readonly Letters[]): Problem | undefined {
  const has = (letters: string): boolean => all.some(({ letter }) => letters.includes(letter));
  for (const [index, letters] of all.entries()) {
    const [before, after] = [fieldOf(all[index - 1]), fieldOf(all[index + 1])];
    const beside = (...fields: string[]): boolean => fields.includes(before ?? "") || fields.includes(after ?? "");
    const is = (meaning: string, hint: string): Problem => ({ message: `${spell(letters)} is ${meaning}`, hint });
    const { letter, count } = letters;
    if (letter === "m" && before !== "hour" && beside("year", "day")) return is("the minute", "the month is MM");
    if (letter === "M" && count < 3 && before === "hour" && (!has("m") || !beside("year", "day")) && after !== "day")
      return is("the month", "the minute is mm");
    if (letter === "D" && has("ML")) return is("the day of the year", "the day of the month is dd");
    if (letter === "S" && before === "minute" && !has("s")) return is("a fraction of a second", "the second is ss");
    if ("hK".includes(letter) && !has("a"))
      return is("an hour of the 12-hour clock, but there is no a for AM or PM", "the 24-hour clock is HH");
    if ("Hk".includes(letter) && has("a") && !has("hK"))
      return is("an hour of the 24-hour clock, but there is an a for AM or PM", "the 12-hour clock is hh");
  }
  return undefined;
}

/** Numbers that touch can be told apart only if each after the first has a fixed width. */
function runTogether(parts: readonly PatternPart[]): Problem | undefined {
  for (const [index, part] of parts.entries()) {
    const inner = part.kind === "optional" ? runTogether(part.parts) : undefined;
    if (inner !== undefined) return inner;
    if (
      isNumber(part) &&
      isNumber(parts[index - 1]) &&
      part.count === 1 &&
      !"Syu".includes(part.letter) &&
      part.padding === 0
    ) {
      return {
        message: `${part.letter} touches the number before it, and has no fixed width`,
        hint: `write ${part.letter.repeat(2)}`,
      };
    }
  }
  return undefined;
}

/** Why the pattern would not give one time. */
function unreadable(parts: readonly PatternPart[], all: readonly Letters[]): Problem | undefined {
  if (parts.length === 1 && parts[0]?.kind === "optional") {
    return {
      message: "the square brackets make the whole pattern optional",
      hint: "to mean themselves they are ''['' and '']''",
    };
  }
  const required = lettersOf(parts).map(fieldOf);
  const twice = required.find((field, index) => required.indexOf(field) < index);
  if (twice !== undefined)
    return {
      message: `this pattern reads the ${twice} twice`,
      hint: "MM is the month and mm the minute; ss is the second and SSS its fraction",
    };
  const fields = new Set(all.map(fieldOf));
  if (all.some(({ letter }) => letter === "D")) fields.add("month");
  if (!fields.has("year") && !(fields.has("month") && fields.has("day"))) {
    return {
      message: "this pattern reads no date",
      hint: "a TIMESTAMP needs a year, or a month and a day, such as 'yyyy-MM-dd HH:mm:ss'",
    };
  }
  const chain = ["month", "day", "hour", "minute", "second", "fraction"];
  const orphan = chain.findIndex((field, index) => index > 0 && fields.has(field) && !fields.has(chain[index - 1]));
  return orphan < 0
    ? runTogether(parts)
    : { message: `this pattern reads the ${chain[orphan]}, but not the ${chain[orphan - 1]}` };
}

function misspelt(pattern: string): Problem | undefined {
  if (pattern.trim() === "") return { message: "a time pattern cannot be empty" };
  if (pattern.length > MAX_TIME_PATTERN_LENGTH)
    return { message: `a time pattern has at most ${MAX_TIME_PATTERN_LENGTH} characters` };
  if (/^(?:epoch|unix)/i.test(pattern)) {
    return {
      message: `there is no format ${quoteString(pattern)}`,
      hint: suggest("", epochFormats(), "counts since 1970", quoteString),
    };
  }
  if (/^(?:iso|rfc)[ _-]?\d*$/i.test(pattern)) {
    return {
      message: `there is no format ${quoteString(pattern)}`,
      hint: "a TIMESTAMP column reads such times with no format; the pattern of ISO 8601 is 'yyyy-MM-dd''T''HH:mm:ss.SSSXXX'",
    };
  }
  const foreign = foreignPattern(pattern);
  if (foreign === undefined) return undefined;
  const message = `this pattern is in ${foreign.notation} notation, but times use Java's letters`;
  return {
    message,
    hint: foreign.java === undefined ? "such as 'yyyy-MM-dd HH:mm:ss'" : `write ${quoteString(foreign.java)}`,
  };
}

export function checkTimePattern(pattern: string, use: PatternUse): PatternVerdict {
  if (epochDigits(pattern) !== undefined) return {};
  try {
    const error = misspelt(pattern);
    if (error !== undefined) return { error };
    const parts = parsePattern(pattern);
    const all = lettersOf(flatten(parts));
    const refused = all.map((letters) => unusable(letters, use)).find((problem) => problem !== undefined);
    if (use === "write") return refused === undefined ? { warning: slip(all) } : { error: refused };
    return {
      error: refused ?? slip(all) ?? unreadable(parts, all),
      yearless: !all.some((letters) => fieldOf(letters) === "year"),
    };
  } catch (error) {
    if (error instanceof TimePatternError) return { error };
    throw error;
  }
}

/** A quoted Z says UTC to whoever reads the text, but is only a letter to the pattern. */
export function literalZ(pattern: string, zone: string | undefined): Problem | undefined {
  if (zone === undefined || /^(?:UTC|GMT|Z|Etc\/UTC)$/i.test(zone) || !pattern.endsWith("'Z'")) return undefined;
  return {
    message: `the quoted Z is only a letter, so these times are in ${zone} and not in UTC`,
    hint: "XXX is the offset, or Z for UTC",
  };
}
