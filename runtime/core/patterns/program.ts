// A pattern as a graph of instructions, for the Backtracker.
import { type CharacterSet, hasMember } from "./java/character-set.js";
import type { Anchor, NodeOf, ParsedPattern, PatternNode } from "./java/syntax.js";
import { canBeEmpty, isAnchored, longestMatch, some } from "./java/tree.js";
import { ANCHOR_SOURCES } from "./write-pattern.js";

export const ACCEPT = 0;
/** One character of `set`. */
export const CHARACTER = 1;
/** From `min` to `max` characters of `set`: as many as can be, or as few. */
export const GREEDY_RUN = 2;
export const LAZY_RUN = 3;
/** Goes to `next`, and if that fails, to `other`. */
export const FORK = 4;
/** Notes the place in `slot`. */
export const SAVE = 5;
/** Fails unless the place has moved since `slot` was noted, so that an empty turn is not repeated for ever. */
export const PROGRESS = 6;
/** Fails unless `anchor` holds here. */
const ANCHOR = 7;
/** Fails if whether `other` matches here, or ends here within `max` characters, is `negated`. */
export const LOOK_AHEAD = 8;
const LOOK_BEHIND = 9;
/** The text between `slot` and the slot after it. */
export const REFERENCE = 10;

const NO_TABLE = new Uint8Array(0);

/** All kinds have one shape, which keeps the Backtracker's loop fast. */
export class Instruction {
  other: Instruction = this;
  set: CharacterSet = [];
  /** The set's members below 256. */
  table: Uint8Array = NO_TABLE;
  min = 0;
  max = 0;
  slot = 0;
  negated = false;
  anchor: RegExp | undefined;
  /** The instruction's row in the table of visits, or -1 if the rest of the match depends on more than the place. */
  row = -1;
  next: Instruction;

  constructor(
    readonly id: number,
    readonly operation: number,
    next?: Instruction,
  ) {
    this.next = next ?? this;
  }
}

export interface Program {
  readonly start: Instruction;
  /** By id. */
  readonly instructions: readonly Instruction[];
  readonly anchored: boolean;
  /** Group n lies between slots 2n and 2n + 1. Those of PROGRESS come after the groups'. */
  readonly slotCount: number;
  readonly rowCount: number;
}

/** No text is this long, and it keeps counts small integers. */
export const UNBOUNDED = 2 ** 30 - 1;

export function buildProgram({ root, groupCount }: ParsedPattern): Program {
  const instructions: Instruction[] = [];
  const tables = new Map<CharacterSet, Uint8Array>();
  const anchors = new Map<Anchor, RegExp>();
  let slotCount = 2 * groupCount + 2;
  let rowCount = 0;
  let remembers = !some(root, ({ kind }) => kind === "reference");

  function add(operation: number, next?: Instruction, fields?: Partial<Instruction>): Instruction {
    const instruction = Object.assign(new Instruction(instructions.length, operation, next), fields);
    if (remembers && [GREEDY_RUN, LAZY_RUN, FORK].includes(operation)) instruction.row = rowCount++;
    instructions.push(instruction);
    return instruction;
  }

  function members(set: CharacterSet): Partial<Instruction> {
    const table = tables.get(set) ?? new Uint8Array(256).map((_, point) => Number(hasMember(set, point)));
    tables.set(set, table);
    return { set, table };
  }

  function repeat({ min, max, lazy, parts: [part] }: NodeOf<"repeat">, next: Instruction): Instruction {
    if (part.kind === "set") {
      return add(lazy ? LAZY_RUN : GREEDY_RUN, next, { ...members(part.set), min, max: Math.min(max, UNBOUNDED) });
    }
    const ways = (turn: Instruction): Partial<Instruction> => (lazy ? { other: turn } : { next: turn, other: next });
    let entry = next;
    if (Number.isFinite(max)) {
      for (let count = min; count < max; count++) entry = add(FORK, next, ways(build(part, entry)));
    } else {
      entry = add(FORK, next);
      Object.assign(entry, ways(canBeEmpty(part) ? progressing(part, entry) : build(part, entry)));
    }
    for (let count = 0; count < min; count++) entry = build(part, entry);
    return entry;
  }

  function progressing(part: PatternNode, next: Instruction): Instruction {
    const slot = slotCount++;
    return add(SAVE, build(part, add(PROGRESS, next, { slot })), { slot });
  }

  function look({ behind, negated, parts: [part] }: NodeOf<"look">, next: Instruction): Instruction {
    // A place that one look has passed through, and succeeded, must stay open to the next.
    const outer = remembers;
    remembers = false;
    const other = build(part, add(ACCEPT));
    remembers = outer;
    return add(behind ? LOOK_BEHIND : LOOK_AHEAD, next, {
      other,
      negated,
      max: Math.min(longestMatch(part), UNBOUNDED),
    });
  }

  function build(node: PatternNode, next: Instruction): Instruction {
    switch (node.kind) {
      case "set":
        return add(CHARACTER, next, members(node.set));
      case "sequence":
        return node.parts.reduceRight((rest, part) => build(part, rest), next);
      case "choice":
        return node.parts.map((part) => build(part, next)).reduceRight((other, first) => add(FORK, first, { other }));
      case "capture": {
        const slot = 2 * node.number;
        return add(SAVE, build(node.parts[0], add(SAVE, next, { slot: slot + 1 })), { slot });
      }
      case "look":
        return look(node, next);
      case "reference":
        return add(REFERENCE, next, { slot: 2 * node.number });
      case "anchor":
        if (!anchors.has(node.anchor)) anchors.set(node.anchor, new RegExp(ANCHOR_SOURCES[node.anchor], "y"));
        return add(ANCHOR, next, { anchor: anchors.get(node.anchor) });
      case "repeat":
        return repeat(node, next);
    }
  }

  const start = build(root, add(ACCEPT));
  return { start, instructions, anchored: isAnchored(root), slotCount, rowCount };
}
