import { PatternError, type PatternNode } from "./syntax.js";

/** V8's linear-time engine copies a repeat's body once for each count, up to this many copies. */
export const MOST_COPIES = 16;

function partsOf(node: PatternNode): readonly PatternNode[] {
  return "parts" in node ? node.parts : [];
}

function some(node: PatternNode, test: (node: PatternNode) => boolean): boolean {
  return test(node) || partsOf(node).some((part) => some(part, test));
}

function canBeEmpty(node: PatternNode): boolean {
  if (node.kind === "set") return false;
  if (node.kind === "choice") return node.parts.some(canBeEmpty);
  return node.kind === "look" || (node.kind === "repeat" && node.min === 0) || partsOf(node).every(canBeEmpty);
}

/** Java ends a repeat at an empty turn, and JavaScript tries the turn again. It shows in groups, and in what is tried first. */
function differsWhenEmpty(node: PatternNode): boolean {
  return node.kind === "capture" || node.kind === "choice" || (node.kind === "repeat" && node.lazy);
}

/** Refuses the patterns in which JavaScript would give a group other text than Java does. */
export function checkGroups(root: PatternNode): void {
  const certain = new Set<number>();
  function visit(
    node: PatternNode,
    optional: boolean,
    repeated: "no" | "every time" | "at times",
    looking: boolean,
  ): void {
    if (node.kind === "reference" && !certain.has(node.number)) {
      throw new PatternError("the pattern refers back to a group that may have taken no part, which is not supported");
    }
    if (node.kind === "capture" && repeated === "at times") {
      throw new PatternError(
        `group ${node.number} is optional inside a repeat, which is not supported`,
        "make it (?:...), or move it out of the repeat",
      );
    }
    // Java keeps what a look-around captured on a path that it then gave up.
    if (node.kind === "capture" && optional && looking) {
      throw new PatternError(
        `group ${node.number} is optional and inside a look-around, which is not supported`,
        "make it (?:...)",
      );
    }
    const loops = node.kind === "repeat" && node.max > 1;
    if (loops && canBeEmpty(node.parts[0]) && some(node.parts[0], differsWhenEmpty)) {
      throw new PatternError(
        "the pattern repeats a group that can be empty, which is not supported",
        "put the repeat inside the group",
      );
    }
    const skips =
      node.kind === "choice" ||
      (node.kind === "repeat" && node.min === 0) ||
      (node.kind === "look" && node.opening.endsWith("!"));
    const inner = skips && repeated !== "no" ? "at times" : loops && repeated === "no" ? "every time" : repeated;
    for (const part of partsOf(node)) visit(part, optional || skips, inner, looking || node.kind === "look");
    if (node.kind === "capture" && !optional) certain.add(node.number);
  }
  visit(root, false, "no", false);
}

export function hasCapture(node: PatternNode): boolean {
  return some(node, ({ kind }) => kind === "capture");
}

export function copies(node: PatternNode): number {
  const own = node.kind !== "repeat" ? 1 : node.max === Number.POSITIVE_INFINITY ? node.min + 1 : node.max;
  return own * partsOf(node).reduce((most, part) => Math.max(most, copies(part)), 1);
}

function unboundedRepeats(node: PatternNode): number {
  const own = Number(node.kind === "repeat" && node.max === Number.POSITIVE_INFINITY);
  return partsOf(node).reduce((sum, part) => sum + unboundedRepeats(part), own);
}

/** Whether it can backtrack a great deal, with no linear-time engine to fall back on. */
export function mayRunAway(root: PatternNode, source: string): boolean {
  const hasChoices = (node: PatternNode): boolean =>
    node.kind === "choice" || (node.kind === "repeat" && node.min < node.max);
  const nests = some(root, (node) => node.kind === "repeat" && node.max > 3 && some(node.parts[0], hasChoices));
  return (
    (nests || unboundedRepeats(root) >= 3) && (copies(root) > MOST_COPIES || /\(\?(?:<?[=!]|:\\[1-9])/.test(source))
  );
}
