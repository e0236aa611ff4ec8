import { StateMismatch } from "../api/state-errors.js";
import { causeOf } from "../core/errors.js";
import { Operator } from "../operators/operator.js";
import type { FlowProgram } from "../operators/program.js";
import type { SavedGenerator } from "../operators/watermarks/generator.js";
import type { SavedWatermarks, StreamTime } from "../operators/watermarks/progress.js";
import type { SavedProgram } from "./saved-flow.js";

const NEVER = Number.NEGATIVE_INFINITY;

/**
 * An input whose watermark was saved as infinite, and that `hasMore` now, begins anew. So does each step that had ended
 * with it, except a window of buckets, which still knows its last row. Gives the inputs of the steps that begin anew.
 */
export function restoreProgram(
  { propagator, stateful = [] }: FlowProgram,
  { clocks, steps }: SavedProgram,
  hasMore: (input: number) => boolean,
): number[] {
  const renewed = new Map<StreamTime, number>();
  for (const [input, generator] of propagator?.generators ?? []) {
    const saved = clocks[input] as SavedGenerator;
    if (saved.newest === Number.POSITIVE_INFINITY && hasMore(input)) renewed.set(generator, input);
    else generator.restore(saved);
  }
  const forgotten = new Set<number>();
  try {
    for (const [index, { id, state: step }] of stateful.entries()) {
      const saved = steps.find((each, at) =>
        each.id === undefined ? at === index : each.id === id,
      ) as SavedWatermarks & { left: number };
      const inputs = step instanceof Operator ? step.streams.flatMap((generator) => renewed.get(generator) ?? []) : [];
      if (inputs.length === 0 || saved.firm !== Number.POSITIVE_INFINITY) step.restore(saved);
      else if ("buckets" in saved) step.restore({ ...saved, firm: NEVER, hoped: NEVER });
      else for (const input of inputs) forgotten.add(input);
    }
  } catch (error) {
    throw new StateMismatch(causeOf(error), "Run the flow.js that saved it");
  }
  return [...forgotten];
}
