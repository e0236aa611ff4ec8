import type { Services } from "../../api/run-context.js";
import type { Sink } from "../../api/sink.js";
import type { StepDefinition } from "../../api/steps.js";
import type { SourceSpec } from "../../connectors/source-spec.js";
import { shorten } from "../../core/printable.js";
import { showBytes } from "../../core/values/binary.js";
import { operatorAt } from "../../operators/program.js";
import type { DataError, DataErrorKind } from "../data-errors/counts.js";
import type { FlowDefinition, FlowOutput } from "../definition.js";
import { stepsInUse } from "../steps-in-use.js";
import type { Wiring } from "../wiring.js";
import { healthOf } from "./health.js";
import { MessageLog } from "./messages.js";
import { RejectionStreak } from "./rejection-streak.js";
import type { Beat, DataErrorReport, Delivery, Report, StepReport, Summary, Usage } from "./report.js";
import { RowTap } from "./row-tap.js";
import { nameOf, outagesOf, refusedBy } from "./sink-status.js";
import type { Watched } from "./watched.js";

const BEAT_MILLIS = 1000;
const BEATS_KEPT = 120;
const EXAMPLES_KEPT = 10;
const LONGEST_EXAMPLE = 400;

/** Keeps what the live view and the metrics show. Only a flow that is watched has one. */
export class Monitor {
  private readonly started: number;
  private readonly steps: readonly StepDefinition[];
  /** The step of each input, and of each output. */
  private readonly scans: readonly StepDefinition[];
  private readonly ends: readonly StepDefinition[];
  private readonly messages: MessageLog;
  /** Each stream has one. Tables have none, since their rows are not events. */
  private readonly streaks: readonly RejectionStreak[];
  private readonly taps: RowTap[] = [];
  private readonly beats: Beat[] = [];
  private readonly examples: Record<DataErrorKind, (DataError & { at: number })[]> = {
    late: [],
    rejected: [],
    bad: [],
  };
  private last: { time: number; events: number; rows: number };
  private rowLag: number | null = null;
  /** The flow has a live source. */
  private live = false;
  private watched: Watched | undefined;

  constructor(
    private readonly definition: FlowDefinition,
    private readonly wiring: Wiring,
    private readonly host: Services & { readonly stop: AbortSignal; readonly supervisor?: object },
    private readonly usage: () => Usage,
  ) {
    const sources: SourceSpec[] = [];
    for (const { spec, inputs } of wiring.feeds) for (const input of inputs) sources[input] = spec;
    this.steps = stepsInUse(definition, sources, wiring.sinks);
    this.scans = this.steps.filter(({ kind }) => kind === "scan");
    this.ends = this.steps.filter(({ kind }) => kind === "output");
    this.messages = new MessageLog(sources);
    const streams = new Set(definition.inputs.filter(({ table }) => !table).map(({ stream }) => stream));
    this.streaks = [...streams].map((stream) => new RejectionStreak(stream));
    this.started = host.clock();
    this.last = { time: this.started, events: 0, rows: 0 };
  }

  /** Writes a line to standard error, and keeps it for the page. */
  readonly log = (line: string): void => {
    this.messages.add(this.host.clock(), line);
    this.host.log(line);
  };

  /** Gives the sink through which the monitor sees this output's rows. */
  readonly tap = (output: FlowOutput): Sink => {
    const { keys = [], period } = this.ends[this.definition.outputs.indexOf(output)] ?? {};
    const tap = new RowTap(output, { keys, period, isLive: () => this.live });
    this.taps.push(tap);
    const flush = async (): Promise<void> => {
      const newest = tap.takeNewest();
      if (newest !== undefined) this.rowLag = this.host.clock() - newest;
    };
    return { writer: tap, flush, settled: async () => {}, close: async () => {} };
  };

  /** Gives the function that ends the watch. */
  watch(watched: Watched): () => void {
    this.watched = watched;
    this.live = watched.sources.some(({ mode }) => mode === "live");
    watched.dataErrors.counts.listener = (dataError): void => {
      const examples = this.examples[dataError.kind];
      if (examples.push({ ...dataError, at: watched.executor.now }) > EXAMPLES_KEPT) examples.shift();
    };
    return this.host.repeat(BEAT_MILLIS, async () => this.beat());
  }

  /** Until the watch begins, it gives the reason why there is no report. */
  report(): Report | string {
    if (this.watched === undefined) {
      const warning = this.messages.latest[0]?.text.match(/^warning: (.*)/s)?.[1];
      return warning === undefined ? "it is starting" : `it is starting: ${warning}`;
    }
    const now = this.host.clock();
    const outputs = this.taps.map((tap) => ({ ...tap.report(now), ...this.deliveryOf(tap.name) }));
    return {
      ...this.summary(),
      undelivered: outputs.reduce((sum, { undelivered }) => sum + undelivered, 0),
      title: `${this.streaks.map(({ stream }) => stream).join(", ")} → ${outputs.map(({ name }) => name).join(", ")}`,
      script: this.definition.script.join("\n"),
      steps: this.steps.map((step) => this.stepReport(step)),
      outputs,
      clocks: [...(this.parts.program.propagator?.generators.values() ?? [])].flatMap((clock) => clock.report() ?? []),
      messages: this.messages.latest,
    };
  }

