import { bothSinks, directSink, type Sink } from "../api/sink.js";
import type { CheckpointCoordinator, Ending } from "../checkpoint/coordinator.js";
import type { BufferedSink } from "../connectors/common/delivery/buffered-sink.js";
import { RefusedRows } from "../connectors/common/delivery/refused-rows.js";
import { type Destination, NOWHERE } from "../connectors/file/destination.js";
import type { SinkContext } from "../connectors/open-sink.js";
import { isLocal, leavesOf, type SinkSpec } from "../connectors/sink-spec.js";
import { limitedNotice } from "../core/rate-limit.js";
import { hasMaster, numberSetting, STALL_TIME } from "../core/settings.js";
import type { FlowOptions } from "../node/options.js";
import type { FlowOutput } from "./definition.js";
import type { Host } from "./host.js";
import { LocalOutputs } from "./local-outputs.js";
import type { Monitor } from "./metrics/monitor.js";

export interface Outputs {
  /** By the query's name. A stream that only other queries read has none. */
  readonly outlets: ReadonlyMap<string, Sink>;
  readonly rejects: Destination;
  readonly queues: readonly SinkQueue[];
}

/** The rows of one output on their way to a sink, or to a tree of sinks. */
export interface SinkQueue {
  readonly output: string;
  /** The output's own sink; the one that a Flume master chooses; or the spool that other flows read. */
  readonly role: "sink" | "node" | "spool";
  readonly buffer: BufferedSink;
  /** With state it is the outbox, which hands the buffered sink only a few rows at a time. */
  readonly backlog: { readonly waiting: number; readonly waited: number };
}

/** Opens a buffered sink, whose rows go through the outbox of this key if the flow has state. */
export type Queue = (key: string, open: (context: SinkContext) => Promise<BufferedSink>) => Promise<Sink>;

export interface Keeping {
  readonly coordinator: CheckpointCoordinator | undefined;
  readonly monitor: Monitor | undefined;
  /** A source is live, so a new run could not make the last one's rows again. */
  readonly isLive: boolean;
}

export async function openOutputs(
  outputs: readonly FlowOutput[],
  sinks: readonly (SinkSpec | undefined)[],
  { settings, rejects }: FlowOptions,
  host: Host,
  ending: Ending,
  { coordinator, monitor, isLive }: Keeping,
): Promise<Outputs> {
  const locals = new LocalOutputs(
    sinks.flatMap((spec) => (spec ? leavesOf(spec) : [])).filter(isLocal),
    host,
    coordinator?.files,
  );
  const refused = new RefusedRows(host.log, limitedNotice(host));
  ending.disposers.push(async () => refused.summarize());
  const context: SinkContext = {
    refused,
    stop: host.stop,
    failure: ending.failure,
    log: host.log,
    notice: limitedNotice(host),
    timeoutMillis: numberSetting(settings, STALL_TIME),
    openLocal: (spec, output) => locals.open(spec, output),
  };

  const queues: SinkQueue[] = [];
  function queueFor({ name }: FlowOutput, role: SinkQueue["role"]): Queue {
    return async (key, open) => {
      const outbox = coordinator?.outbox(key);
      const buffer = await open({ ...context, numbering: outbox?.numbering });
      const backlog = outbox?.attach(buffer) ?? buffer;
      queues.push({ output: name, role, buffer, backlog });
      return backlog;
    };
  }

  async function outletTo(spec: SinkSpec, output: FlowOutput, key: string): Promise<Sink> {
    if (isLocal(spec) && !coordinator?.hasRowsFor(key)) return directSink(await locals.open(spec, output));
    return queueFor(output, "sink")(key, async (own) =>
      (await import("../connectors/open-sink.js")).openBufferedSink(spec, output, own),
    );
  }

  async function nodeFor(output: FlowOutput, own: SinkContext): Promise<BufferedSink> {
    const { openNodeSink } = await import("./logical-node-sink.js");
    const { sink, leave } = await openNodeSink(output, settings, own, host.stdout);
    ending.disposers.push(leave);
    return sink;
  }

  const outlets = new Map<string, Sink>();
  for (const [index, output] of outputs.entries()) {
    const spec = sinks[index];
    const own = spec && (await outletTo(spec, output, String(index)));
    const isNode = output.named && hasMaster(settings);
    const node = isNode ? await queueFor(output, "node")(`${index}n`, (each) => nodeFor(output, each)) : undefined;
    const hosted = (await host.supervisor?.outlets(output, queueFor(output, "spool"))) ?? [];
    const all = [own, node, ...hosted].filter((sink) => sink !== undefined);
    if (all.length === 0) continue;
    if (monitor !== undefined) all.push(monitor.tap(output));
    outlets.set(output.name, all.reduce(bothSinks));
  }
  const rejectsFile = rejects === undefined ? undefined : await locals.openRejects(rejects);
  // A hosted flow's state folder is removed when the flow ends, so its refused rows go to the server's log.
  refused.file = rejectsFile ?? (host.supervisor === undefined ? coordinator?.refusals : undefined);
  const opened = {
    outlets,
    rejects: rejectsFile ?? NOWHERE,
    queues,
  };
  locals.begin(isLive);
  return opened;
}
