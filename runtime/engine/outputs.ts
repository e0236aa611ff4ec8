import type { Sink } from "../api/sink.js";
import type { StateStore } from "../checkpoint/store.js";
import type { BufferedSink } from "../connectors/common/delivery/buffered-sink.js";
import { bothSinks, directSink } from "../connectors/common/delivery/direct-sink.js";
import { RefusedRows } from "../connectors/common/delivery/refused-rows.js";
import { NOWHERE } from "../connectors/file/destination.js";
import type { SinkContext } from "../connectors/open-sink.js";
import type { SinkSpec } from "../connectors/sink-spec.js";
import { isGroup, isLocal, leavesOf, remoteDescriptor, sinkPermissions } from "../connectors/sink-spec.js";
import { limitedNotice } from "../core/rate-limit.js";
import { hasMaster, numberSetting, STALL_TIME } from "../core/settings.js";
import type { FlowOutput } from "./definition.js";
import type { Job } from "./job.js";
import { LocalOutputs } from "./local-outputs.js";
import type { Outputs, Queue, SinkQueue } from "./sink-queue.js";

interface OutputSetup {
  readonly store: StateStore | undefined;
  /** Gives the sink through which the monitor sees an output's rows. */
  readonly tap: ((output: FlowOutput) => Sink) | undefined;
  /** A source is live, so a new run could not make the last one's rows again. */
  readonly isLive: boolean;
  readonly isFromFiles: boolean;
}

export async function openOutputs(
  { definition, options, wiring, host, run }: Job,
  { store, tap, isLive, isFromFiles }: OutputSetup,
): Promise<Outputs> {
  const { settings, rejects } = options;
  const locals = new LocalOutputs(
    wiring.sinks.flatMap((spec) => (spec ? leavesOf(spec) : [])).filter(isLocal),
    { ...run, stdout: host.stdout, onReopen: host.onReopen },
    store?.files,
    isLive,
  );
  const refused = new RefusedRows(run.log, limitedNotice(run));
  run.defer(() => refused.summarize());
  let start: Outputs["start"] = () => {};
  const context: SinkContext = {
    started: new Promise((resolve) => (start = resolve)),
    listen: options,
    refused,
    stop: run.stop,
    failure: run.failure,
    log: run.log,
    notice: limitedNotice(run),
    timeoutMillis: numberSetting(settings, STALL_TIME),
    openLocal: (spec, output) => locals.open(spec, output),
    stage(spec, output, hasState) {
      if (isGroup(spec) || isLocal(spec)) return undefined;
      const descriptor = remoteDescriptor(spec);
      if (!("stage" in descriptor)) return undefined;
      const slot = hasState ? store?.stagingSlot(definition.outputs.indexOf(output)) : undefined;
      const format = spec.format ?? descriptor.defaultFormat(spec);
      return descriptor.stage(spec, { ...context, run, output, format, isFromFiles, slot });
    },
  };

  const queues: SinkQueue[] = [];
  function queueFor({ name }: FlowOutput, role: SinkQueue["role"]): Queue {
    return async (key, open) => {
      const outbox = store?.outbox(key);
      const buffer = await open({ ...context, numbering: outbox?.numbering });
      const backlog = outbox?.attach(buffer) ?? buffer;
      queues.push({ output: name, role, buffer, backlog });
      return backlog;
    };
  }

  async function sinkFor(spec: SinkSpec, output: FlowOutput, key: string): Promise<Sink> {
    const isDirect = !store?.hasRowsFor(key);
    if (isDirect && isLocal(spec)) return directSink(await locals.open(spec, output));
    // Files in a bucket go through a queue, where the live view looks for outages.
    const isOnDisk = !isGroup(spec) && sinkPermissions(spec)[0]?.kind === "addFiles";
    if (isDirect && isOnDisk) return context.stage(spec, output, true) as Promise<Sink>;
    return queueFor(output, "sink")(key, async (own) =>
      (await import("../connectors/open-sink.js")).openBufferedSink(spec, output, own),
    );
  }

  async function nodeFor(output: FlowOutput, own: SinkContext): Promise<BufferedSink> {
    const { openNodeSink } = await import("./logical-node-sink.js");
    const { sink, leave } = await openNodeSink(output, settings, own, host.stdout);
    run.defer(leave);
    return sink;
  }

  const sinks = new Map<string, Sink>();
  for (const [index, output] of definition.outputs.entries()) {
    const spec = wiring.sinks[index];
    const own = spec && (await sinkFor(spec, output, String(index)));
    const isNode = output.named && hasMaster(settings);
    const node = isNode ? await queueFor(output, "node")(`${index}n`, (each) => nodeFor(output, each)) : undefined;
    const hosted = (await host.sinks?.(output, queueFor(output, "spool"))) ?? [];
    const all = [own, node, ...hosted].filter((sink) => sink !== undefined);
    if (all.length === 0) continue;
    if (tap !== undefined) all.push(tap(output));
    sinks.set(output.name, all.reduce(bothSinks));
  }
  const rejectsFile = rejects === undefined ? undefined : await locals.openRejects(rejects);
  // A hosted flow's state folder is removed when the flow ends, so its refused rows go to the server's log.
  refused.file = rejectsFile ?? (run.hosted === undefined ? store?.refusals : undefined);
  locals.begin();
  return { sinks, rejects: rejectsFile ?? NOWHERE, queues, start };
}
