import { PatternError } from "../patterns/java/syntax.js";
import { MAX_COLUMN_PATTERN_LENGTH, stepBudget } from "../patterns/limits.js";
import type { Groups } from "../patterns/text-pattern.js";
import { TextPattern, tooManySteps } from "../patterns/text-pattern.js";
import { excerpt, plural } from "../printable.js";
import type { Fault } from "../values/fault.js";
import { MAX_COMPUTED_LENGTH, textTooLong } from "./growth.js";
import { Problem } from "./problem.js";
import { Recent } from "./recent.js";

type Pattern = TextPattern | Problem;

function readColumnPattern(source: string, flags: string): Pattern {
  if (source.length > MAX_COLUMN_PATTERN_LENGTH) {
    const message = `the pattern is over ${MAX_COLUMN_PATTERN_LENGTH} characters long`;
    return new Problem(1, message, "write it in the query, where it may be longer");
  }
  try {
    return new TextPattern(source, flags);
  } catch (error) {
    if (!(error instanceof PatternError)) throw error;
    return new Problem(1, `in ${excerpt(source)}, ${error.message}`, error.hint ?? "correct the pattern");
  }
}

/** For patterns that come from a column. */
export function patternReader(flags: string): Recent<Pattern> {
  return new Recent((source) => readColumnPattern(source, flags));
}

export function matchesPattern<F>(text: string, pattern: Pattern, fault: Fault<F>): boolean | F {
  return pattern instanceof Problem ? pattern.raise(fault) : (pattern.test(text) ?? tooManySteps(text, fault));
}

export function missingGroup(group: number, groupCount: number): Problem | undefined {
  if (group >= 0 && group <= groupCount) return undefined;
  const message = `there is no group ${group}, since the pattern has ${plural(groupCount, "group")}`;
  return new Problem(2, message, "count each (...) from 1; 0 is the whole match");
}

export function extractGroup<F>(text: string, pattern: Pattern, group: number, fault: Fault<F>): string | null | F {
  if (pattern instanceof Problem) return pattern.raise(fault);
  const problem = missingGroup(group, pattern.groupCount);
  if (problem !== undefined) return problem.raise(fault);
  const groups = pattern.exec(text);
  return groups === undefined ? tooManySteps(text, fault) : (groups?.[group] ?? null);
}

/** Plain texts, and the numbers of groups: `\1` to `\9`, and `\&` for the whole match. `\\` is a backslash. */
export function readReplacement(replacement: string): (string | number)[] {
  if (!replacement.includes("\\")) return [replacement];
  return replacement
    .split(/\\([1-9&\\])/)
    .map((piece, index) => (index % 2 === 0 || piece === "\\" ? piece : Number(piece.replace("&", "0"))));
}

export function replaceMatches<F>(
  text: string,
  pattern: Pattern,
  replacement: string,
  all: boolean,
  fault: Fault<F>,
): string | F {
  if (pattern instanceof Problem) return pattern.raise(fault);
  const pieces = readReplacement(replacement);
  let result = "";
  let copied = 0;
  let stepsLeft = stepBudget(text.length);
  const ended = pattern.each(text, (groups, start, end) => {
    result += text.slice(copied, start);
    for (const piece of pieces) {
      if (result.length > MAX_COMPUTED_LENGTH) return false;
      result += typeof piece === "string" ? piece : (groups[piece] ?? "");
    }
    copied = end;
    stepsLeft -= pieces.length + groups.length;
    return all && stepsLeft >= 0;
  });
  if (!ended || stepsLeft < 0) return tooManySteps(text, fault);
  return result.length + text.length - copied > MAX_COMPUTED_LENGTH ? textTooLong(fault) : result + text.slice(copied);
}

/** The groups of the first match, or the whole match if the pattern has none. */
export function groupsOfMatch<F>(
  text: string,
  pattern: Pattern,
  fault: Fault<F>,
): readonly (string | null)[] | null | F {
  if (pattern instanceof Problem) return pattern.raise(fault);
  const groups = pattern.exec(text);
  if (groups === undefined) return tooManySteps(text, fault);
  return groups && Array.from(groups.slice(pattern.groupCount === 0 ? 0 : 1), (group) => group ?? null);
}

export function firstGroupOfMatch<F>(text: string, pattern: Pattern, fault: Fault<F>): string | null | F {
  return extractGroup(text, pattern, pattern instanceof Problem ? 0 : Math.min(pattern.groupCount, 1), fault);
}

export function extractGroups<F>(
  text: string,
  pattern: Pattern,
  group: number,
  fault: Fault<F>,
): readonly (string | null)[] | F {
  if (pattern instanceof Problem) return pattern.raise(fault);
  const problem = missingGroup(group, pattern.groupCount);
  if (problem !== undefined) return problem.raise(fault);
  const found: (string | null)[] = [];
  const ended = eachMatch(text, pattern, (groups) => found.push(groups[group] ?? null));
  return ended ? found : tooManySteps(text, fault);
}

export function countMatches<F>(text: string, pattern: Pattern, fault: Fault<F>): number | F {
  if (pattern instanceof Problem) return pattern.raise(fault);
  let count = 0;
  return eachMatch(text, pattern, () => count++) ? count : tooManySteps(text, fault);
}

/** An empty match does not split at either end of the text, or straight after another match. */
export function splitAtMatches<F>(text: string, pattern: Pattern, fault: Fault<F>): readonly string[] | F {
  if (pattern instanceof Problem) return pattern.raise(fault);
  const parts: string[] = [];
  let copied = 0;
  const ended = eachMatch(text, pattern, (_, start, end) => {
    if (start === text.length || end === copied) return;
    parts.push(text.slice(copied, start));
    copied = end;
  });
  return ended ? [...parts, text.slice(copied)] : tooManySteps(text, fault);
}

/** False if the matches took too many steps. */
function eachMatch(
  text: string,
  pattern: TextPattern,
  visit: (groups: Groups, start: number, end: number) => unknown,
): boolean {
  let stepsLeft = stepBudget(text.length);
  const ended = pattern.each(text, (groups, start, end) => {
    visit(groups, start, end);
    stepsLeft -= groups.length;
    return stepsLeft >= 0;
  });
  return ended && stepsLeft >= 0;
}
