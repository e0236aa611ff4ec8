// What the steps that wait for the end of their input have in common.

import type { FlowContext } from "./context.js";
import type { Operator } from "./operator.js";
import type { Watermarks } from "./watermarks/progress.js";

export function hasEnded({ idleWatermark }: Watermarks): boolean {
  return idleWatermark === Number.POSITIVE_INFINITY;
}

/** Says, if a stop has ended the step's input, that its rows are not the whole answer. */
export function noteIfInterrupted({ name, isInterrupted }: Operator, flow: FlowContext): void {
  if (isInterrupted) flow.notice(`stopped: ${name}: its rows are of the input that had been read by then`);
}

/** For a row that comes to a step which an earlier run with `--state` has finished. */
export function inputAfterEnd({ name }: Operator): Error {
  return new Error(
    `${name} gave its answer when its input ended, and that input now has more. Remove the folder of --state to run it again`,
  );
}
