// Reads a time by a pattern. It takes what Java takes, and more where that has one meaning: any letter case, a
// run of spaces for one, a name short or long, a number without its leading zero, and any length of fraction.
import { ABSENT, TimeFields, type TimeScanner } from "./fields.js";
import { HALVES, MONTHS, WEEKDAYS } from "./names.js";
import { isNumber, type Letters, type PatternPart, parsePattern } from "./pattern.js";
import { isDigit, isLetter, LOWER, NO_MATCH, nameIndex, scanOffset, scanZone, ZERO } from "./scan-words.js";

const SPACE = 32;
/** What a fraction of so many digits is multiplied by to give nanoseconds. */
export const FRACTION_SCALES: readonly number[] = [1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1];

/** Gives where it stopped, or NO_MATCH. */
type Step = (text: string, start: number, end: number, fields: TimeFields) => number;

interface Dialect {
  /** Puts the pattern's own text into the form of the text to be read. */
  encode?(text: string): string;
  /** A `|` in an optional section stands between alternatives. Java has no such thing, so users' patterns do not. */
  readonly alternatives?: boolean;
}

export function patternScanner(pattern: string, dialect: Dialect = {}): TimeScanner {
  const whole = sequence(parsePattern(pattern.trim()), dialect);
  return (text, start, end, fields) => {
    fields.clear();
    fields.month = fields.day = ABSENT;
    return whole(text, start, end, fields) === end && completeDate(fields);
  };
}

/** False if optional sections left out so much that there is no date. */
function completeDate(fields: TimeFields): boolean {
  const { year, month, day, dayOfYear } = fields;
  if (month === ABSENT) fields.month = 1;
  if (day === ABSENT) fields.day = 1;
  return dayOfYear !== ABSENT || (day === ABSENT ? year : month) !== ABSENT;
}

function sequence(parts: readonly PatternPart[], dialect: Dialect): Step {
  const steps = parts.map((part, index): Step => {
    if (part.kind === "optional")
      return optional(alternativesIn(part.parts, dialect).map((inner) => sequence(inner, dialect)));
    if (part.kind === "text")
      return part.text === " " ? spaces(parts[index + 1]) : literal(dialect.encode?.(part.text) ?? part.text);
    const step = isNumber(part) ? number(part, parts, index) : word(part);
    return part.padding === 0 ? step : (text, at, end, fields) => step(text, skipSpaces(text, at, end), end, fields);
  });
  return (text, start, end, fields) => {
    let at = start;
    for (let index = 0; index < steps.length && at !== NO_MATCH; index++) {
      at = (steps[index] as Step)(text, at, end, fields);
    }
    return at;
  };
}

function alternativesIn(parts: readonly PatternPart[], dialect: Dialect): PatternPart[][] {
  const alternatives: PatternPart[][] = [[]];
  for (const part of parts) {
    if (dialect.alternatives && part.kind === "text" && part.text === "|") alternatives.push([]);
    else alternatives.at(-1)?.push(part);
  }
  return alternatives;
}

/** An optional section is tried on these first, so that one that fails part way leaves no trace. */
const TRIAL = /* @__PURE__ */ new TimeFields();

function optional(alternatives: readonly Step[]): Step {
  return (text, start, end, fields) => {
    // The offset is the one field that a later step looks at.
    const { offset } = fields;
    for (let index = 0; index < alternatives.length && start < end; index++) {
      const section = alternatives[index] as Step;
      TRIAL.offset = offset;
      const stop = section(text, start, end, TRIAL);
      if (stop !== NO_MATCH) return fields === TRIAL ? stop : section(text, start, end, fields);
    }
    TRIAL.offset = offset;
    return start;
  };
}

function skipSpaces(text: string, start: number, end: number): number {
  let at = start;
  while (at < end && text.charCodeAt(at) === SPACE) at++;
  return at;
}

/** Newer Javas and browsers write a narrow space before AM and PM. Here it is as a character, and as UTF-8. */
const NARROW_SPACES = ["\u202f", "\xe2\x80\xaf"];

function spaces(next: PatternPart | undefined): Step {
  if (next?.kind === "text" && next.text.startsWith(" ")) return (_, start) => start;
  return (text, start, end) => {
    const stop = skipSpaces(text, start, end);
    if (stop > start) return stop;
    if (start === end || text.charCodeAt(start) < 128) return NO_MATCH;
    const narrow = NARROW_SPACES.find((space) => text.startsWith(space, start));
    return narrow === undefined ? NO_MATCH : start + narrow.length;
  };
}

