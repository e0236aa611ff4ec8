// Proves that a backtracking engine stays within the budget on every text up to some length. Its steps are the
// paths through the automaton, so for each set of states that can be alive together, and each length, this keeps
// the most paths that any text can have led to each state.
import { firstStates, type State, Unbounded } from "./automaton.js";
import { hasMember } from "./java/character-set.js";
import type { PatternNode } from "./java/syntax.js";
import { STEPS_PER_CHARACTER, stepBudget } from "./limits.js";

/** What the proof itself may cost: to list the moves, and to follow them. */
const MOST_LISTING = 500_000;
const MOST_FOLLOWING = 20_000_000;

/** States that are alive together. Their counts of paths lie from `offset` on. */
interface Crowd {
  readonly states: readonly State[];
  readonly offset: number;
}

/** For each state of the crowd that a character leads to, the counts that flow into it, and whether each is at most 1. */
interface Move {
  readonly offset: number;
  readonly inflows: readonly (readonly { readonly from: number; readonly once: boolean }[])[];
}

function listMoves(first: readonly State[]): { crowds: Crowd[]; moves: Move[]; size: number } {
  const crowds = new Map<string, Crowd>();
  const moves: Move[] = [];
  let [size, work] = [0, 0];
  function spend(amount: number): void {
    work += amount;
    if (work > MOST_LISTING) throw new Unbounded();
  }

  function crowdOf(members: Iterable<State>): Crowd {
    const states = [...members].sort((a, b) => a.id - b.id);
    const key = states.map(({ id }) => id).join();
    const crowd = crowds.get(key) ?? { states, offset: size };
    if (crowd.offset === size) size += states.length;
    crowds.set(key, crowd);
    return crowd;
  }

  crowdOf(new Set(first));
  for (const { states, offset } of crowds.values()) {
    const edges = new Set(states.flatMap(({ set }) => set.flatMap(([low, high]) => [low, high + 1])));
    spend(edges.size * states.length);
    const takers = [...edges].map((point) => states.filter(({ set }) => hasMember(set, point)));
    for (const alive of new Map(takers.map((taking) => [taking.map(({ id }) => id).join(), taking])).values()) {
      const inflows = new Map<State, { from: number; once: boolean }[]>();
      for (const state of alive) {
        spend(state.next.length);
        const inflow = { from: offset + states.indexOf(state), once: state.conclusive };
        for (const next of state.next) inflows.set(next, [...(inflows.get(next) ?? []), inflow]);
      }
      if (inflows.size === 0) continue;
      const target = crowdOf(inflows.keys());
      moves.push({ offset: target.offset, inflows: target.states.map((state) => inflows.get(state) ?? []) });
    }
  }
  return { crowds: [...crowds.values()], moves, size };
}

/** Yields ever greater lengths up to which the budget holds. */
function* safeLengths(root: PatternNode, searches: boolean): Generator<number, void> {
  const first = firstStates(root, searches);
  const { crowds, moves, size } = listMoves(first);
  let paths = new Float64Array(size);
  crowds[0]?.states.forEach((state, index) => {
    paths[index] = first.filter((other) => other === state).length;
  });
  for (let length = 0, steps = 0, work = 0; work < MOST_FOLLOWING; length++) {
    let widest = 0;
    for (const { states, offset } of crowds) {
      let width = 0;
      for (let index = 0; index < states.length; index++) width += paths[offset + index] as number;
      widest = Math.max(widest, width);
    }
    steps += widest;
    if (steps > stepBudget(length)) return;
    yield length;

    const further = paths.slice();
    let grew = false;
    for (const { offset, inflows } of moves) {
      for (let index = 0; index < inflows.length; index++) {
        let sum = 0;
        for (const { from, once } of inflows[index] ?? []) {
          sum += once ? Math.min(paths[from] as number, 1) : (paths[from] as number);
          work++;
        }
        if (sum <= (further[offset + index] as number)) continue;
        further[offset + index] = sum;
        grew = true;
      }
    }
    paths = further;
    if (grew) continue;
    // From here on, every character costs the same.
    const excess = widest - STEPS_PER_CHARACTER;
    yield excess > 0 ? length + Math.floor((stepBudget(length) - steps) / excess) : Number.POSITIVE_INFINITY;
    return;
  }
}

/** The proof goes only as far as the texts that come. */
export class StepBound {
  private proven = -1;
  private proof: Generator<number, void> | undefined;

  /** `searches`: a match may start anywhere, and may be looked for again after each one. */
  constructor(root: PatternNode, searches: boolean) {
    this.proof = safeLengths(root, searches);
  }

  holdsFor(length: number): boolean {
    while (length > this.proven && this.proof !== undefined) this.extend(this.proof);
    return length <= this.proven;
  }

  private extend(proof: Generator<number, void>): void {
    try {
      const { done, value } = proof.next();
      if (done) this.proof = undefined;
      else this.proven = value;
    } catch (error) {
      if (!(error instanceof Unbounded)) throw error;
    }
  }
}
