// Puts a new run where the last save left the flow.

import { positionAs } from "../api/source.js";
import { StateMismatch } from "../api/state-errors.js";
import type { FilesPosition } from "../connectors/common/files/part.js";
import { FINISHED } from "../connectors/common/files/part.js";
import { describeSource } from "../connectors/source-spec.js";
import { continuedGenerator } from "./continued-input.js";
import { restoreProgram } from "./restore-program.js";
import type { FlowSchema, RunningFlow, RunningSource } from "./running-flow.js";
import type { SavedFlow } from "./saved-flow.js";

export interface Restored {
  /** The saved sources, without the positions that no source of this run can use. */
  readonly sources: SavedFlow["sources"];
  readonly isOver: boolean;
  readonly warnings: readonly string[];
}

export function isExhausted({ source }: RunningSource): boolean {
  return source.offsets?.exhausted === true;
}

/** The sources that had ended at the save, and have more to give now. */
export function continuedSources({ sources }: SavedFlow, running: readonly RunningSource[]): RunningSource[] {
  return running.filter((each) => sources[each.inputs[0] as number]?.ended && !isExhausted(each));
}

export function restore(
  earlier: SavedFlow,
  { inputs }: FlowSchema,
  { program, time, sources: running }: RunningFlow,
): Restored {
  const nameOf = (input: number): string => inputs[input]?.stream ?? "";
  const sources = { ...earlier.sources };
  const warnings: string[] = [];
  for (const { spec, source, inputs: readers } of running) {
    const input = readers[0] as number;
    const position = sources[input]?.position;
    if (position === undefined || position.kind === source.offsets?.kind) continue;
    const was = `${nameOf(input)} was being read from ${position.kind === "files" ? "a file" : position.kind}`;
    if (!positionAs<FilesPosition>("files", position)?.parts.every((part) => part.time === FINISHED)) {
      throw new StateMismatch(`${was}, and not from ${describeSource(spec)}`, "Give it the source that it had");
    }
    warnings.push(`${was}; all that ${describeSource(spec)} gives is taken as new`);
    sources[input] = {};
  }

  // A file's events that have no time of their own share one, until the file has ended.
  const isInFile = Object.values(earlier.sources).some(({ position, ended }) => position?.kind === "files" && !ended);
  if (isInFile) time.started = earlier.started;
  time.now = Math.max(time.now, earlier.now);

  const clocks = { ...earlier.clocks };
  for (const input of continuedSources(earlier, running).flatMap((each) => each.inputs)) {
    if (clocks[input] !== undefined) clocks[input] = continuedGenerator(clocks[input], time.started);
  }
  const hasMore = (input: number): boolean => !running.some((each) => each.inputs.includes(input) && isExhausted(each));
  const forgotten = restoreProgram(program, { clocks, steps: earlier.steps }, hasMore);
  const isOver = program.ending?.reached === true || running.every(isExhausted);
  for (const input of isOver ? [] : forgotten) {
    warnings.push(
      `${nameOf(input)} had ended, and the state has none of its events; sessions, joins and lag begin anew`,
    );
  }
  return { sources, isOver, warnings };
}