  /** A count that grows whenever an event is read, or a row is made or delivered. */
  workDone(): number {
    return this.events() + this.rows() + this.parts.executor.delivered;
  }

  private get parts(): Watched {
    return this.watched as Watched;
  }

  private summary(): Omit<Summary, "undelivered"> {
    const { executor } = this.parts;
    this.sampleStreaks();
    return {
      now: this.host.clock(),
      started: this.started,
      ...healthOf(this.parts, this.streaks, this.host.stop.aborted),
      events: this.events(),
      rows: this.rows(),
      beats: this.beats,
      ...this.delays(),
      lastEventAt: executor.lastEventAt ?? null,
      late: this.reportOf("late"),
      rejected: this.reportOf("rejected"),
      badValues: this.reportOf("bad"),
      ...this.usage(),
    };
  }

  /** A spool's queue is left out, since it holds marks of time among its rows. */
  private deliveryOf(output: string): Delivery {
    const queues = this.parts.queues.filter((queue) => queue.output === output && queue.role !== "spool");
    const outages = queues.flatMap(({ buffer }) => outagesOf(buffer.sinkWriter));
    return {
      undelivered: Math.max(0, ...queues.map(({ backlog }) => backlog.waiting)),
      sinksDown: outages.filter(({ atStart }) => !atStart).length,
      refused: queues.reduce((sum, { buffer }) => sum + refusedBy(buffer.sinkWriter), 0),
    };
  }

  private sampleStreaks(): void {
    for (const streak of this.streaks) {
      const { count } = this.parts.dataErrors.counts.rejectionsOf(streak.stream);
      streak.sample(this.host.clock(), this.eventsOf(streak.stream), count);
    }
  }

  private events(): number {
    return this.streaks.reduce((sum, { stream }) => sum + this.eventsOf(stream), 0);
  }

  private eventsOf(stream: string): number {
    const scans = this.scans.filter((_, input) => this.definition.inputs[input]?.stream === stream);
    return scans.reduce(
      (sum, step) => sum + this.rowsOf(step),
      this.parts.dataErrors.counts.rejectionsOf(stream).unscanned,
    );
  }

  private rows(): number {
    return this.taps.reduce((sum, { count }) => sum + count, 0);
  }

  private rowsOf({ id, kind, inputs }: StepDefinition): number {
    if (kind !== "project") return this.parts.rowCounts[id] as number;
    return this.rowsOf(this.steps[(inputs[0] as number) - 1] as StepDefinition);
  }

  private stepReport(step: StepDefinition): StepReport {
    const { id, kind, inputs } = step;
    const lines = kind === "output" ? this.routeOf(step) : step.lines;
    return { id, kind, inputs, lines, rows: this.rowsOf(step), held: operatorAt(id, this.parts.program)?.size };
  }

  /** Adds where the rows go that neither the script nor the command line has said. */
  private routeOf(step: StepDefinition): string[] {
    const place = this.ends.indexOf(step);
    const { name } = this.definition.outputs[place] as FlowOutput;
    const node = this.parts.queues.find(({ output, role }) => output === name && role === "node");
    const others = [
      ...(node ? [`to ${nameOf(node.buffer.sinkWriter)}, as the Flume master says`] : []),
      ...(this.host.supervisor ? ["to its watchers"] : []),
    ];
    // With no sink of its own, the step's one detail says that nobody gets its rows.
    const isOverruled = this.wiring.sinks[place] === undefined && others.length > 0;
    return [...step.lines.slice(0, isOverruled ? 1 : undefined), ...others];
  }

  private delays(): Pick<Summary, "lagMillis" | "waitMillis"> {
    const waitMillis = this.parts.executor.waited;
    const age = this.eventAge();
    const isKnown = this.live && (age !== null || waitMillis > 0);
    return { lagMillis: isKnown ? (age ?? 0) + waitMillis : null, waitMillis };
  }

  /** The age of the newest event when the flow took it. Without a window, only events that give rows have their time read. */
  private eventAge(): number | null {
    const clocks = [...(this.parts.program.propagator?.generators.values() ?? [])].filter(({ live }) => live);
    const lags = clocks.flatMap(({ lag }) => lag ?? []);
    if (lags.length > 0) return Math.max(0, ...lags);
    return this.rowLag && Math.max(0, this.rowLag);
  }

  private reportOf(kind: DataErrorKind): DataErrorReport {
    const examples = this.examples[kind].toReversed().map(({ at, place, reason, hint, event }) => ({
      at,
      place,
      reason,
      hint,
      event: event && shorten(showBytes(event.slice(0, 4 * LONGEST_EXAMPLE)), LONGEST_EXAMPLE),
    }));
    return { count: this.parts.dataErrors.counts.of(kind), examples };
  }

  private beat(): void {
    const { last, beats } = this;
    const next = { time: this.host.clock(), events: this.events(), rows: this.rows() };
    const rate = (growth: number): number => (1000 * growth) / Math.max(1, next.time - last.time);
    const beat = {
      time: next.time,
      eventsPerSecond: rate(next.events - last.events),
      rowsPerSecond: rate(next.rows - last.rows),
    };
    if (beats.push(beat) > BEATS_KEPT) beats.shift();
    this.last = next;
    this.sampleStreaks();
  }
}
