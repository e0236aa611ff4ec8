// The contract between a generated program and the process that runs it.
import type { EventBatch } from "../events/batch.js";
import type { Framing } from "../events/framer.js";
import type { OutputDefinition, RowWriter } from "../output/row-writer.js";
import type { Settings } from "../settings.js";
import type { SourceSpec } from "../sources/spec.js";
import type { Fault } from "../values/fault.js";

export interface InputDefinition {
  readonly stream: string;
  readonly source: SourceSpec;
  /** How a file is cut into events, if not into lines. */
  readonly framing?: Framing;
}

/** Takes every event of a batch through the query. */
export type Scan = (events: EventBatch) => void;

export interface FlowContext {
  output(name: string): RowWriter;
  /** A bad value here becomes NULL. */
  orNull(subject: string, outcome?: string): Fault<null>;
  /** A bad value here rejects the row, by a throw that `skipRejected` takes. */
  orReject(subject: string): Fault<never>;
  /** A fault here rejects the event, and the caller moves on by itself, which is far cheaper than a throw. */
  orSkip(subject: string): Fault<null>;
}

export interface FlowDefinition {
  readonly inputs: readonly InputDefinition[];
  readonly outputs: readonly OutputDefinition[];
  readonly settings: Settings;
  /** The lines of the plan. */
  readonly explanation: readonly string[];
  /** Gives a scan for each input. */
  connect(flow: FlowContext): readonly Scan[];
}
