import type { Source } from "../../api/source.js";
import type { FlowProgram } from "../../operators/program.js";
import type { DataErrorReporter } from "../data-errors/reporter.js";
import type { Executor } from "../executor.js";
import type { SinkQueue } from "../sink-queue.js";

/** The parts of a running flow that a report looks at. */
export interface Watched {
  readonly executor: Executor;
  readonly program: FlowProgram;
  readonly sources: readonly Source[];
  readonly queues: readonly SinkQueue[];
  readonly dataErrors: DataErrorReporter;
  /** By the step's id. */
  readonly rowCounts: Float64Array;
  /** How long rows may wait for a sink, or every event be rejected, before the flow is called unhealthy. */
  readonly timeoutMillis: number;
}
