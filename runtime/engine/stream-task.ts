import { setMaxListeners } from "node:events";
import type { RunContext } from "../api/run-context.js";
import type { SourceContext } from "../api/source.js";
import type { CheckpointCoordinator } from "../checkpoint/coordinator.js";
import type { RunningFlow } from "../checkpoint/running-flow.js";
import type { StateStore } from "../checkpoint/store.js";
import { Condition } from "../core/condition.js";
import type { EventBatch } from "../formats/events/batch.js";
import type { FlowProgram } from "../operators/program.js";
import { generatorsOf } from "../operators/program.js";
import type { WatermarkGenerator } from "../operators/watermarks/generator.js";
import { StrictStop } from "./data-errors/reporter.js";
import type { Dataflow } from "./dataflow.js";
import type { Executor } from "./executor.js";
import type { Inputs } from "./inputs.js";
import type { Task } from "./source-runner.js";
import { SourceRunner } from "./source-runner.js";
import { SourceScheduler } from "./source-scheduler.js";
import { TABLE_POLL_MILLIS, TableLoader } from "./tables.js";
import type { Feed, SharedFeed } from "./wiring.js";
import { sharingOf } from "./wiring.js";

const TICK_MILLIS = 50;
const PASS_REPLAYED = "That event is in the journal of --state; one run without --strict gets past it.";

/** Runs all the sources of a flow into its executor, from loading the tables to the last end. A failure stops them all. */
export class StreamTask implements Task, RunningFlow {
  readonly executor: Executor;
  readonly program: FlowProgram;
  readonly time: RunningFlow["time"];
  readonly stopping: AbortSignal;
  readonly turnEnded = new Condition();
  readonly sources: readonly SourceRunner[];
  readonly tables: readonly TableLoader[];
  private readonly stopper = new AbortController();
  private readonly scheduler: SourceScheduler;
  private coordinator: CheckpointCoordinator | undefined;
  private tickQueued = false;
  private batches = 0;

  constructor(
    readonly dataflow: Dataflow,
    { streams, tables }: Inputs,
    private readonly store: StateStore | undefined,
    private readonly context: RunContext,
  ) {
    const { executor, program } = dataflow;
    this.time = this.executor = executor;
    this.program = program;
    this.stopping = this.stopper.signal;
    setMaxListeners(0, this.stopping);
    this.sources = streams.map((feed) => new SourceRunner(feed, this, store, context));
    this.tables = tables.map((table) => {
      const indexes = table.inputs.flatMap((input) => program.indexes?.[input] ?? []);
      return new TableLoader(
        table,
        indexes,
        executor,
        this.contextFor(table),
        store?.savedSource(table.inputs).reported,
      );
    });
    this.scheduler = new SourceScheduler(this.sources.filter(({ isFile }) => isFile));
  }

  async run(coordinator: CheckpointCoordinator | undefined, checkpointMillis: number): Promise<void> {
    const { sources, tables } = this;
    const { stop, failure, repeat } = this.context;
    this.coordinator = coordinator;
    for (const signal of [stop, failure.signal]) {
      if (signal.aborted) this.stop();
      signal.addEventListener("abort", () => this.stop());
    }
    for (const table of tables) await table.load();
    // The journal must not meet half a table.
    if (coordinator !== undefined && stop.aborted) return;
    for (const source of sources) await source.earliest(this.stopping);
    await this.turn(() => this.program.propagator?.start(this.executor.uptime, this.stopping));
    await this.replayJournal();

    const streams = sources.filter(({ isFile }) => !isFile);
    const timers = [
      ...(streams.some(({ generators }) => generators.length > 0) ? [repeat(TICK_MILLIS, () => this.tick())] : []),
      // Rows from files alone must not depend on when a table changes.
      ...(streams.length > 0 ? tables : []).map((table) => repeat(TABLE_POLL_MILLIS, () => table.poll())),
    ];
    const reading = sources.map((source) => source.read().then(() => this.scheduler.remove(source)));
    coordinator?.start(checkpointMillis);
    await Promise.all(reading);
    // With state, a stop leaves the windows open.
    if (!failure.signal.aborted && (coordinator === undefined || !stop.aborted)) await this.endInterrupted();
    for (const cancel of timers) cancel();
    failure.signal.throwIfAborted();
  }

