// Questions about a pattern's tree.
import type { PatternNode } from "./syntax.js";

export function partsOf(node: PatternNode): readonly PatternNode[] {
  return "parts" in node ? node.parts : [];
}

export function some(node: PatternNode, test: (node: PatternNode) => boolean): boolean {
  return test(node) || partsOf(node).some((part) => some(part, test));
}

export function canBeEmpty(node: PatternNode): boolean {
  if (node.kind === "set") return false;
  if (node.kind === "choice") return node.parts.some(canBeEmpty);
  return node.kind === "look" || (node.kind === "repeat" && node.min === 0) || partsOf(node).every(canBeEmpty);
}

export function sumOver(node: PatternNode, measure: (part: PatternNode) => number): number {
  return partsOf(node).reduce((sum, part) => sum + measure(part), 0);
}

/** At least as many characters as it can match. */
export function longestMatch(node: PatternNode): number {
  if (node.kind === "set") return 1;
  if (node.kind === "reference") return Number.POSITIVE_INFINITY;
  const inner = node.kind === "look" ? 0 : sumOver(node, longestMatch);
  // Nothing, however often, is nothing.
  return node.kind === "repeat" ? inner * node.max || 0 : inner;
}

/** Whether every match is at the start of the text. */
export function isAnchored(node: PatternNode): boolean {
  if (node.kind === "anchor") return node.anchor === "start";
  if (node.kind === "choice") return node.parts.every(isAnchored);
  const [first] = partsOf(node);
  return (node.kind === "sequence" || node.kind === "capture") && first !== undefined && isAnchored(first);
}
