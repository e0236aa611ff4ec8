// Input that comes after a stream has ended must not belong to a row that has been given.

import { StateMismatch } from "../api/state-errors.js";
import { timestampToIso } from "../core/values/timestamp.js";
import { Operator } from "../operators/operator.js";
import type { FlowProgram } from "../operators/program.js";
import type { SavedGenerator } from "../operators/watermarks/generator.js";

const NEVER = Number.NEGATIVE_INFINITY;

export function goesByArrival({ sawUntimed, newest }: SavedGenerator): boolean {
  return sawUntimed && newest === NEVER;
}

/** The watermark that was measured in the old input says nothing about the new, which arrives at `now`. */
export function continuedGenerator(saved: SavedGenerator, now: number): SavedGenerator {
  return { ...saved, measured: NEVER, phase: 0, drifted: goesByArrival(saved) ? now : NEVER };
}

/** An event of this input before this time would be late. To be asked before the clocks start. */
export function lateBefore({ propagator, stateful = [] }: FlowProgram, input: number): number {
  const generator = propagator?.generators.get(input);
  if (generator === undefined) return NEVER;
  return Math.max(
    NEVER,
    ...stateful.map(({ state }) => (state instanceof Operator ? state.lateBefore(generator) : NEVER)),
  );
}

/**
 * Refuses new input whose `earliest` time is late. Where that time cannot be known beforehand, as in a pipe, it gives
 * a warning. `isRewound` says that the rows which the end of the input gave have been taken back.
 */
export function checkContinued(
  stream: string,
  limit: number,
  earliest: number | undefined,
  isRewound: boolean,
): string[] {
  if (limit === NEVER) return [];
  const given = `${stream} had ended, and its rows up to ${timestampToIso(limit)} have been given`;
  if (earliest === undefined) return isRewound ? [] : [`${given}; any event before that time is late`];
  if (earliest >= limit) return [];
  const problem = `${given}, but it now has an event of ${timestampToIso(earliest)}`;
  if (isRewound) throw new StateMismatch(problem, "Leave out the input that is older, or read all of it afresh");
  throw new StateMismatch(problem, "Read the log with tail, which keeps its windows open", [
    "A later run can replace the last rows only if all rows go to files, and those are left as they are.",
  ]);
}
