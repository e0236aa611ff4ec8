// The contract between a generated program and the process that runs it.

import type { StepDefinition } from "../api/steps.js";
import type { Upgrade } from "../checkpoint/upgrade.js";
import type { SinkSpec } from "../connectors/sink-spec.js";
import type { SourceSpec } from "../connectors/source-spec.js";
import type { Settings } from "../core/settings.js";
import type { EventBatch } from "../formats/events/batch.js";
import type { Framing } from "../formats/framing/framer.js";
import type { OutputFormat } from "../formats/registry.js";
import type { OutputDefinition } from "../formats/writing/row-writer.js";
import type { TypedCollector } from "../formats/writing/typed-collector.js";
import type { Expansion } from "../operators/expansion.js";
import type { LookupIndex } from "../operators/joins/lookup-index.js";
import type { Ending, Limit } from "../operators/limit.js";
import type { Operator } from "../operators/operator.js";
import type { StopReport } from "../operators/stop-report.js";
import type { WatermarkPropagator } from "../operators/watermarks/propagator.js";
import type { DerivedRow, Faults, LateReport } from "./data-errors.js";

export interface InputDefinition {
  readonly stream: string;
  readonly source: SourceSpec;
  /** How a file is cut into events, if not into lines. */
  readonly framing?: Framing;
  /** Its events are not text. */
  readonly binary?: true;
  /** It is a lookup table. */
  readonly table?: true;
}

/** Where a query's rows go unless the command line says otherwise. With none of this, they print. */
export interface OutputRoute {
  readonly sink?: SinkSpec;
  readonly format?: OutputFormat;
  /** It is a named stream, and so can be a logical node. */
  readonly named?: true;
  /** Other queries read it, so its rows leave the flow only if someone asks. */
  readonly onRequest?: true;
}

export type FlowOutput = OutputDefinition & OutputRoute;

/** Takes every event of a batch through the query. */
export type Scan = (events: EventBatch) => void;

export interface FlowContext extends Faults {
  /** The script's, and over them those of the command line. */
  readonly settings: Settings;
  readonly derived: DerivedRow;
  readonly expansion: Expansion;
  /** By the id of a step: how many rows it has passed on. */
  readonly rowCounts: Float64Array;
  output(name: string): TypedCollector;
  outputIfWanted(name: string): TypedCollector | undefined;
  late(operator: string): LateReport;
  stopReport(operator: string): StopReport;
  notice(message: string): void;
  /** The clock, as of this batch. */
  now(): number;
}

export interface FlowProgram {
  /** One for each input. */
  readonly scans: readonly Scan[];
  /** For each input that is a table, those that its scan fills. */
  readonly indexes?: readonly (readonly LookupIndex[])[];
  readonly propagator?: WatermarkPropagator;
  readonly ending?: Ending;
  /** The windows, joins and limits, in the order of the plan. */
  readonly stateful?: readonly (Operator | Limit)[];
}

export interface FlowDefinition {
  readonly inputs: readonly InputDefinition[];
  readonly outputs: readonly FlowOutput[];
  readonly settings: Settings;
  /** Its lines, as the live view shows them. */
  readonly script: readonly string[];
  readonly steps: readonly StepDefinition[];
  /** What it computes, in words that do not depend on how the script is written. Saved state must have the same. */
  readonly meaning: readonly string[];
  /** How to restore what release 0.1.0 saved, if that differs from what this one saves. */
  readonly upgrade?: Upgrade;
  connect(flow: FlowContext): FlowProgram;
}
