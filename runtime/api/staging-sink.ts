// A sink that holds rows on disk and publishes them later, in step with the flow's checkpoints.

import type { OutputFormat } from "../formats/registry.js";
import type { OutputDefinition } from "../formats/writing/row-writer.js";
import type { Checkpointed } from "./checkpointed.js";
import type { RunContext } from "./run-context.js";
import type { Row, Sink } from "./sink.js";

/** Alone, it is the query's Sink. In a fan-out it is given numbered rows, as the other parts are. */
export interface StagingSink extends Sink {
  name?: string;
  /** The number of the last row that it has taken. */
  done: number;
  /** Why it cannot publish just now. */
  readonly fault?: { readonly cause: string } | undefined;
  send(rows: readonly Row[]): Promise<void>;
}

/** The part of a staging sink that checkpoints see. */
export interface StagedState<State = unknown> extends Checkpointed<State> {
  /** A count that grows whenever there is something new to save. */
  readonly changes: number;
}

/** One staging sink's share of `--state`. */
export interface StagingSlot {
  /** The sink makes this folder, and may keep anything in it. */
  readonly folder: string;
  readonly saved: unknown;
  join(state: StagedState): void;
}

export interface StagingOptions {
  readonly output: OutputDefinition;
  readonly format: OutputFormat;
  readonly run: RunContext;
  readonly timeoutMillis: number;
  /** Every source is a file, so the rows must not depend on the clock, and a new run could make them again. */
  readonly isFromFiles: boolean;
  /** Undefined without `--state`. */
  readonly slot: StagingSlot | undefined;
  notice(message: string): void;
}