function literal(expected: string): Step {
  return (text, start, end) => {
    if (start + expected.length > end) return NO_MATCH;
    for (let index = 0; index < expected.length; index++) {
      const found = text.charCodeAt(start + index);
      const wanted = expected.charCodeAt(index);
      if (found !== wanted && !(isLetter(wanted) && (found ^ LOWER) === wanted)) return NO_MATCH;
    }
    return start + expected.length;
  };
}

/** The fewest and the most digits. Numbers that touch are told apart by the pattern's widths. */
function widths({ letter, count }: Letters, touches: boolean, follows: boolean): [number, number] {
  if (letter === "y" || letter === "u") return count === 2 ? [2, 2] : [Math.max(count, 4), Math.max(count, 4)];
  if (letter === "S" && !touches) return [1, 9];
  if (follows || (touches && count > 1)) return [count, count];
  if (letter === "m" || letter === "s") return [count, 2];
  return [1, "Sn".includes(letter) ? 9 : letter === "D" ? 3 : 2];
}

function number(part: Letters, parts: readonly PatternPart[], index: number): Step {
  let reserved = 0;
  for (const later of parts.slice(index + 1)) {
    if (!isNumber(later) || later.padding > 0) break;
    reserved += widths(later, true, true)[0];
  }
  const [fewest, most] = widths(part, reserved > 0, part.padding === 0 && isNumber(parts[index - 1]));
  const store = storeFor(part);
  return (text, start, end, fields) => {
    let stop = start;
    while (stop < end && stop - start < most + reserved && isDigit(text.charCodeAt(stop))) stop++;
    stop -= reserved;
    if (stop - start < fewest) return NO_MATCH;
    let value = 0;
    for (let at = start; at < stop; at++) value = value * 10 + text.charCodeAt(at) - ZERO;
    store(fields, value, stop - start);
    return stop;
  };
}

const NO_SUCH_HOUR = 99;

/** A year of two digits is in the hundred from this one, as in POSIX. Java's begin in 2000, which makes 99 a future year. */
export const FIRST_SHORT_YEAR = 1969;

function fullYear(twoDigits: number): number {
  return twoDigits + (1900 + twoDigits < FIRST_SHORT_YEAR ? 2000 : 1900);
}

function storeFor({ letter, count }: Letters): (fields: TimeFields, value: number, digits: number) => unknown {
  switch (letter) {
    case "y":
    case "u":
      return (fields, value) => (fields.year = count === 2 ? fullYear(value) : value);
    case "M":
    case "L":
      return (fields, value) => (fields.month = value);
    case "d":
      return (fields, value) => (fields.day = value);
    case "D":
      return (fields, value) => (fields.dayOfYear = value);
    case "k":
      return (fields, value) => (fields.hour = value === 24 ? 0 : value);
    case "K":
      return (fields, value) => (fields.hour = value < 12 ? value : NO_SUCH_HOUR);
    case "m":
      return (fields, value) => (fields.minute = value);
    case "s":
      return (fields, value) => (fields.second = value);
    case "S":
      return (fields, value, digits) => (fields.nanos = value * (FRACTION_SCALES[digits] as number));
    case "n":
      return (fields, value) => (fields.nanos = value);
    default:
      return (fields, value) => (fields.hour = value);
  }
}

function word({ letter, count }: Letters): Step {
  if ("zVO".includes(letter) || (letter === "Z" && count === 4)) return scanZone;
  if ("XxZ".includes(letter)) return scanOffset;
  if (letter === "a") return name(HALVES, 2, (fields, index) => (fields.half = index));
  if (letter === "E") return name(WEEKDAYS, 3, (fields, index) => (fields.weekday = index + 1));
  return name(MONTHS, 3, (fields, index) => (fields.month = index + 1));
}

function name(names: readonly string[], shortest: number, store: (fields: TimeFields, index: number) => unknown): Step {
  return (text, start, end, fields) => {
    const index = start + shortest <= end ? nameIndex(names, text, start, start + shortest) : NO_MATCH;
    if (index === NO_MATCH) return NO_MATCH;
    store(fields, index);
    const whole = start + (names[index] as string).length;
    if (whole <= end && nameIndex(names, text, start, whole) === index) return whole;
    const isSept =
      names[index] === "September" && start + 4 <= end && nameIndex(names, text, start, start + 4) === index;
    return start + (isSept ? 4 : shortest);
  };
}
