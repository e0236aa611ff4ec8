import type { BadValues } from "../process/bad-values.js";
import type { FlowProgram } from "../process/definition.js";
import type { Engine } from "../process/engine.js";
import type { SinkQueue } from "../process/outputs.js";
import type { Source } from "../sources/source.js";

/** The parts of a running flow that a report looks at. */
export interface Watched {
  readonly engine: Engine;
  readonly program: FlowProgram;
  readonly sources: readonly Source[];
  readonly queues: readonly SinkQueue[];
  readonly badValues: BadValues;
  /** By the step's id. */
  readonly rowCounts: Float64Array;
  /** How long rows may wait for a sink, or every event be rejected, before the flow is called unhealthy. */
  readonly patienceMillis: number;
}
