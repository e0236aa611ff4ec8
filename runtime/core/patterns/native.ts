// V8's engine, for the texts on which it provably stays within the budget of steps.
import { splitsPair } from "../functions/code-points.js";
import { hasMember } from "./java/character-set.js";
import type { PatternNode } from "./java/syntax.js";
import { some } from "./java/tree.js";
import { StepBound } from "./step-bound.js";
import { writePattern } from "./write-pattern.js";

const MOST_STAGES = 50;

function partsInTurn(node: PatternNode): readonly PatternNode[] {
  return node.kind === "sequence" ? node.parts.flatMap(partsInTurn) : [node];
}

/** Such as `.*` or `[^"]+`, which cross words. */
export function isFreeText(node: PatternNode, across: string = " "): boolean {
  if (node.kind !== "repeat" || Number.isFinite(node.max)) return false;
  const [part] = node.parts;
  return part.kind === "set" && [across, "x"].every((mark) => hasMember(part.set, mark.charCodeAt(0)));
}

/** The pattern cut before each stretch of free text. */
export function stagesOf(root: PatternNode): PatternNode[] {
  const stages: PatternNode[][] = [[]];
  for (const part of partsInTurn(root)) {
    if (stages.length < MOST_STAGES && some(part, (node) => isFreeText(node))) stages.push([]);
    stages.at(-1)?.push(part);
  }
  return stages.map((parts) => ({ kind: "sequence", parts }));
}

/**
 * Matches its stages in turn, and never goes back into one that has matched, so that their costs add up rather than
 * multiply. If a later stage fails, there is no answer. With one stage it is the plain pattern.
 */
export class NativePattern {
  private readonly bounds: readonly StepBound[];
  private provenLength = -1;
  private regExp: RegExp | undefined;

  constructor(private readonly stages: readonly PatternNode[]) {
    this.bounds = stages.map((stage, index) => new StepBound(stage, index === 0, stages.length));
  }

  /** Gives null if there is no match, and undefined if V8 cannot be trusted to finish on this text. */
  exec(text: string, from: number): RegExpExecArray | null | undefined {
    if (text.length > this.provenLength) {
      for (const bound of this.bounds) if (!bound.holdsFor(text.length)) return undefined;
      this.provenLength = text.length;
    }
    let match: RegExpExecArray | null;
    try {
      this.regExp ??= this.compile();
      this.regExp.lastIndex = from;
      match = this.regExp.exec(text);
    } catch {
      // V8 has limits of its own, on a pattern's size and on its stack.
      return undefined;
    }
    if (match === null) return null;
    // V8 can find an empty match between the halves of a pair.
    if (splitsPair(text, match.index)) return undefined;
    return this.stages.length === 1 || match.pop() !== undefined ? match : undefined;
  }

  /** `a(?:b(?:c()|)|)`, whose last group shows that every stage matched. */
  private compile(): RegExp {
    const sources = this.stages.map(writePattern);
    const ending = sources.length === 1 ? "" : `()${"|)".repeat(sources.length - 1)}`;
    return new RegExp(sources.join("(?:") + ending, "gu");
  }
}
