// Puts a new run where the last save left the flow.
import type { FlowDefinition, FlowProgram } from "../process/definition.js";
import type { Engine } from "../process/engine.js";
import type { OpenFeed } from "../process/pump.js";
import { FINISHED } from "../sources/files/part.js";
import { describeSource } from "../sources/spec.js";
import { StateMisfit } from "./errors.js";
import { restoreProgram, type SavedFlow } from "./saved-flow.js";

export interface TakenUp {
  /** Without the positions that no source of this run can use. */
  readonly sources: SavedFlow["sources"];
  readonly isOver: boolean;
  readonly warnings: readonly string[];
}

export function takeUp(
  earlier: SavedFlow,
  { inputs }: FlowDefinition,
  feeds: readonly OpenFeed[],
  { program, engine }: { readonly program: FlowProgram; readonly engine: Engine },
): TakenUp {
  const nameOf = (input: number): string => inputs[input]?.stream ?? "";
  const sources = { ...earlier.sources };
  const warnings: string[] = [];
  for (const { spec, source, inputs: readers } of feeds) {
    const input = readers[0] as number;
    const position = sources[input]?.position;
    if (position === undefined || position.kind === source.bookmark?.kind) continue;
    const was = `${nameOf(input)} was being read from ${position.kind === "files" ? "a file" : position.kind}`;
    if (position.kind !== "files" || position.parts.some(({ time }) => time !== FINISHED)) {
      throw new StateMisfit(`${was}, and not from ${describeSource(spec)}`, "Give it the source that it had");
    }
    warnings.push(`${was}; all that ${describeSource(spec)} gives is taken as new`);
    sources[input] = {};
  }

  const isExhausted = ({ source }: OpenFeed): boolean => source.bookmark?.exhausted === true;
  const hasMore = (input: number): boolean => !feeds.some((feed) => feed.inputs.includes(input) && isExhausted(feed));
  const renewed = restoreProgram(program, earlier, hasMore);
  const isOver = program.ending?.reached === true || feeds.every(isExhausted);
  for (const input of isOver ? [] : renewed) {
    warnings.push(`${nameOf(input)} had ended, and its windows were closed; what comes now is counted apart from them`);
  }

  // A file's events that have no time of their own share one, until the file has ended.
  const isInFile = Object.values(earlier.sources).some(({ position, ended }) => position?.kind === "files" && !ended);
  if (isInFile) engine.started = earlier.started;
  engine.now = Math.max(engine.now, earlier.now);
  return { sources, isOver, warnings };
}
