import type { Source } from "../api/source.js";
import { MAX_EVENT_BYTES, mebibytes } from "../core/limits.js";
import type { Fault } from "../core/values/fault.js";
import type { EventBatch, Scan } from "../formats/events/batch.js";
import type { Expansion } from "../operators/expansion.js";
import type { FlowProgram } from "../operators/program.js";
import { CLOCK_SKEW_MILLIS } from "../operators/watermarks/partition-time.js";
import { Uptime } from "../operators/watermarks/uptime.js";
import type { DataErrorReporter } from "./data-errors/reporter.js";
import type { InputDefinition } from "./definition.js";
import type { Outputs } from "./sink-queue.js";

/** Takes one batch at a time through the generated code, and writes its rows before it takes the next. */
export class Executor {
  /** The clock, as of this turn. It never goes back. */
  now: number;
  /** The time of the events of a file that have none of their own. */
  started: number;
  lastEventAt: number | undefined;
  readonly uptime: Uptime;
  private flushingSince: number | undefined;
  private readonly oversized: Fault<null>;
  /** Stays rejected after a failure, so that nothing later is processed or acknowledged. */
  private lastTurn: Promise<void> = Promise.resolve();

  constructor(
    private readonly inputs: readonly InputDefinition[],
    private readonly program: FlowProgram,
    private readonly outputs: Outputs,
    private readonly dataErrors: DataErrorReporter,
    private readonly expansion: Expansion,
    private readonly clock: () => number,
    private readonly failure: AbortController,
  ) {
    this.oversized = dataErrors.faults.orSkip("event size");
    this.now = this.started = clock();
    this.uptime = new Uptime(this.now);
  }

  /** How long the oldest row that is not yet with its sink has waited. */
  get waited(): number {
    const now = this.clock();
    return Math.max(now - (this.flushingSince ?? now), ...this.outputs.queues.map(({ backlog }) => backlog.waited));
  }

  get delivered(): number {
    return this.outputs.queues.reduce((sum, { buffer }) => sum + buffer.delivered, 0);
  }

  /** How many rows windows and joins have given. */
  get rowsMade(): number {
    return this.dataErrors.derived.count;
  }

  /** Runs a piece of work after all before it, and writes its rows. */
  turn(work: () => Promise<void> | void): Promise<void> {
    this.lastTurn = this.lastTurn.then(async () => {
      this.now = Math.max(this.now, this.clock());
      this.uptime.count(this.now, "reading");
      try {
        await work();
        await this.drain();
      } catch (error) {
        this.failure.abort(error);
        throw error;
      } finally {
        // The rows before a failure are good.
        await this.flush();
      }
      this.expansion.resume();
      this.program.propagator?.resume();
    });
    return this.lastTurn;
  }

  stamp(events: EventBatch, source: Source): void {
    // One time for a whole file, so that its rows do not depend on how fast it is read.
    events.arrival = source.mode === "file" ? this.started : this.now;
    this.lastEventAt = this.now;
    if (source.mode === "file" || source.derived) return;
    events.live = source.mode === "live";
    if (events.live || this.program.propagator !== undefined) events.horizon = this.now + CLOCK_SKEW_MILLIS;
  }

  /** To be called in a turn. */
  async scan(events: EventBatch, inputs: readonly number[]): Promise<void> {
    for (const input of inputs) {
      this.dataErrors.watch((this.inputs[input] as InputDefinition).stream, events);
      events.rewind();
      if (events.layout.oversized === undefined) {
        // A scan returns early to let rows be written, and goes on from the batch's cursor.
        do (this.program.scans[input] as Scan)(events);
        while (await this.drain());
      } else if (events.next()) {
        const problem = `it is over the limit of ${mebibytes(MAX_EVENT_BYTES)}`;
        this.oversized.raise(problem, "Check that the input has one event a line, or send smaller events.");
      }
    }
    events.origin.count += events.count;
    this.uptime.count(this.clock(), "reading");
  }

  /** Drops rejects that an earlier run has written already. It must be called in the turn that scanned their events. */
  dropRejects(): void {
    this.dataErrors.takeRejects();
  }

  /** Writes what paused work has given, and lets a watermark propagator finish, a piece at a time. Resolves to whether any was paused. */
  private async drain(): Promise<boolean> {
    const { expansion } = this;
    const { propagator } = this.program;
    if (!propagator?.paused && !expansion.paused) return false;
    do {
      await this.flush();
      // This lets the event loop deliver signals.
      await new Promise(setImmediate);
      expansion.resume();
      propagator?.resume();
    } while (propagator?.paused);
    return true;
  }

  /** Resolves when the rows of every turn so far are with their sinks. */
  async settled(): Promise<void> {
    for (const sink of this.outputs.sinks.values()) await sink.settled();
  }

  /** Writes the last rows and closes the sinks. */
  async finish(): Promise<void> {
    await this.flush();
    for (const sink of this.outputs.sinks.values()) await sink.close();
  }

  private async flush(): Promise<void> {
    const before = this.clock();
    this.flushingSince = before;
    this.uptime.count(before, "reading");
    const rejected = this.dataErrors.takeRejects();
    if (rejected !== "") await this.outputs.rejects.write(rejected);
    // Every sink is flushed at once, so that one that is down keeps no rows from the others.
    await Promise.all([...this.outputs.sinks.values()].map((sink) => sink.flush()));
    const after = this.clock();
    this.flushingSince = undefined;
    this.uptime.count(after, "writing");
    this.now = Math.max(this.now, after);
  }
}
