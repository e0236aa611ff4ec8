import type { Scan } from "../formats/events/batch.js";
import type { Segment } from "../formats/events/segment.js";
import type { CurrentTable } from "../formats/writing/changes.js";
import type { LookupIndex } from "./joins/lookup-index.js";
import type { Limit, LimitTracker } from "./limit.js";
import { Operator } from "./operator.js";
import type { WatermarkGenerator } from "./watermarks/generator.js";
import type { WatermarkPropagator } from "./watermarks/propagator.js";

/** A window, a join, a ranking or a limit. */
export interface StatefulStep {
  /** The name of its state in a checkpoint. The optimiser does not change it. */
  readonly id: string;
  /** The step's number in the plan as printed. */
  readonly step: number;
  readonly state: Operator | Limit;
}

/** What a generated program's `connect` gives. */
export interface FlowProgram {
  /** Each input has a scan. */
  readonly scans: readonly Scan[];
  /** For each input that is a table, those that its scan fills. */
  readonly indexes?: readonly (readonly LookupIndex[])[];
  /**
   * For each input, what another thread can do with a part of its file: all the work up to the outputs' bytes, or else the
   * decoding of its events, which its scan then takes from the segment.
   */
  readonly threadWork?: readonly ("all" | ((segment: Segment) => Scan) | undefined)[];
  readonly propagator?: WatermarkPropagator;
  /** By the name of an output that has `changes`. One that only ever inserts keeps no table. */
  readonly tables?: ReadonlyMap<string, CurrentTable>;
  readonly ending?: LimitTracker;
  /** In the order of the plan. */
  readonly stateful?: readonly StatefulStep[];
}

/** Undefined for a step that keeps no time. */
export function operatorAt(step: number, { stateful = [] }: FlowProgram): Operator | undefined {
  const state = stateful.find((each) => each.step === step)?.state;
  return state instanceof Operator ? state : undefined;
}

/** The watermark generators of those of the inputs that have one. */
export function generatorsOf({ propagator }: FlowProgram, inputs: readonly number[]): WatermarkGenerator[] {
  return inputs.flatMap((input) => propagator?.generators.get(input) ?? []);
}
