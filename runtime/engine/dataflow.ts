import { limitedNotice } from "../core/rate-limit.js";
import type { TypedCollector } from "../formats/writing/typed-collector.js";
import { typedCollector } from "../formats/writing/typed-collector.js";
import { Expansion } from "../operators/expansion.js";
import type { FlowProgram } from "../operators/program.js";
import { DataErrorReporter } from "./data-errors/reporter.js";
import type { FlowDefinition } from "./definition.js";
import { Executor } from "./executor.js";
import type { Job } from "./job.js";
import type { Outputs } from "./sink-queue.js";
import { StopSummary } from "./stop-summary.js";
import type { SegmentWork } from "./threads/reader.js";
/** The generated program, connected to its sinks, with the executor that drives it. */
export interface Dataflow {
  readonly definition: FlowDefinition;
  readonly program: FlowProgram;
  readonly executor: Executor;
  readonly dataErrors: DataErrorReporter;
  readonly stopSummary: StopSummary;
  /** By the id of a step: how many rows it has passed on. */
  readonly rowCounts: Float64Array;
  /** Nothing that the user sees depends on when a window closes, as the order of two queries' rows would. */
  readonly mayHoldWindows: boolean;
  /** What other threads can do with an input's file, and how their rows are written. */
  segmentWork(input: number, isFirstReading: boolean): SegmentWork;
  /** Prints a message, unless there have been too many. */
  notice(message: string): void;
}

export function connect({ definition, options, host, run }: Job, outputs: Outputs): Dataflow {
  const rowCounts = new Float64Array(definition.steps.length + 1);
  const expansion = new Expansion();
  // The host's own log is used, since the live view lists data errors apart from the other messages.
  const dataErrors = new DataErrorReporter(host, options, expansion);
  const stopSummary = new StopSummary(options.rejects, (line) => dataErrors.rejects.add(line));
  const notice = limitedNotice(run);
  const collectors = new Map([...outputs.sinks].map(([name, { writer }]) => [name, typedCollector(writer)]));
  const program = definition.connect({
    ...dataErrors.faults,
    settings: options.settings,
    memory: { heap: host.heap, outsideHeap: 0 },
    derived: dataErrors.derived,
    expansion,
    rowCounts,
    late: (operator) => dataErrors.late(operator),
    stopReport: (operator) => stopSummary.reportFor(operator),
    output: (name) => collectors.get(name) as TypedCollector,
    outputIfWanted: (name) => collectors.get(name),
    now: () => executor.now,
    notice,
  });
  const executor: Executor = new Executor(
    definition.inputs,
    program,
    outputs,
    dataErrors,
    expansion,
    run.clock,
    run.failure,
  );

  function segmentWork(input: number, isFirstReading: boolean): SegmentWork {
    const share = program.threadWork?.[input];
    const sinks = definition.outputs.flatMap(({ name }) => outputs.sinks.get(name) ?? []);
    const formats = definition.outputs.map(({ name }) => {
      const lines = outputs.sinks.get(name)?.lines;
      return lines && { format: lines.format, labelled: lines.labelled };
    });
    const rest = share === "all" ? (sinks.every(({ lines }) => lines) ? formats : undefined) : share && "decode";
    // A time may come from a table, which other threads do not have.
    const times = definition.inputs.some(({ table }) => table) ? undefined : share && "times";
    return {
      input,
      arrival: executor.started,
      settings: options.settings,
      // The live view counts each step's rows, and other threads do not.
      work: host.dashboard ? undefined : isFirstReading ? times : rest,
      program: host.threadProgram,
      write: (rows) =>
        executor.turn(async () => {
          for (const [index, bytes] of rows.entries()) if (bytes.length > 0) await sinks[index]?.lines?.write(bytes);
        }),
    };
  }
  const isWatched = options.strict || options.state !== undefined || program.ending || program.tables || host.dashboard;
  const isOneBranch = outputs.sinks.size === 1 && !definition.steps.some(({ kind }) => kind === "union");
  const mayHoldWindows = !isWatched && isOneBranch && definition.inputs.filter(({ table }) => !table).length === 1;
  return { definition, program, executor, dataErrors, stopSummary, rowCounts, mayHoldWindows, segmentWork, notice };
}
