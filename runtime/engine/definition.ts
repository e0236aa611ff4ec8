// The contract between a generated program and the engine that runs it.

import type { StepDefinition } from "../api/steps.js";
import type { FlowSchema } from "../checkpoint/running-flow.js";
import type { SinkSpec } from "../connectors/sink-spec.js";
import type { SourceSpec } from "../connectors/source-spec.js";
import type { Settings } from "../core/settings.js";
import type { Framing } from "../formats/framing/framer.js";
import type { OutputFormat } from "../formats/registry.js";
import type { OutputDefinition } from "../formats/writing/row-writer.js";
import type { FlowContext } from "../operators/context.js";
import type { FlowProgram } from "../operators/program.js";

export interface InputDefinition {
  readonly stream: string;
  readonly source: SourceSpec;
  /** How a file is cut into events, if not into lines. */
  readonly framing?: Framing;
  /** The stream's events are not text. */
  readonly binary?: true;
  /** The input is a lookup table. */
  readonly table?: true;
}

/** Where a query's rows go unless the command line says otherwise. With none of this, they print. */
export interface OutputRoute {
  readonly sink?: SinkSpec;
  readonly format?: OutputFormat;
  /** The output is a named stream, and so can be a Flume logical node. */
  readonly named?: true;
  /** Other queries read it, so its rows leave the flow only if someone asks. */
  readonly onRequest?: true;
}

export type FlowOutput = OutputDefinition & OutputRoute;

export interface FlowDefinition extends FlowSchema {
  readonly inputs: readonly InputDefinition[];
  readonly outputs: readonly FlowOutput[];
  readonly settings: Settings;
  /** The lines of the script, as the live view shows them. */
  readonly script: readonly string[];
  readonly steps: readonly StepDefinition[];
  connect(flow: FlowContext): FlowProgram;
}
