// What checkpoints need of the engine.

import type { Checkpointed } from "../api/checkpointed.js";
import type { Source } from "../api/source.js";
import type { SourceSpec } from "../connectors/registry.js";
import type { OutputDefinition } from "../formats/writing/row-writer.js";
import type { FlowProgram } from "../operators/program.js";
import type { SavedSource } from "./saved-flow.js";
import type { Upgrade } from "./upgrade-plan.js";

/** The parts of a flow's definition on which its state depends. */
export interface FlowSchema {
  readonly inputs: readonly { readonly stream: string }[];
  readonly outputs: readonly OutputDefinition[];
  /** The plan's fingerprint: what it computes, in words that do not depend on how the script is written. */
  readonly meaning: readonly string[];
  /** How to restore what release 0.1.0 saved, if that differs from what this one saves. */
  readonly upgrade?: Upgrade;
}

export interface RunningTable extends Checkpointed<SavedSource> {
  /** The numbers of the inputs that read it. The first is its id. */
  readonly inputs: readonly number[];
}

export interface RunningSource extends RunningTable {
  readonly spec: SourceSpec;
  readonly source: Source;
  /** Does the source's first reading now. Resolves to the earliest time that it has yet to give, if it has one. */
  earliest(): Promise<number | undefined>;
}

export interface RunningFlow {
  readonly program: FlowProgram;
  /** The engine's clock, and its value when the first run began. */
  readonly time: { now: number; started: number };
  readonly sources: readonly RunningSource[];
  readonly tables: readonly RunningTable[];
  /** Runs the work while no source is in the middle of a step, and no batch is being processed. */
  barrier(work: () => Promise<void>): Promise<void>;
  /** A count that grows whenever there is something new to save. */
  changes(): number;
}
