import type { SourceOptions } from "../api/connector.js";
import type { RunContext, Services } from "../api/run-context.js";
import type { Destination, Sink } from "../api/sink.js";
import type { Source } from "../api/source.js";
import type { SourceSpec } from "../connectors/registry.js";
import type { Heap } from "../operators/memory.js";
import type { FlowProgram } from "../operators/program.js";
import type { FlowOutput } from "./definition.js";
import type { Monitor } from "./metrics/monitor.js";
import type { Usage } from "./metrics/report.js";
import type { Queue } from "./sink-queue.js";
/** Where a flow's measurements are shown. */
export interface Dashboard {
  /** Called before the sources are opened. Resolves to the lines to print once they have been. */
  open(monitor: Monitor, run: RunContext): Promise<readonly string[]>;
  /** The memory and processor time of the whole process. */
  usage(): Usage;
}

/** What the shell or the server adds to a flow that it runs. */
export interface Supervisor {
  /** The state will not be resumed. */
  readonly isLastRun: boolean;
  /** All has been opened, and the first event is about to be read. */
  started(program: FlowProgram): void;
  /** The input has come to its end, and there will be no more rows. */
  ended(): Promise<void>;
}

/** All that the engine needs of the program around it. */
export interface Host extends Services {
  /** Where the console sink writes. */
  readonly stdout: Destination;
  readonly stop: AbortSignal;
  readonly heap: Heap;
  /** Files that no output may replace, such as the program itself. */
  readonly protectedFiles?: readonly string[];
  /** A script that runs this flow as a further thread. Without it, the flow has one. */
  readonly threadProgram?: (() => string) | undefined;
  readonly dashboard?: Dashboard | undefined;
  readonly supervisor?: Supervisor;
  /** Takes the place of the connector's own `open`, which it may call. */
  openSource?(spec: SourceSpec, options: SourceOptions): Promise<Source>;
  /** Sinks of the host's own, which get an output's rows as values. */
  sinks?(output: FlowOutput, queue: Queue): Promise<Sink[]>;
  /** Calls the listener whenever output files should be opened again. */
  onReopen?(listener: () => void): void;
}
