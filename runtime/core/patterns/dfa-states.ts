// The sets of an automaton's states that can be alive together, and how each character leads from one to another.
import { type State, Unbounded } from "./automaton.js";
import { type CharacterSet, hasMember } from "./java/character-set.js";

/** What the listing may cost. Some patterns have exponentially many crowds. */
const MOST_WORK = 60_000;

/** Each state of each crowd has a cell, which holds a count of paths. */
export interface DfaStates {
  /** The cells before the first character. */
  readonly initial: Float64Array;
  /** The cell after each crowd's last. */
  readonly ends: readonly number[];
  /** For each way to a cell: that cell, how many cells flow into it, and those. A conclusive one is inverted by `~`. */
  readonly flows: Int32Array;
}

/** For each kind of character that the automaton can tell from the others, the states that take it. */
function alphabetOf(first: readonly State[]): Set<State>[] {
  const states = new Set(first);
  const bySet = new Map<string, { set: CharacterSet; states: State[] }>();
  for (const state of states) {
    for (const next of state.next) states.add(next);
    const key = state.set.join();
    if (!bySet.has(key)) bySet.set(key, { set: state.set, states: [] });
    bySet.get(key)?.states.push(state);
  }
  const groups = [...bySet.values()];
  const kinds = new Map<string, Set<State>>();
  for (const point of new Set(groups.flatMap(({ set }) => set.flatMap(([low, high]) => [low, high + 1])))) {
    const takes = groups.map(({ set }) => hasMember(set, point));
    const key = takes.join();
    if (!kinds.has(key)) kinds.set(key, new Set(groups.flatMap((group, index) => (takes[index] ? group.states : []))));
  }
  return [...kinds.values()];
}

export function listCrowds(first: readonly State[]): DfaStates {
  const alphabet = alphabetOf(first);
  const crowds = new Map<string, { readonly states: readonly State[]; readonly offset: number }>();
  const ends: number[] = [];
  const flows: number[] = [];
  let work = 0;

  /** Each state of the crowd, with its cell. */
  function cellsOf(members: Iterable<State>): (readonly [State, number])[] {
    const states = [...members].sort((a, b) => a.id - b.id);
    const key = states.map(({ id }) => id).join();
    const crowd = crowds.get(key) ?? { states, offset: ends.at(-1) ?? 0 };
    if (!crowds.has(key)) ends.push(crowd.offset + states.length);
    crowds.set(key, crowd);
    return states.map((state, index) => [state, crowd.offset + index]);
  }

  const opening = cellsOf(new Set(first));
  for (const { states, offset } of crowds.values()) {
    const seen = new Set<string>();
    for (const collectors of alphabet) {
      const alive = states.filter((state) => collectors.has(state));
      const key = alive.map(({ id }) => id).join();
      if (flows.length + ++work > MOST_WORK) throw new Unbounded();
      if (alive.length === 0 || seen.has(key)) continue;
      seen.add(key);
      const inflows = new Map<State, number[]>();
      for (const state of alive) {
        const cell = offset + states.indexOf(state);
        work += state.next.length;
        for (const next of state.next) {
          if (!inflows.has(next)) inflows.set(next, []);
          inflows.get(next)?.push(state.conclusive ? ~cell : cell);
        }
      }
      if (work > MOST_WORK) throw new Unbounded();
      for (const [state, cell] of cellsOf(inflows.keys())) {
        const sources = inflows.get(state) ?? [];
        flows.push(cell, sources.length, ...sources);
      }
    }
  }

  const initial = new Float64Array(ends.at(-1) ?? 0);
  for (const [state, cell] of opening) initial[cell] = first.filter((other) => other === state).length;
  return { initial, ends, flows: Int32Array.from(flows) };
}
