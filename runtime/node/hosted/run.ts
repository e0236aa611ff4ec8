// A flow as a child process of the execution environment.

import { once, setMaxListeners } from "node:events";
import { Worker } from "node:worker_threads";
import type { Sink } from "../../api/sink.js";
import type { Source } from "../../api/source.js";
import { BufferedSink } from "../../connectors/common/delivery/buffered-sink.js";
import { confineTo } from "../../connectors/common/files/confinement.js";
import { NOWHERE } from "../../connectors/file/destination.js";
import { openSource } from "../../connectors/source-spec.js";
import type { FlowDefinition, FlowOutput } from "../../engine/definition.js";
import type { Host, Supervisor } from "../../engine/host.js";
import type { Monitor } from "../../engine/metrics/monitor.js";
import type { Queue } from "../../engine/sink-queue.js";
import type { TableView } from "../../formats/table/view.js";
import type { FlowProgram } from "../../operators/program.js";
import { runCommand } from "../command.js";
import { exitProcess } from "../exit.js";
import { repeat } from "../process-host.js";
import { programFiles } from "../program-files.js";
import { processUsage, V8_HEAP } from "../resources.js";
import { withViews } from "../tables/views.js";
import { ConsoleSink } from "./console-sink.js";
import type { Audience, FromFlow, Launch, ToFlow } from "./messages.js";
import { Publisher } from "./publisher.js";
import { SpoolReader } from "./spool-source.js";
import { TableSender } from "./table-sender.js";
import { MarkingSink, progressOfOutput } from "./time-marks.js";

/** How long a flow whose environment has gone may take to save and leave. */
const ORPHAN_MILLIS = 5000;
const PROGRESS_MILLIS = 1000;
/** A thread of its own, since a function or a pattern that never returns would keep the flow from hearing anything. */
const WATCHDOG = `const { workerData: parent } = require("node:worker_threads");
setInterval(() => process.ppid === parent || setTimeout(() => process.kill(process.pid, "SIGKILL"), ${ORPHAN_MILLIS}), 500);`;

function send(message: FromFlow, sent: () => void = () => {}): void {
  process.send?.(message, undefined, {}, sent);
}

/** The hints in messages are a flow.js's options. */
function inShellTerms(line: string): string {
  return line
    .replaceAll(" --set flumebase.", " \\set flumebase.")
    .replace(/; or to start afresh, remove the folder .*/, "; or drop the flow")
    .replace(/ \((?:see --help|--rejects FILE [^)]*)\)$/, "");
}

export async function runHosted(definition: FlowDefinition): Promise<void> {
  // One listener from the start, since several messages can come in one turn.
  let flow: HostedFlow | undefined;
  process.on("message", (message: ToFlow) => {
    if (message.type === "launch") flow = new HostedFlow(definition, message);
    else flow?.receive(message);
  });
  const leave = (): void => (flow === undefined ? exitProcess(0) : flow.stopping.abort());
  process.on("SIGINT", leave).on("SIGTERM", leave);
  process.on("disconnect", () => {
    setTimeout(() => exitProcess(1), ORPHAN_MILLIS);
    leave();
  });
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  await once(process, "message");
  await flow?.run();
}

class HostedFlow implements Supervisor {
  readonly stopping = new AbortController();
  isLastRun = false;
  private readonly finishing = new AbortController();
  private readonly spools: ReadonlyMap<number, SpoolReader>;
  private readonly publisher = new Publisher(send);
  private console: ConsoleSink | undefined;
  private marks: MarkingSink | undefined;
  private table: TableSender | undefined;
  private audience: Audience;
  private monitor: Monitor | undefined;
  private hasStarted = false;
  private readonly definition: FlowDefinition;
  private readonly view: TableView | undefined;

  constructor(
    definition: FlowDefinition,
    private readonly launch: Launch,
  ) {
    this.spools = new Map(launch.spools.map((access) => [access.spool, new SpoolReader(access, send)]));
    this.audience = launch.audience;
    const viewed = withViews(definition);
    this.definition = viewed.definition;
    [this.view] = viewed.views.values();
  }

