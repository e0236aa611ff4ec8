import { setMaxListeners } from "node:events";
import type { Source } from "../api/source.js";
import { explainRefusal } from "../api/state-errors.js";
import { explain } from "../api/steps.js";
import { ReaderGone } from "../connectors/file/destination.js";
import { causeOf, UsageError } from "../core/errors.js";
import { limitedNotice } from "../core/rate-limit.js";
import { hideAddresses } from "../core/secrets.js";
import { numberSetting, STALL_TIME } from "../core/settings.js";
import { type TypedCollector, typedCollector } from "../formats/writing/typed-collector.js";
import { flowHelp } from "../node/help.js";
import { type FlowOptions, parseOptions } from "../node/options.js";
import { Expansion } from "../operators/expansion.js";
import { DataErrors } from "./data-errors.js";
import type { FlowDefinition, InputDefinition } from "./definition.js";
import { Executor } from "./executor.js";
import type { Host } from "./host.js";
import { openOutputs } from "./outputs.js";
import { checkOverwrites } from "./overwrites.js";
import { type OpenFeed, Pump } from "./source-runner.js";
import { stepsInUse } from "./steps-in-use.js";
import { StopSummary } from "./stop-summary.js";
import { type TableFeed, versionOf } from "./tables.js";
import { sinksOf, sourcesOf, streamInfo, wire } from "./wiring.js";

/** Runs a flow until its sources end or it is stopped, and resolves to the exit code. */
export async function runFlow(definition: FlowDefinition, host: Host): Promise<number> {
  const disposers: (() => Promise<void>)[] = [];
  let options: FlowOptions | undefined;
  try {
    options = parseOptions(host.args, definition.settings);
    if (options.help) await host.stdout.write(`${flowHelp(definition).join("\n")}\n`);
    else if (options.explain) await host.stdout.write(`${explainWith(definition, options).join("\n")}\n`);
    else await execute(definition, options, host, disposers);
    return 0;
  } catch (error) {
    if (error instanceof ReaderGone) return 0;
    const plain = `error: ${error instanceof UsageError ? `${hideAddresses(error.message)} (see --help)` : causeOf(error)}`;
    for (const line of explainRefusal(error, options?.state ?? "") ?? [plain]) host.log(line);
    return error instanceof UsageError ? 2 : 1;
  } finally {
    await Promise.all(disposers.map((dispose) => dispose()));
  }
}

function explainWith(definition: FlowDefinition, options: FlowOptions): string[] {
  const { inputs, outputs } = definition;
  return explain(stepsInUse(definition, sourcesOf(inputs, options.inputs), sinksOf(outputs, options)));
}

async function execute(
  definition: FlowDefinition,
  options: FlowOptions,
  plainHost: Host,
  disposers: (() => Promise<void>)[],
): Promise<void> {
  const { feeds, sinks } = wire(definition, options);
  const monitor =
    (options.http ?? plainHost.supervisor) &&
    new (await import("./metrics/monitor.js")).Monitor(definition, { feeds, sinks }, plainHost);
  const host = monitor === undefined ? plainHost : { ...plainHost, log: monitor.log };
  const failure = new AbortController();
  setMaxListeners(0, failure.signal, host.stop);
  const ending = { failure, disposers };
  const coordinator =
    options.state === undefined
      ? undefined
      : await (await import("../checkpoint/coordinator.js")).CheckpointCoordinator.open(
          options.state,
          options.settings,
          definition,
          host,
          ending,
        );
  // A source may wait while it opens, and the view then says for what.
  const view =
    monitor &&
    options.http &&
    (await (await import("../node/live-view/serve.js")).serveLiveView(options.http, options, monitor));
  disposers.push(async () => view?.close());
  // Sources first, so that a missing input does not cost the last run's output.
  const streams: OpenFeed[] = [];
  const tables: TableFeed[] = [];
  for (const feed of feeds) {
    const input = feed.inputs[0] as number;
    const { stream: name, table } = definition.inputs[input] as InputDefinition;
    const restored = table ? undefined : coordinator?.restoredStateOf(feed);
    const flow = {
      stream: streamInfo(definition, input),
      hosted: host.supervisor !== undefined,
      stop: host.stop,
      log: host.log,
    };
    const open = (): Promise<Source> => host.openSource(feed.spec, { ...options, ...flow, restored });
    const version = table && versionOf(feed);
    const source = await open();
    if (source.close !== undefined) disposers.push(source.close);
    if (source.abandoned) return;
    if (table) tables.push({ ...feed, name, version, source, reopen: open });
    else streams.push({ ...feed, source });
  }
  const opened = [...tables, ...streams];
  checkOverwrites(opened, sinks, options.rejects);
  const isLive = streams.some(({ source }) => source.mode === "live");
  const outputs = await openOutputs(definition.outputs, sinks, options, host, ending, { coordinator, monitor, isLive });
  const rowCounts = new Float64Array(definition.steps.length + 1);
  const expansion = new Expansion();
  // The live view lists these apart from the other messages.
  const dataErrors = new DataErrors(plainHost, options, expansion);
  const stopSummary = new StopSummary(options.rejects, (line) => dataErrors.addReject(line));
  const notice = limitedNotice(host);
  const collectors = new Map([...outputs.outlets].map(([name, { writer }]) => [name, typedCollector(writer)]));
  const program = definition.connect({
    ...dataErrors.faults,
    settings: options.settings,
    derived: dataErrors.derived,
    expansion,
    rowCounts,
    late: (operator) => dataErrors.late(operator),
    stopReport: (operator) => stopSummary.reportFor(operator),
    output: (name) => collectors.get(name) as TypedCollector,
    outputIfWanted: (name) => collectors.get(name),
    now: () => engine.now,
    notice,
  });
  const engine: Executor = new Executor(
    definition.inputs,
    program,
    outputs,
    dataErrors,
    expansion,
    host.clock,
    failure,
  );

  const pump = new Pump(engine, program, streams, tables, { host, failure, coordinator, notice });
  if ((await coordinator?.resume(pump.running(), streams)) === false) return;

  const listeners = opened.filter(({ source }) => source.address !== undefined);
  for (const { source, inputs } of listeners) {
    const names = inputs.map((input) => definition.inputs[input]?.stream).join(", ");
    host.log(`listening on ${source.address}${listeners.length > 1 ? ` for ${names}` : ""}`);
  }
  for (const warning of opened.flatMap(({ source }) => source.warnings ?? [])) host.log(warning);
  if (monitor !== undefined) {
    const timeoutMillis = numberSetting(options.settings, STALL_TIME);
    const sources = opened.map(({ source }) => source);
    const { queues } = outputs;
    const cancel = monitor.watch({ engine, program, sources, queues, dataErrors, rowCounts, timeoutMillis });
    disposers.push(async () => cancel());
    for (const line of view?.notices ?? []) plainHost.log(line);
    host.supervisor?.started(monitor, definition, program);
  }
  try {
    await pump.run();
    if (!host.stop.aborted) await host.supervisor?.ended();
    await (coordinator ?? engine).finish();
  } finally {
    // The rows before a failure are good.
    await engine.settled().catch(() => {});
    for (const line of stopSummary.lines()) host.log(line);
    dataErrors.summarize();
  }
}