  barrier(work: () => Promise<void>): Promise<void> {
    return this.scheduler.step({ steps: 0, mustWait: () => false }, () => this.executor.turn(work));
  }

  changes(): number {
    return this.batches + this.executor.rowsMade;
  }

  contextFor({ framing }: Feed): Omit<SourceContext, "deliver"> {
    const { failure } = this.context;
    return {
      framing,
      stop: this.stopping,
      notice: (message) =>
        void (failure.signal.aborted || this.program.ending?.reached || this.dataflow.notice(message)),
      ready: () => this.turn(() => {}),
      settled: () => this.store?.journal.sync().catch(this.fail) ?? this.executor.settled(),
      step: (work) => work(),
    };
  }

  async turn(work: () => Promise<void> | void): Promise<void> {
    await this.executor.turn(work).catch(this.fail);
    if (this.program.ending?.reached) this.stop();
    this.coordinator?.takeIfDue();
    this.wakeSources();
  }

  async schedule<T>(runner: SourceRunner, work: () => Promise<T>): Promise<T> {
    // A step that has failed is half taken, so the flow must fail before a checkpoint can begin.
    const result = await this.scheduler.step(runner, () => work().catch(this.fail));
    await this.coordinator?.afterStep();
    return result;
  }

  async process(events: EventBatch, feed: SharedFeed, now: number, isLast?: boolean): Promise<void> {
    const { executor } = this;
    const carried = this.sources.find(({ inputs }) => inputs[0] === feed.inputs[0])?.carried;
    const generators = generatorsOf(this.program, feed.inputs);
    executor.now = Math.max(executor.now, now);
    this.batches++;
    for (const generator of generators) generator.beginBatch(events, now, executor.uptime);
    for (const share of feed.shares(events, this.dataflow.notice, carried, isLast))
      await executor.scan(share.events, share.inputs);
    for (const generator of generators) generator.endBatch(executor.uptime);
  }

  moveWatermarks({ generators }: SourceRunner, move: (generator: WatermarkGenerator) => void): void {
    for (const generator of generators) move(generator);
    this.batches++;
    this.program.propagator?.advance();
  }

  async endInput(runner: SourceRunner): Promise<void> {
    await runner.releaseCarried();
    runner.ended = true;
    if (this.sources.every(({ ended }) => ended)) this.coordinator?.rewind.beforeLastEnd();
    this.moveWatermarks(runner, (generator) => generator.end());
  }

  /** Processes the batches that the last run took after its last checkpoint. */
  private async replayJournal(): Promise<void> {
    const feeds = new Map<string, SharedFeed>();
    for (const { inputs, events } of this.store?.journal.entries() ?? []) {
      const feed = feeds.get(inputs.join()) ?? sharingOf(this.dataflow.definition.inputs, inputs);
      feeds.set(inputs.join(), feed);
      await this.turn(() => this.process(events, feed, events.arrival)).catch((error) => {
        throw error instanceof StrictStop ? new Error(`${error.message} ${PASS_REPLAYED}`) : error;
      });
    }
  }

  /** Ends the streams that a stop has cut short, once every source has handed over what it had received. */
  private async endInterrupted(): Promise<void> {
    const interrupted = this.sources.filter(({ ended }) => !ended);
    if (interrupted.length === 0) return;
    for (const source of interrupted)
      await this.turn(() => this.moveWatermarks(source, (generator) => generator.endBacklog()));
    await this.turn(() => this.program.propagator?.interrupt());
    for (const source of interrupted) await this.turn(() => this.endInput(source));
  }

  private async tick(): Promise<void> {
    if (this.tickQueued) return;
    this.tickQueued = true;
    const { executor } = this;
    // A failure has already aborted the run, and a timer has no caller to tell.
    await this.turn(() => this.program.propagator?.tick(executor.now, executor.uptime)).catch(() => {});
    this.tickQueued = false;
  }

  private wakeSources(): void {
    this.turnEnded.notify();
    this.scheduler.review();
  }

  private stop(): void {
    this.stopper.abort();
    this.wakeSources();
  }

  private readonly fail = (error: unknown): never => {
    this.context.failure.abort(error);
    throw error;
  };
}
