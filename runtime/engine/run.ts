import { setMaxListeners } from "node:events";
import type { RunContext } from "../api/run-context.js";
import { numberSetting, SAVE_TIME, STALL_TIME } from "../core/settings.js";
import { connect } from "./dataflow.js";
import type { FlowDefinition } from "./definition.js";
import type { Host } from "./host.js";
import { openInputs } from "./inputs.js";
import type { Job } from "./job.js";
import type { Monitor } from "./metrics/monitor.js";
import type { FlowOptions } from "./options.js";
import { DEFAULT_OPTIONS } from "./options.js";
import { openOutputs } from "./outputs.js";
import { checkOverwrites } from "./overwrites.js";
import { StreamTask } from "./stream-task.js";
import type { OpenFeed } from "./wiring.js";
import { wire } from "./wiring.js";

/** Runs a flow until its sources end or the host stops it. Rejects with the first error, once all has been closed. */
export async function runFlow(definition: FlowDefinition, given: Partial<FlowOptions>, host: Host): Promise<void> {
  const options = { ...DEFAULT_OPTIONS, ...given, settings: { ...definition.settings, ...given.settings } };
  const wiring = wire(definition, options);
  const monitor =
    host.dashboard &&
    new (await import("./metrics/monitor.js")).Monitor(definition, wiring, host, host.dashboard.usage);
  const disposers: Parameters<RunContext["defer"]>[0][] = [];
  const run: RunContext = {
    clock: host.clock,
    repeat: host.repeat,
    log: monitor?.log ?? host.log,
    stop: host.stop,
    failure: new AbortController(),
    hosted: host.supervisor,
    defer: (dispose) => void disposers.push(dispose),
  };
  setMaxListeners(0, run.failure.signal, run.stop);
  const ran = await Promise.allSettled([openAndRun({ definition, options, wiring, host, run }, monitor)]);
  const disposed = await Promise.allSettled(disposers.map(async (dispose) => dispose()));
  for (const outcome of [...ran, ...disposed]) if (outcome.status === "rejected") throw outcome.reason;
}

async function openAndRun(job: Job, monitor: Monitor | undefined): Promise<void> {
  const { definition, options, wiring, host, run } = job;
  const checkpoints = options.state === undefined ? undefined : await import("../checkpoint/index.js");
  const store = await checkpoints?.StateStore.open(options.state as string, definition, run);
  // A source may wait while it opens, and the dashboard then says for what.
  const notices = (monitor && (await host.dashboard?.open(monitor, run))) ?? [];
  // Sources come first, so that a missing input does not cost the last run's output.
  const inputs = await openInputs(job, store);
  if (inputs === undefined) return;
  const feeds = [...inputs.tables, ...inputs.streams];
  checkOverwrites(feeds, wiring.sinks, options.rejects, host.protectedFiles ?? []);
  const isLive = inputs.streams.some(({ source }) => source.mode === "live");
  const isFromFiles = inputs.streams.every(({ source }) => source.mode === "file");
  const outputs = await openOutputs(job, { store, isLive, isFromFiles, tap: monitor?.tap });
  const dataflow = connect(job, outputs);
  const task = new StreamTask(dataflow, inputs, store, run);
  const coordinator = store && (await checkpoints?.resume(store, task, run));
  if (store !== undefined && coordinator === undefined) return;

  announce(job, feeds);
  const { executor, program } = dataflow;
  if (monitor !== undefined) {
    const timeoutMillis = numberSetting(options.settings, STALL_TIME);
    const sources = feeds.map(({ source }) => source);
    run.defer(monitor.watch({ ...dataflow, sources, queues: outputs.queues, timeoutMillis }));
  }
  for (const line of notices) host.log(line);
  outputs.start(program);
  host.supervisor?.started(program);
  try {
    await task.run(coordinator, numberSetting(options.settings, SAVE_TIME));
    if (!run.stop.aborted) await host.supervisor?.ended();
    if (store && coordinator) await checkpoints?.finish(store, coordinator, run, () => executor.finish());
    else await executor.finish();
  } finally {
    // The rows before a failure are good.
    await executor.settled().catch(() => {});
    for (const line of dataflow.stopSummary.lines()) run.log(line);
    dataflow.dataErrors.summarize();
  }
}

function announce({ definition, run }: Job, feeds: readonly OpenFeed[]): void {
  const listeners = feeds.filter(({ source }) => source.address !== undefined);
  for (const { source, inputs } of listeners) {
    const names = inputs.map((input) => definition.inputs[input]?.stream).join(", ");
    run.log(`listening on ${source.address}${listeners.length > 1 ? ` for ${names}` : ""}`);
  }
  for (const warning of feeds.flatMap(({ source }) => source.warnings ?? [])) run.log(warning);
}
