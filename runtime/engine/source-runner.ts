import { setMaxListeners } from "node:events";
import type { Source, SourceContext } from "../api/source.js";
import type { CheckpointCoordinator, Running } from "../checkpoint/coordinator.js";
import type { SavedSource } from "../checkpoint/saved-flow.js";
import type { EventBatch } from "../formats/events/batch.js";
import { onlyFor } from "../formats/framing/shared-framing.js";
import type { WatermarkGenerator } from "../operators/watermarks/generator.js";
import type { Partitions } from "../operators/watermarks/partitions.js";
import type { WatermarkPropagator } from "../operators/watermarks/propagator.js";
import { StrictStop } from "./data-errors.js";
import type { FlowProgram } from "./definition.js";
import type { Executor } from "./executor.js";
import type { Host } from "./host.js";
import { SourceScheduler, type Stepper } from "./source-scheduler.js";
import { TABLE_POLL_MILLIS, type TableFeed, TableLoader } from "./tables.js";
import type { Feed } from "./wiring.js";

const TICK_MILLIS = 50;
/** A signal to a whole pipeline can end the writer a moment before it reaches us. */
const SIGNAL_LAG_MILLIS = 50;
const PASS_REPLAYED = "That event is in the journal of --state; one run without --strict gets past it.";

export interface OpenFeed extends Feed {
  readonly source: Source;
}

/** A stream's source while it runs. */
interface Reader extends OpenFeed, Stepper {
  readonly clocks: readonly WatermarkGenerator[];
  steps: number;
  inStep: boolean;
  /** Its source has returned; and its end has been passed on. */
  ending: boolean;
  ended: boolean;
  firstReading?: Promise<number | undefined>;
}

export interface PumpContext {
  readonly host: Host;
  readonly failure: AbortController;
  readonly coordinator: CheckpointCoordinator | undefined;
  notice(message: string): void;
}

/** Runs every source into the engine. The first failure stops them all. */
export class Pump {
  private readonly stopping = new AbortController();
  /** Sources that wait for others to catch up. */
  private sleepers: (() => void)[] = [];
  private tickQueued = false;
  private progress = 0;
  private readonly propagator: WatermarkPropagator | undefined;
  private readonly readers: readonly Reader[];
  private readonly loaders: readonly TableLoader[];
  private readonly rota: SourceScheduler;

  constructor(
    private readonly engine: Executor,
    private readonly program: FlowProgram,
    feeds: readonly OpenFeed[],
    tables: readonly TableFeed[],
    private readonly context: PumpContext,
  ) {
    this.propagator = program.propagator;
    setMaxListeners(0, this.stopping.signal);
    this.readers = feeds.map((feed) => this.readerOf(feed));
    this.loaders = tables.map((table) => this.loaderOf(table));
    this.rota = new SourceScheduler(this.readers.filter(isFile));
  }

  async run(): Promise<void> {
    const { engine, readers, loaders } = this;
    const { host, failure, coordinator } = this.context;
    for (const signal of [host.stop, failure.signal]) {
      if (signal.aborted) this.stop();
      signal.addEventListener("abort", () => this.stop());
    }
    for (const loader of loaders) await loader.load();
    // The journal must not meet half a table.
    if (coordinator !== undefined && host.stop.aborted) return;
    for (const reader of readers) await (reader.firstReading ?? this.prepare(reader, this.stopping.signal));
    await this.turn(() => {
      for (const clock of this.propagator?.clocks.values() ?? []) clock.start(engine.uptime);
    });
    for (const { feed, events } of coordinator?.unsaved() ?? []) {
      await this.turn(() => this.take(events, feed, events.arrival)).catch((error) => {
        throw error instanceof StrictStop ? new Error(`${error.message} ${PASS_REPLAYED}`) : error;
      });
    }

    const needsTicks = readers.some((reader) => !isFile(reader) && reader.clocks.length > 0);
    const cancelTicks = needsTicks ? host.repeat(TICK_MILLIS, () => this.tick()) : undefined;
    // Rows from files alone must not depend on when a table changes.
    const watched = readers.every(isFile) ? [] : loaders;
    const cancelPolls = watched.map((loader) => host.repeat(TABLE_POLL_MILLIS, () => loader.poll()));
    const reading = readers.map((reader) => this.read(reader));
    coordinator?.keepSaving();
    await Promise.all(reading);
    if (!this.staysOpen()) await this.endInterrupted();
    for (const cancel of [cancelTicks, ...cancelPolls]) cancel?.();
    failure.signal.throwIfAborted();
  }