  async run(): Promise<void> {
    const { definition } = this;
    const { folders } = this.launch;
    if (folders !== undefined) confineTo(folders);
    new Worker(WATCHDOG, { eval: true, workerData: process.ppid, execArgv: [] }).on("error", () => {}).unref();
    const outputs = definition.outputs.map((output) => ({ ...output, filesByPath: true }));
    const code = await runCommand({ ...definition, outputs }, this.launch.args, this.host());
    this.console?.post();
    this.table?.finish(code === 0 && !this.stopping.signal.aborted && !this.finishing.signal.aborted);
    send({ type: "done", stopped: this.stopping.signal.aborted }, () => exitProcess(code));
  }

  receive(message: Exclude<ToFlow, { type: "launch" }>): void {
    switch (message.type) {
      case "spool":
        this.spools.get(message.spool)?.receive(message);
        break;
      case "watch":
        this.audience = message.audience;
        this.console?.watch(message.audience.watching);
        this.table?.watch(message.audience);
        break;
      case "taken":
        this.console?.taken(message.length);
        break;
      case "published":
        this.publisher.confirm();
        break;
      case "newReader":
        this.marks?.repeat();
        break;
      case "report":
        if (this.hasStarted && this.monitor) send({ type: "report", report: this.monitor.report() });
        break;
      case "stop":
        this.isLastRun = message.mode !== "suspend";
        (message.mode === "finish" ? this.finishing : this.stopping).abort();
        if (message.mode === "finish") this.tellProgress();
        break;
    }
  }

  private async sinks(output: FlowOutput, queue: Queue): Promise<Sink[]> {
    this.console = new ConsoleSink(output, this.audience.watching, send);
    if (!this.launch.publishes) return [this.console];
    const published = await queue("0p", async (context) => new BufferedSink(output.name, this.publisher, context));
    this.marks = new MarkingSink(published);
    return [this.console, this.marks];
  }

  started(program: FlowProgram): void {
    if (this.marks !== undefined) this.marks.progress = progressOfOutput(this.definition.steps, program);
    this.hasStarted = true;
    this.table = this.view && new TableSender(this.view, this.console as ConsoleSink, send);
    this.table?.watch(this.audience);
    send({ type: "started" });
  }

  async ended(): Promise<void> {
    await this.marks?.end();
  }

  /** The environment asks for reports, so there is nothing to tell the user. */
  private watchWith(monitor: Monitor): string[] {
    this.monitor = monitor;
    return [];
  }

  private tellProgress(): void {
    let last: number | undefined;
    setInterval(() => {
      const done = this.hasStarted ? this.monitor?.workDone() : undefined;
      const isOwed = this.console?.isHeld || [...this.spools.values()].some(({ awaitsMore }) => awaitsMore);
      if (isOwed || done !== last) send({ type: "progress" });
      last = done;
    }, PROGRESS_MILLIS);
  }

  private host(): Host {
    const onCommand = (group: number, running: boolean): void => send({ type: "command", group, running });
    return {
      heap: V8_HEAP,
      protectedFiles: programFiles(),
      dashboard: { usage: processUsage, open: async (monitor) => this.watchWith(monitor) },
      sinks: (output, queue) => this.sinks(output, queue),
      stdout: NOWHERE,
      stop: this.stopping.signal,
      supervisor: this,
      openSource: async (spec, options) =>
        spec.kind === "spool"
          ? (this.spools.get(spec.spool) as SpoolReader).open(options.restored?.position)
          : this.finishable(await openSource(spec, { ...options, onCommand })),
      clock: Date.now,
      repeat,
      log: (line) => send({ type: "log", line: inShellTerms(line) }),
    };
  }

  /** A source that returns though the flow was not stopped has ended, and that closes its windows. */
  private finishable(source: Source): Source {
    if (source.mode === "file") return source;
    const run: Source["run"] = (sourceContext) => {
      const stop = AbortSignal.any([sourceContext.stop, this.finishing.signal]);
      setMaxListeners(0, stop);
      return source.run({ ...sourceContext, stop });
    };
    return { ...source, run };
  }
}
