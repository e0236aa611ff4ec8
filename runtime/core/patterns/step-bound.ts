// Proves that a backtracking engine stays within the budget on every text up to some length. Its steps are the
// paths through the automaton, so for each set of states that can be alive together, and each length, this keeps
// the most paths that any text can have led to each state.
import { firstStates, Unbounded } from "./automaton.js";
import { listCrowds } from "./dfa-states.js";
import type { PatternNode } from "./java/syntax.js";
import { STEPS_PER_CHARACTER, stepBudget } from "./limits.js";

/** What the proof itself may cost. */
const MOST_WORK = 20_000_000;

function widestCrowd(paths: Float64Array, ends: readonly number[]): number {
  let [widest, cell] = [0, 0];
  for (const end of ends) {
    let width = 0;
    while (cell < end) width += paths[cell++] as number;
    widest = Math.max(widest, width);
  }
  return widest;
}

/** The counts for texts that may be one character longer, or undefined if none has grown. */
function advance(paths: Float64Array, flows: Int32Array): Float64Array | undefined {
  let further: Float64Array | undefined;
  for (let at = 0; at < flows.length; ) {
    const cell = flows[at++] as number;
    let sum = 0;
    for (let left = flows[at++] as number; left > 0; left--) {
      const source = flows[at++] as number;
      sum += source < 0 ? Math.min(paths[~source] as number, 1) : (paths[source] as number);
    }
    if (sum <= ((further ?? paths)[cell] as number)) continue;
    further ??= paths.slice();
    further[cell] = sum;
  }
  return further;
}

/** Yields ever greater lengths up to which the budget holds. */
function* safeLengths(root: PatternNode, searches: boolean, sharers: number): Generator<number, void> {
  const { initial, ends, flows } = listCrowds(firstStates(root, searches));
  let paths: Float64Array | undefined = initial;
  for (let length = 0, steps = 0; length * flows.length * sharers < MOST_WORK; length++) {
    const widest = widestCrowd(paths, ends) * sharers;
    steps += widest;
    if (steps > stepBudget(length)) return;
    yield length;
    paths = advance(paths, flows);
    if (paths !== undefined) continue;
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

  /**
   * `searches`: a match may start anywhere, and may be looked for again after each one.
   * `sharers`: the budget is split evenly among this many.
   */
  constructor(root: PatternNode, searches: boolean, sharers: number) {
    this.proof = safeLengths(root, searches, sharers);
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