  private readerOf(feed: OpenFeed): Reader {
    const reader: Reader = {
      ...feed,
      clocks: this.clocksOf(feed),
      steps: this.context.coordinator?.savedSource(feed).steps ?? 0,
      inStep: false,
      ending: false,
      ended: false,
      mustWait: () => !reader.ending && this.isAhead(reader),
    };
    return reader;
  }

  private loaderOf(table: TableFeed): TableLoader {
    const indexes = table.inputs.flatMap((input) => this.program.indexes?.[input] ?? []);
    const reported = this.context.coordinator?.savedSource(table).reported;
    return new TableLoader(table, indexes, this.engine, this.sourceContext(table), reported);
  }

  /** What a save looks at. */
  running(): Running {
    const { engine, program, readers, loaders } = this;
    const sources = (): Record<number, SavedSource> =>
      Object.fromEntries([
        ...loaders.map(({ feed, reported }) => [feed.inputs[0], { reported }]),
        ...readers.flatMap((reader) => {
          if (reader.source.offsets === undefined) return [[reader.inputs[0], { ended: reader.ended }]];
          const position = reader.source.offsets.position();
          return position
            ? [[reader.inputs[0], { position, steps: isFile(reader) ? reader.steps : 0, ended: reader.ended }]]
            : [];
        }),
      ]);
    return {
      engine,
      program,
      sources,
      earliestOf: ({ source }) => {
        const reader = readers.find((each) => each.source === source) as Reader;
        reader.firstReading = this.prepare(reader, this.context.host.stop);
        return reader.firstReading;
      },
      saved(all): void {
        for (const { source, inputs } of readers) {
          const position = all[inputs[0] as number]?.position;
          if (position !== undefined) source.offsets?.saved?.(position);
        }
      },
      changes: () => this.progress + engine.rowsMade,
      betweenSteps: (work) => this.rota.step({ steps: 0, mustWait: () => false }, work),
    };
  }

  private clocksOf({ inputs }: Pick<Feed, "inputs">): WatermarkGenerator[] {
    return inputs.flatMap((input) => this.propagator?.clocks.get(input) ?? []);
  }

  private sourceContext({ framing }: Feed): Omit<SourceContext, "deliver"> {
    const { failure, coordinator, notice } = this.context;
    return {
      framing,
      stop: this.stopping.signal,
      notice: (message) => void (failure.signal.aborted || this.program.ending?.reached || notice(message)),
      ready: () => this.turn(() => {}),
      settled: () => coordinator?.journal.sync().catch((error) => this.fail(error)) ?? this.engine.settled(),
      step: (work) => work(),
    };
  }

  private ownIntake(reader: Reader): SourceContext {
    const partitions = (): Partitions | undefined => reader.clocks[0]?.liveTime?.partitions;
    return {
      ...this.sourceContext(reader),
      resumes: this.context.coordinator !== undefined && reader.source.offsets !== undefined,
      lastCalls: this.context.coordinator?.journal.lastCallsOf(reader.inputs),
      deliver: (events) => this.deliver(events, reader),
      step: (work) => this.step(reader, work),
      mark: (marks) => this.turn(() => this.moveClocks(reader, (clock) => clock.follow(marks))),
      timeOf: (name) => partitions()?.timeOf(name),
      holdsBack: (name) => partitions()?.holdsBack(name) === true,
    };
  }

  /** Reads a file a first time, if a window needs to know its disorder. Resolves to its earliest time. */
  private async prepare(reader: Reader, stop: AbortSignal): Promise<number | undefined> {
    const { source, clocks } = reader;
    const measures = reader.inputs.flatMap((input) => onlyFor(input, this.propagator?.clocks.get(input)?.open(source)));
    if (measures.length === 0) return undefined;
    const measure = async (events: EventBatch): Promise<void> => {
      this.engine.stamp(events, source);
      for (const scan of events.layout.oversized === undefined ? measures : []) {
        events.rewind();
        scan(events);
      }
    };
    let least = Number.POSITIVE_INFINITY;
    const earliest = (): number | undefined => {
      const time = clocks.map((clock) => clock.takeEarliest()).find((time) => time !== undefined);
      least = Math.min(least, time ?? least);
      return time;
    };
    if (source.mode === "file")
      await source.preview({ ...this.sourceContext(reader), stop, deliver: measure, earliest });
    return least;
  }

