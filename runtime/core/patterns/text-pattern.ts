import { placeAfter } from "../functions/code-points.js";
import { excerpt } from "../printable.js";
import type { Fault } from "../values/fault.js";
import { Backtracker } from "./backtracker.js";
import { parsePattern } from "./java/index.js";
import type { ParsedPattern } from "./java/syntax.js";
import { NativePattern, stagesOf } from "./native.js";
import { buildProgram } from "./program.js";

/** The whole match, and then each group, which is undefined if it took no part. */
export type Groups = readonly (string | undefined)[];

/** For when a pattern has given up. */
export function tooManySteps<F>(text: string, fault: Fault<F>): F {
  return fault.raise(
    `the pattern takes too many steps on ${excerpt(text)}`,
    "Start it with ^, and let each part match in only one way, as [^ ]* does before a space.",
  );
}

/**
 * A Java pattern that no text can make run away. V8 matches the texts on which it provably stays within the budget
 * of steps, and the Backtracker the rest. Each method gives undefined if that spent the budget without an answer.
 */
export class TextPattern {
  readonly groupCount: number;
  private readonly parsed: ParsedPattern;
  private readonly whole: NativePattern;
  /** For texts too long for the whole. A line of the expected form seldom needs to go back a stage. */
  private readonly staged: NativePattern | undefined;
  private backtracker: Backtracker | undefined;

  /** Throws a PatternError if the pattern is not one that the compiler accepts. */
  constructor(source: string, flags: string = "") {
    this.parsed = parsePattern(source, flags);
    this.groupCount = this.parsed.groupCount;
    const stages = stagesOf(this.parsed.root);
    this.whole = new NativePattern([this.parsed.root]);
    this.staged = stages.length > 1 ? new NativePattern(stages) : undefined;
  }

  test(text: string): boolean | undefined {
    const match = this.execNatively(text, 0);
    return match === undefined ? this.open(text).search(0) : match !== null;
  }

  /** The first match, or null if there is none. */
  exec(text: string): Groups | null | undefined {
    const match = this.execNatively(text, 0);
    if (match !== undefined) return match;
    const backtracker = this.open(text);
    const found = backtracker.search(0);
    return found === false ? null : found && this.groupsOf(text, backtracker);
  }

  /** Visits the matches in turn, for as long as `visit` gives true. False if it gave up. */
  each(text: string, visit: (groups: Groups, start: number, end: number) => boolean): boolean {
    let backtracker: Backtracker | undefined;
    for (let from = 0; from <= text.length; ) {
      let groups: Groups | null | undefined = backtracker === undefined ? this.execNatively(text, from) : undefined;
      let start = (groups as RegExpExecArray | null | undefined)?.index ?? 0;
      if (groups === undefined) {
        backtracker ??= this.open(text);
        const found = backtracker.search(from);
        if (found === undefined) return false;
        groups = found ? this.groupsOf(text, backtracker) : null;
        start = backtracker.slots[0] as number;
      }
      if (groups === null) break;
      const end = start + (groups[0] as string).length;
      if (!visit(groups, start, end)) break;
      from = end > start ? end : placeAfter(text, end);
    }
    return true;
  }

  /** Undefined if the Backtracker must answer. */
  private execNatively(text: string, from: number): RegExpExecArray | null | undefined {
    const match = this.whole.exec(text, from);
    // The bound of the stages is for one search.
    return match === undefined && from === 0 ? this.staged?.exec(text, from) : match;
  }

  private open(text: string): Backtracker {
    this.backtracker ??= new Backtracker(buildProgram(this.parsed));
    this.backtracker.open(text);
    return this.backtracker;
  }

  private groupsOf(text: string, { slots }: Backtracker): Groups {
    const groups: (string | undefined)[] = [];
    for (let slot = 0; slot <= 2 * this.groupCount; slot += 2) {
      groups.push(slots[slot] === -1 ? undefined : text.slice(slots[slot], slots[slot + 1]));
    }
    return groups;
  }
}
