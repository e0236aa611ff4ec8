// Java's patterns in JavaScript. What cannot keep its meaning is refused by name.
import type { PatternSources } from "../../../runtime/patterns/event-pattern.js";
import { MAX_PATTERN_LENGTH } from "../../limits.js";
import { checkGroups, mayRunAway } from "./analyse.js";
import { readPattern } from "./read-pattern.js";
import { PatternError } from "./syntax.js";
import { withoutLargeCounts } from "./unroll.js";
import { writePattern } from "./write-pattern.js";

export { PatternError };

/** Each class such as \p{L} is spelt out in thousands of characters. */
const MAX_TRANSLATED_LENGTH = 500_000;

export interface Translation {
  readonly sources: PatternSources;
  readonly groupCount: number;
  readonly mayRunAway: boolean;
}

export function translatePattern(java: string): Translation {
  if (java.length > MAX_PATTERN_LENGTH)
    throw new PatternError(`the pattern is over ${MAX_PATTERN_LENGTH} characters long`);
  const { root: written, groupCount } = readPattern(java);
  checkGroups(written);
  const root = withoutLargeCounts(written);
  const sources = { basic: writePattern(root, false), astral: writePattern(root, true) };
  if (sources.astral.length > MAX_TRANSLATED_LENGTH)
    throw new PatternError("the pattern's Unicode classes make it too large");
  return { sources, groupCount, mayRunAway: mayRunAway(root, sources.basic) };
}
