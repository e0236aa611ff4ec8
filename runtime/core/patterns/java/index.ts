import { MAX_PATTERN_LENGTH, MAX_PATTERN_PARTS, MAX_PATTERN_RANGES } from "../limits.js";
import { checkGroups } from "./check-groups.js";
import { readPattern } from "./read-pattern.js";
import { type ParsedPattern, PatternError, type PatternNode } from "./syntax.js";
import { sumOver } from "./tree.js";

function partCount(node: PatternNode): number {
  const counted = node.kind === "repeat" && node.parts[0].kind !== "set";
  const copies = counted ? Math.max(1, Number.isFinite(node.max) ? node.max : node.min + 1) : 1;
  return 1 + copies * sumOver(node, partCount);
}

function rangeCount(node: PatternNode): number {
  return node.kind === "set" ? node.set.length : sumOver(node, rangeCount);
}

/** Reads a Java pattern. What cannot keep its meaning is refused by name, with a PatternError. */
export function parsePattern(source: string, flags: string = ""): ParsedPattern {
  if (source.length > MAX_PATTERN_LENGTH)
    throw new PatternError(`the pattern is over ${MAX_PATTERN_LENGTH} characters long`);
  const pattern = readPattern(source, flags);
  if (rangeCount(pattern.root) > MAX_PATTERN_RANGES)
    throw new PatternError("the pattern's Unicode classes make it too large");
  if (partCount(pattern.root) > MAX_PATTERN_PARTS)
    throw new PatternError("the counts of the pattern's groups make it too large", "repeat them with * or + instead");
  checkGroups(pattern.root);
  return pattern;
}
