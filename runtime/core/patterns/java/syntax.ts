import { MAX_PATTERN_DEPTH } from "../limits.js";
import type { CharacterSet } from "./character-set.js";

/** `end` is Java's `$`: the end, or just before a line ending that is at the end. */
export type Anchor = "start" | "end" | "veryEnd" | "lineStart" | "lineEnd" | "boundary" | "noBoundary";

export type PatternNode =
  | { readonly kind: "set"; readonly set: CharacterSet }
  | { readonly kind: "sequence" | "choice"; readonly parts: readonly PatternNode[] }
  | { readonly kind: "capture"; readonly number: number; readonly parts: readonly [PatternNode] }
  | {
      readonly kind: "look";
      readonly behind: boolean;
      readonly negated: boolean;
      readonly parts: readonly [PatternNode];
    }
  | {
      readonly kind: "repeat";
      readonly min: number;
      readonly max: number;
      readonly lazy: boolean;
      readonly parts: readonly [PatternNode];
    }
  | { readonly kind: "reference"; readonly number: number }
  | { readonly kind: "anchor"; readonly anchor: Anchor };

export type NodeOf<Kind extends PatternNode["kind"]> = PatternNode & { readonly kind: Kind };

export interface ParsedPattern {
  readonly root: PatternNode;
  readonly groupCount: number;
  /** The number of each named group. */
  readonly groupNumbers: ReadonlyMap<string, number>;
}

export class PatternError extends Error {
  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** A place in a pattern's text. */
export class PatternText {
  position = 0;
  private depth = 0;

  constructor(private readonly text: string) {}

  /** Takes what the sticky pattern matches here, if it does. */
  take(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.position;
    const match = pattern.exec(this.text) ?? undefined;
    this.position += match?.[0].length ?? 0;
    return match;
  }

  nested<T>(read: () => T): T {
    if (++this.depth > MAX_PATTERN_DEPTH) this.fail(`is nested over ${MAX_PATTERN_DEPTH} deep`);
    const result = read();
    this.depth--;
    return result;
  }

  fail(problem: string, hint?: string): never {
    throw new PatternError(`the pattern ${problem}, near its character ${Math.max(this.position, 1)}`, hint);
  }

  refuse(feature: string, hint?: string): never {
    return this.fail(`uses ${feature}, which is not supported`, hint);
  }
}
