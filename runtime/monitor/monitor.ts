import { shorten } from "../printable.js";
import type { BadValues, Mishap, MishapKind } from "../process/bad-values.js";
import type { FlowDefinition, FlowOutput, FlowProgram } from "../process/definition.js";
import type { Engine } from "../process/engine.js";
import type { Host } from "../process/host.js";
import { operatorAt, type StepDefinition } from "../process/steps.js";
import type { Outlet } from "../sinks/outlet.js";
import { roughSeconds } from "../time/duration.js";
import { showBytes } from "../values/binary.js";
import type { Beat, Mishaps, Report, StepReport, Summary } from "./report.js";
import { RowTap } from "./row-tap.js";

const BEAT_MILLIS = 1000;
const BEATS_KEPT = 120;
const EXAMPLES_KEPT = 10;
const LONGEST_EXAMPLE = 400;

/** The parts of a running flow that a report looks at. */
export interface Watched {
  readonly engine: Engine;
  readonly program: FlowProgram;
  readonly badValues: BadValues;
  /** By the step's id. */
  readonly rowCounts: Float64Array;
  /** How long the flow may wait for its sinks before it is called unhealthy. */
  readonly patienceMillis: number;
}

/** Keeps what the live view and the metrics show. Only a flow that is watched has one. */
export class Monitor {
  private readonly started: number;
  private readonly taps: RowTap[] = [];
  private readonly beats: Beat[] = [];
  private readonly examples: Record<MishapKind, (Mishap & { at: number })[]> = { late: [], rejected: [], bad: [] };
  private last: { time: number; events: number; rows: number };
  private rowLag: number | null = null;
  private watched: Watched | undefined;

  constructor(
    private readonly definition: FlowDefinition,
    private readonly host: Host,
    /** Some of its events are happening now. */
    private readonly live: boolean,
  ) {
    this.started = host.clock();
    this.last = { time: this.started, events: 0, rows: 0 };
  }

  /** What must be given the rows of this output too. */
  tap(output: FlowOutput): Outlet {
    const step = this.definition.steps.filter(({ kind }) => kind === "output")[this.definition.outputs.indexOf(output)];
    const tap = new RowTap(output, step?.keys ?? [], this.live);
    this.taps.push(tap);
    let flushed = 0;
    const flush = async (): Promise<void> => {
      if (tap.count > flushed) this.rowLag = this.host.clock() - tap.time;
      flushed = tap.count;
    };
    return { writer: tap, flush, settled: async () => {}, close: async () => {} };
  }

  /** Gives the function that ends the watch. */
  watch(watched: Watched): () => void {
    this.watched = watched;
    watched.badValues.onMishap = (mishap): void => {
      const examples = this.examples[mishap.kind];
      if (examples.push({ ...mishap, at: watched.engine.now }) > EXAMPLES_KEPT) examples.shift();
    };
    return this.host.repeat(BEAT_MILLIS, async () => this.beat());
  }

  report(): Report {
    const { inputs, script, steps } = this.definition;
    const outputs = this.taps.map((tap) => tap.report());
    const streams = new Set(inputs.filter(({ table }) => !table).map(({ stream }) => stream));
    return {
      ...this.summary(),
      title: `${[...streams].join(", ")} → ${outputs.map(({ name }) => name).join(", ")}`,
      script: script.join("\n"),
      steps: steps.map((step) => this.stepReport(step)),
      outputs,
      clocks: [...(this.parts.program.timeline?.clocks.values() ?? [])].flatMap((clock) => clock.report() ?? []),
    };
  }

  summary(): Summary {
    const { user, system } = process.cpuUsage();
    return {
      now: this.host.clock(),
      started: this.started,
      trouble: this.trouble(),
      events: this.events(),
      rows: this.rows(),
      beats: this.beats,
      lagMillis: this.lag(),
      lastEventAt: this.parts.engine.lastEventAt ?? null,
      late: this.mishaps("late"),
      rejected: this.mishaps("rejected"),
      badValues: this.mishaps("bad"),
      memoryBytes: process.memoryUsage.rss(),
      cpuSeconds: (user + system) / 1e6,
    };
  }

  /** It grows whenever an event is read, or a row is made or delivered. */
  workDone(): number {
    return this.events() + this.rows() + this.parts.engine.delivered;
  }

  private get parts(): Watched {
    return this.watched as Watched;
  }

  private trouble(): string | null {
    const { engine, patienceMillis } = this.parts;
    if (this.host.stop.aborted) return "it is stopping";
    const { waited } = engine;
    return waited > patienceMillis ? `rows have waited ${roughSeconds(waited)} for their sink` : null;
  }

  /** A table's rows are no events. */
  private events(): number {
    const { steps, inputs } = this.definition;
    const scans = steps.filter(({ kind }) => kind === "scan").filter((_, index) => !inputs[index]?.table);
    return scans.reduce((sum, step) => sum + this.rowsOf(step), 0);
  }

  private rows(): number {
    return this.taps.reduce((sum, { count }) => sum + count, 0);
  }

  private rowsOf({ id, kind, inputs }: StepDefinition): number {
    if (kind !== "project") return this.parts.rowCounts[id] as number;
    return this.rowsOf(this.definition.steps[(inputs[0] as number) - 1] as StepDefinition);
  }

  private stepReport(step: StepDefinition): StepReport {
    const { id, kind, inputs, lines } = step;
    return { id, kind, inputs, lines, rows: this.rowsOf(step), held: operatorAt(id, this.parts.program)?.size };
  }

  /** Without a window, only the events that give rows have their time read. */
  private lag(): number | null {
    if (!this.live) return null;
    const clocks = [...(this.parts.program.timeline?.clocks.values() ?? [])].filter(({ live }) => live);
    const lags = clocks.flatMap(({ lag }) => lag ?? []);
    if (lags.length > 0) return Math.max(0, ...lags);
    return this.rowLag && Math.max(0, this.rowLag);
  }

  private mishaps(kind: MishapKind): Mishaps {
    const examples = this.examples[kind].toReversed().map(({ at, place, reason, cure, event }) => ({
      at,
      place,
      reason,
      cure,
      event: event && shorten(showBytes(event.slice(0, 4 * LONGEST_EXAMPLE)), LONGEST_EXAMPLE),
    }));
    return { count: this.parts.badValues.countOf(kind), examples };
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
  }
}
