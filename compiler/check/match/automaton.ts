// Compiles a row pattern to the states of its variables, with the ways on from each in the order of preference.

import type { Automaton } from "../../../runtime/operators/match/shape.js";
import { ACCEPT } from "../../../runtime/operators/match/shape.js";
import { MAX_PATTERN_STATES, MAX_PATTERN_TRANSITIONS } from "../../language/limits.js";
import type { RowPattern } from "../../parse/ast.js";

/** In a list of states: the way out of the part to which the list belongs. That of the whole pattern is the match's end. */
const OUT = ACCEPT;

type States = readonly number[];

/** A part of the pattern whose states have been made, but not yet told what follows it. */
interface Part {
  readonly first: States;
  link(next: States): void;
}

class TooLarge extends Error {}

/** Undefined if the pattern is over the limits. `indexOf` gives the number of a variable. */
export function compilePattern(pattern: RowPattern, indexOf: (name: string) => number): Automaton | undefined {
  const variables: number[] = [];
  const follows: States[] = [];
  let [parts, transitions] = [0, 0];

  /** The states, with `next` in place of the way out. A state that comes again is never preferred there. */
  function leadingTo(states: States, next: States): States {
    return states.includes(OUT) ? [...new Set(states.flatMap((state) => (state === OUT ? next : state)))] : states;
  }

  function sequence(own: readonly Part[]): Part {
    return {
      first: own.reduceRight<States>((next, { first }) => leadingTo(first, next), [OUT]),
      link(after) {
        let next = after;
        for (const part of own.toReversed()) {
          part.link(next);
          next = leadingTo(part.first, next);
        }
      },
    };
  }

  /** The rounds beyond the least. As in the standard, one that takes no row is the last. */
  function optional(rounds: readonly Part[], loops: boolean, isGreedy: boolean): Part {
    const entry = (round: Part | undefined): States =>
      round === undefined ? [OUT] : [...new Set(isGreedy ? [...round.first, OUT] : [OUT, ...round.first])];
    return {
      first: entry(rounds[0]),
      link(next) {
        for (const [index, round] of rounds.entries())
          round.link(leadingTo(entry(loops ? round : rounds[index + 1]), next));
      },
    };
  }

  function copies(part: RowPattern, count: number): Part[] {
    const made: Part[] = [];
    while (made.length < count) made.push(build(part));
    return made;
  }

  function build(part: RowPattern): Part {
    if (++parts > MAX_PATTERN_TRANSITIONS) throw new TooLarge();
    switch (part.kind) {
      case "variable": {
        const state = variables.push(indexOf(part.name.value)) - 1;
        if (state >= MAX_PATTERN_STATES) throw new TooLarge();
        function link(next: States): void {
          follows[state] = untilEnd(next);
          transitions += next.length;
          if (transitions > MAX_PATTERN_TRANSITIONS) throw new TooLarge();
        }
        return { first: [state], link };
      }
      case "sequence":
        return sequence(part.parts.map(build));
      case "alternation": {
        const own = part.parts.map(build);
        return {
          first: [...new Set(own.flatMap(({ first }) => first))],
          link(next) {
            for (const each of own) each.link(next);
          },
        };
      }
      case "repetition": {
        const { least, most, isGreedy } = part;
        const needed = copies(part.part, least);
        return sequence([
          ...needed,
          optional(copies(part.part, most === null ? 1 : most - least), most === null, isGreedy),
        ]);
      }
    }
  }

  try {
    const whole = build(pattern);
    whole.link([OUT]);
    return { first: untilEnd(whole.first), variables, follows };
  } catch (error) {
    if (error instanceof TooLarge) return undefined;
    throw error;
  }
}

/** A match that can end has no use for what it prefers less. */
function untilEnd(states: States): States {
  return states.includes(ACCEPT) ? states.slice(0, states.indexOf(ACCEPT) + 1) : states;
}
