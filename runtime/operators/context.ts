// What a running flow gives to generated code and to its operators.

import type { Settings } from "../core/settings.js";
import type { Faults } from "../core/values/faults.js";
import { UNREPORTED } from "../core/values/faults.js";
import type { TypedCollector } from "../formats/writing/typed-collector.js";
import { Expansion } from "./expansion.js";
import type { Memory } from "./memory.js";
import type { StopReport } from "./stop-report.js";

/** While `operator` is set, faults are about the row that it is giving, and not about the current event. */
export interface DerivedRow {
  operator: string | undefined;
  time: number;
  count: number;
}

/** `slack` is what would have caught the event, or undefined if a quiet source's time moved on without it. */
export type LateReport = (time: number, slack: number | undefined) => void;

export interface FlowContext extends Faults {
  /** The script's, and over them those of the command line. */
  readonly settings: Settings;
  readonly memory: Memory;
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

/** For a first reading of a file, which must neither report nor count anything. */
export function unreported(flow: FlowContext): FlowContext {
  return { ...flow, ...UNREPORTED, expansion: new Expansion(), rowCounts: new Float64Array(flow.rowCounts.length) };
}
