import { placeAfter, placeBefore } from "../functions/code-points.js";
import { toLowerCase } from "../functions/letter-case.js";
import { Problem } from "../functions/problem.js";
import { Recent } from "../functions/recent.js";
import { findText } from "../functions/search.js";
import { excerpt } from "../printable.js";
import type { Fault } from "../values/fault.js";
import { codePointCount } from "../values/string.js";
import { MAX_PATTERN_LENGTH, stepBudget } from "./limits.js";

/** What lies between two `%`: plain texts, with a `_` between each and the next. */
export type Stretch = readonly string[];

export function readLike(pattern: string, escapeMark: string, ignoresCase: boolean): Stretch[] | Problem {
  if (escapeMark.length > 2 || codePointCount(escapeMark) > 1) {
    return new Problem(2, `the escape ${excerpt(escapeMark)} is not one character`, "give one, or '' for none");
  }
  if (pattern.length > MAX_PATTERN_LENGTH) {
    const problem = `the pattern is over ${MAX_PATTERN_LENGTH} characters long`;
    return new Problem(1, problem, "look for plain text with strpos()");
  }
  const stretches: string[][] = [[]];
  let [plain, escaped] = ["", false];
  const endPlain = (): void => {
    stretches.at(-1)?.push(ignoresCase ? toLowerCase(plain) : plain);
    plain = "";
  };
  for (const character of pattern) {
    const special: boolean = !escaped && (character === escapeMark || character === "%" || character === "_");
    escaped = special && character === escapeMark;
    if (!special) plain += character;
    else if (!escaped) endPlain();
    if (special && !escaped && character === "%") stretches.push([]);
  }
  endPlain();
  if (!escaped) return stretches;
  const problem = `the pattern ${excerpt(pattern)} ends in its escape character`;
  return new Problem(1, problem, "double that character, or choose another with ESCAPE");
}

/** Where the stretch ends if it starts at `start`, or -1. */
function endOf(stretch: Stretch, text: string, start: number): number {
  let at = start;
  for (let index = 0; index < stretch.length; index++) {
    const plain = stretch[index] as string;
    if (index > 0) at = placeAfter(text, at);
    if (at > text.length || !text.startsWith(plain, at)) return -1;
    at += plain.length;
  }
  return at;
}

/** Where the stretch starts if it ends the text, or below 0. */
function startOfLast(stretch: Stretch, text: string): number {
  let at = text.length;
  for (let index = stretch.length - 1; index >= 0; index--) {
    const plain = stretch[index] as string;
    if (at < 0 || !text.endsWith(plain, at)) return -1;
    at -= plain.length;
    if (index > 0) at = placeBefore(text, at);
  }
  return at;
}

function endOfFirst(stretch: Stretch, text: string, from: number): number {
  for (let start = from; start <= text.length; start = placeAfter(text, start)) {
    start = findText(text, stretch[0] as string, start);
    if (start < 0) break;
    const end = endOf(stretch, text, start);
    if (end >= 0) return end;
  }
  return -1;
}

/** A stretch has a fixed number of characters, so its first place is its best, and nothing is tried twice. */
function matches(stretches: readonly Stretch[], text: string): boolean {
  const last = stretches.length - 1;
  let at = endOf(stretches[0] as Stretch, text, 0);
  if (last === 0) return at === text.length;
  for (let index = 1; index < last && at >= 0; index++) at = endOfFirst(stretches[index] as Stretch, text, at);
  return at >= 0 && startOfLast(stretches[last] as Stretch, text) >= at;
}

/** A constant pattern of LIKE or ILIKE, which the compiler has checked. */
export class LikePattern {
  private readonly stretches: readonly Stretch[];

  constructor(
    pattern: string,
    escapeMark: string,
    private readonly ignoresCase: boolean,
  ) {
    this.stretches = readLike(pattern, escapeMark, ignoresCase) as Stretch[];
  }

  test(text: string): boolean {
    return matches(this.stretches, this.ignoresCase ? toLowerCase(text) : text);
  }
}

/** The most steps that a character of the text can cost. */
function costOf(stretches: readonly Stretch[]): number {
  const searched = stretches.slice(1, -1).filter((stretch) => stretch.length > 1);
  return Math.max(1, ...searched.map((stretch) => stretch.join("_").length));
}

/** LIKE with a pattern that is not a constant. */
export class LikePatterns {
  private readonly patterns: Recent<{ stretches: Stretch[]; cost: number } | Problem>;

  constructor(
    escapeMark: string,
    private readonly ignoresCase: boolean,
  ) {
    this.patterns = new Recent((pattern) => {
      const stretches = readLike(pattern, escapeMark, ignoresCase);
      return stretches instanceof Problem ? stretches : { stretches, cost: costOf(stretches) };
    });
  }

  test<F>(text: string, pattern: string, fault: Fault<F>): boolean | F {
    const read = this.patterns.get(pattern);
    if (read instanceof Problem) return read.raise(fault);
    if (read.cost * text.length > stepBudget(text.length)) {
      return fault.raise(`the pattern ${excerpt(pattern)} is too long for a text this long`, "Shorten one of them.");
    }
    return matches(read.stretches, this.ignoresCase ? toLowerCase(text) : text);
  }
}
