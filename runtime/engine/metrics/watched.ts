import type { Source } from "../../api/source.js";
import type { DataErrors } from "../data-errors.js";
import type { FlowProgram } from "../definition.js";
import type { Executor } from "../executor.js";
import type { SinkQueue } from "../outputs.js";

/** The parts of a running flow that a report looks at. */
export interface Watched {
  readonly engine: Executor;
  readonly program: FlowProgram;
  readonly sources: readonly Source[];
  readonly queues: readonly SinkQueue[];
  readonly dataErrors: DataErrors;
  /** By the step's id. */
  readonly rowCounts: Float64Array;
  /** How long rows may wait for a sink, or every event be rejected, before the flow is called unhealthy. */
  readonly timeoutMillis: number;
}