  private async read(reader: Reader): Promise<void> {
    const { host, failure, coordinator } = this.context;
    try {
      await reader.source.run(this.ownIntake(reader));
      const awaitsSignal = coordinator !== undefined || (this.propagator !== undefined && !host.stop.aborted);
      if (awaitsSignal && !isFile(reader)) await new Promise((resolve) => setTimeout(resolve, SIGNAL_LAG_MILLIS));
      reader.ending = true;
      const isCutShort = (): boolean => host.stop.aborted || (host.supervisor?.isLastRun === true && !isFile(reader));
      await this.step(reader, async () =>
        failure.signal.aborted || isCutShort() ? undefined : this.turn(() => this.end(reader)),
      );
    } catch (error) {
      failure.abort(error);
    } finally {
      this.rota.leave(reader);
    }
  }

  /** With state, a stop leaves the windows open. */
  private staysOpen(): boolean {
    const { host, failure, coordinator } = this.context;
    return failure.signal.aborted || (coordinator !== undefined && host.stop.aborted);
  }

  /** Ends the streams that a stop has cut short, once every source has handed over what it had received. */
  private async endInterrupted(): Promise<void> {
    const interrupted = this.readers.filter(({ ended }) => !ended);
    if (interrupted.length === 0) return;
    for (const reader of interrupted) await this.turn(() => this.moveClocks(reader, (clock) => clock.endBacklog()));
    await this.turn(() => this.propagator?.interrupt());
    for (const reader of interrupted) await this.turn(() => this.end(reader));
  }

  private end(reader: Reader): void {
    reader.ended = true;
    if (this.readers.every(({ ended }) => ended)) this.context.coordinator?.beforeLastEnd();
    this.moveClocks(reader, (clock) => clock.end());
  }

  private moveClocks({ clocks }: Reader, move: (clock: WatermarkGenerator) => void): void {
    for (const clock of clocks) move(clock);
    this.progress++;
    this.propagator?.advance();
  }

  private async step<T>(reader: Reader, work: () => Promise<T>): Promise<T> {
    const result = await this.rota.step(reader, async () => {
      reader.inStep = true;
      if (!this.stopping.signal.aborted) reader.steps++;
      for (const clock of reader.clocks) clock.waiting = false;
      // A step that has failed is half taken, and must not be saved.
      return work()
        .catch((error) => this.fail(error))
        .finally(() => {
          reader.inStep = false;
        });
    });
    await this.context.coordinator?.afterStep();
    return result;
  }

  /** Whether it should let another source catch up. While it does, it is not quiet. */
  private isAhead({ clocks }: Reader): boolean {
    const ahead = clocks.length > 0 && this.propagator?.isAhead(clocks) === true && !this.stopping.signal.aborted;
    if (ahead) for (const clock of clocks) clock.waiting = true;
    return ahead;
  }

  private async deliver(events: EventBatch, reader: Reader): Promise<void> {
    const { source, inputs } = reader;
    while (!reader.inStep && this.isAhead(reader)) await new Promise<void>((resolve) => this.sleepers.push(resolve));
    await this.turn(() => {
      this.engine.stamp(events, source);
      if (source.offsets === undefined) this.context.coordinator?.journal.append({ inputs, events });
      return this.take(events, reader, this.engine.now);
    });
  }

  private async take(events: EventBatch, feed: Pick<Feed, "inputs" | "shares">, now: number): Promise<void> {
    const { engine } = this;
    const clocks = this.clocksOf(feed);
    engine.now = Math.max(engine.now, now);
    this.progress++;
    for (const clock of clocks) clock.beginBatch(events, now, engine.uptime);
    for (const share of feed.shares(events, this.context.notice)) await engine.scan(share.events, share.inputs);
    for (const clock of clocks) clock.endBatch(engine.uptime);
  }

  private async tick(): Promise<void> {
    if (this.tickQueued) return;
    this.tickQueued = true;
    // A failure has been noted, and there is no caller to tell.
    await this.turn(() => this.propagator?.tick(this.engine.now, this.engine.uptime)).catch(() => {});
    this.tickQueued = false;
  }

  private async turn(work: () => Promise<void> | void): Promise<void> {
    await this.engine.turn(work).catch((error) => this.fail(error));
    if (this.program.ending?.reached) this.stop();
    this.context.coordinator?.poke();
    this.wake();
  }

  private wake(): void {
    const { sleepers } = this;
    this.sleepers = [];
    for (const wake of sleepers) wake();
    this.rota.review();
  }

  private stop(): void {
    this.stopping.abort();
    this.wake();
  }

  private fail(error: unknown): never {
    this.context.failure.abort(error);
    throw error;
  }
}

function isFile({ source }: OpenFeed): boolean {
  return source.mode === "file";
}
