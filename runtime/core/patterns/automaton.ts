// A pattern as states that each take one character. It has a path for every path that a backtracking engine
// could try, and may have more: an assertion is taken to hold, and a back-reference to match anything.
import { type CharacterSet, complement } from "./java/character-set.js";
import type { NodeOf, PatternNode } from "./java/syntax.js";
import { canBeEmpty, longestMatch, partsOf, some } from "./java/tree.js";

/** Beyond this, a count is taken as `*`. */
const MOST_COPIES = 40;
const MOST_JUNCTIONS = 1000;
const ANY = complement([]);

export interface State {
  readonly id: number;
  readonly set: CharacterSet;
  /** A state comes once for each way to it. */
  readonly next: State[];
  /** A search that takes a character here is sure to match, so that no second path ever does. */
  conclusive: boolean;
}

interface Junction {
  readonly kind: "character" | "fork" | "assertion" | "start" | "accept";
  readonly set?: CharacterSet;
  readonly exits: Junction[];
}

/** The pattern is beyond what can be bounded, or what is worth it. */
export class Unbounded extends Error {}

/** The paths through a pattern that has no unbounded repeat, times their length. */
function fixedCost(node: PatternNode): number {
  const costs = partsOf(node).map(fixedCost);
  if (node.kind === "choice") return costs.reduce((sum, cost) => sum + cost);
  const product = costs.reduce((all, cost) => all * cost, 1);
  return node.kind === "repeat" ? (node.max - node.min + 1) * product ** node.max : product;
}

function junctionsOf(root: PatternNode, searches: boolean): Junction {
  let count = 0;
  function add(kind: Junction["kind"], exits: Junction[], set?: CharacterSet): Junction {
    if (++count > MOST_JUNCTIONS) throw new Unbounded();
    return { kind, exits, set };
  }

  function loop(part: PatternNode, next: Junction): Junction {
    if (canBeEmpty(part)) throw new Unbounded();
    const fork = add("fork", [next]);
    fork.exits.push(build(part, fork));
    return fork;
  }

  function repeat({ min, max, parts: [part] }: NodeOf<"repeat">, next: Junction): Junction {
    let entry = min > MOST_COPIES ? add("assertion", [next]) : next;
    if (max > MOST_COPIES) entry = loop(part, entry);
    else for (let turn = min; turn < max; turn++) entry = add("fork", [build(part, entry), next]);
    for (let turn = 0; turn < Math.min(min, MOST_COPIES); turn++) entry = build(part, entry);
    return entry;
  }

  function look({ behind, parts: [part] }: NodeOf<"look">, next: Junction): Junction {
    if (!behind) return add("assertion", [build(part, add("character", [], [])), next]);
    // JavaScript matches these backwards, which can give a group other text.
    if (some(part, ({ kind }) => kind === "capture" || kind === "look")) throw new Unbounded();
    const cost = fixedCost(part) * longestMatch(part);
    if (!(cost <= MOST_JUNCTIONS)) throw new Unbounded();
    return add("assertion", [...new Array<Junction>(cost).fill(add("character", [], [])), next]);
  }

  function build(node: PatternNode, next: Junction): Junction {
    switch (node.kind) {
      case "set":
        return add("character", [next], node.set);
      case "sequence":
      case "capture":
        return node.parts.reduceRight((rest, part) => build(part, rest), next);
      case "choice":
        return add(
          "fork",
          node.parts.map((part) => build(part, next)),
        );
      case "look":
        return look(node, next);
      case "reference":
        return loop({ kind: "set", set: ANY }, add("assertion", [next]));
      case "anchor":
        return add(node.anchor === "start" ? "start" : "assertion", [next]);
      case "repeat":
        return repeat(node, next);
    }
  }

  const whole = build(root, add("accept", []));
  return searches ? loop({ kind: "set", set: ANY }, add("assertion", [whole])) : whole;
}

/** The states that wait for the first character. `searches`: a match may start anywhere. */
export function firstStates(root: PatternNode, searches: boolean): State[] {
  const states = new Map<Junction, State>();

  /** Adds the states that `from` leads to, and says whether it surely leads to a match. */
  function gather(from: Junction, atStart: boolean, found: State[]): boolean {
    let passed = 0;
    const visit = (junction: Junction): boolean => {
      const { kind, set, exits } = junction;
      if (++passed > MOST_JUNCTIONS) throw new Unbounded();
      if (kind === "start" && !atStart) return false;
      if (set === undefined && kind !== "accept") return exits.map(visit).includes(true) && kind === "fork";
      const state = states.get(junction) ?? { id: states.size, set: set ?? [], next: [], conclusive: false };
      states.set(junction, state);
      found.push(state);
      return kind === "accept";
    };
    return visit(from);
  }

  const first: State[] = [];
  gather(junctionsOf(root, searches), true, first);
  for (const [{ exits }, state] of states) {
    if (exits[0] !== undefined) state.conclusive = gather(exits[0], false, state.next);
  }
  return first;
}
