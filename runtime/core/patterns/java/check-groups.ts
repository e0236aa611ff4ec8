import { PatternError, type PatternNode } from "./syntax.js";
import { canBeEmpty, partsOf, some } from "./tree.js";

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
    if (node.kind === "capture" && (optional || repeated !== "no") && looking) {
      throw new PatternError(
        `group ${node.number} is ${optional ? "optional" : "repeated"} and inside a look-around, which is not supported`,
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
      node.kind === "choice" || (node.kind === "repeat" && node.min === 0) || (node.kind === "look" && node.negated);
    const inner = skips && repeated !== "no" ? "at times" : loops && repeated === "no" ? "every time" : repeated;
    for (const part of partsOf(node)) visit(part, optional || skips, inner, looking || node.kind === "look");
    if (node.kind === "capture" && !optional) certain.add(node.number);
  }
  visit(root, false, "no", false);
}
