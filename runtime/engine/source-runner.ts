import type { RunContext } from "../api/run-context.js";
import type { FileSource, Source, SourceContext } from "../api/source.js";
import type { RunningSource } from "../checkpoint/running-flow.js";
import type { SavedSource } from "../checkpoint/saved-flow.js";
import type { StateStore } from "../checkpoint/store.js";
import type { SourceSpec } from "../connectors/registry.js";
import type { Condition } from "../core/condition.js";
import { LARGE_FILE_BYTES } from "../core/limits.js";
import { EventBatch } from "../formats/events/batch.js";
import { DamagedFile } from "../formats/framing/framer.js";
import type { Carried } from "../formats/framing/shared-framing.js";
import { onlyFor } from "../formats/framing/shared-framing.js";
import type { FlowProgram } from "../operators/program.js";
import { generatorsOf } from "../operators/program.js";
import type { WatermarkGenerator } from "../operators/watermarks/generator.js";
import type { Partitions } from "../operators/watermarks/partitions.js";
import type { Dataflow } from "./dataflow.js";
import type { Executor } from "./executor.js";
import type { Schedulable } from "./source-scheduler.js";
import type { Feed, OpenFeed, SharedFeed } from "./wiring.js";

/** A signal to a whole pipeline can end the writer a moment before it reaches the flow. */
const SIGNAL_LAG_MILLIS = 50;

/** What a source's runner needs of the task that runs them all. */
export interface Task {
  readonly executor: Executor;
  readonly program: FlowProgram;
  readonly dataflow: Dataflow;
  /** The flow's streams. */
  readonly sources: readonly SourceRunner[];
  /** Aborted when the sources should return: at a stop, at a failure, or when LIMIT has been reached. */
  readonly stopping: AbortSignal;
  /** Notified after each turn. */
  readonly turnEnded: Condition;
  contextFor(feed: Feed): Omit<SourceContext, "deliver">;
  /** Runs work in the executor, after all earlier work. */
  turn(work: () => Promise<void> | void): Promise<void>;
  /** Runs the work when the scheduler says that it is this source's turn. */
  schedule<T>(runner: SourceRunner, work: () => Promise<T>): Promise<T>;
  /** `process`, `moveWatermarks` and `endInput` must be called in a turn. */
  process(events: EventBatch, feed: SharedFeed, now: number, isLast?: boolean): Promise<void>;
  moveWatermarks(runner: SourceRunner, move: (generator: WatermarkGenerator) => void): void;
  endInput(runner: SourceRunner): Promise<void>;
}

/** Runs one source into the task, and keeps its place for checkpoints. */
export class SourceRunner implements RunningSource, Schedulable {
  readonly inputs: readonly number[];
  readonly spec: SourceSpec;
  readonly source: Source;
  readonly isFile: boolean;
  /** The watermark generators of the source's streams. Only a stream that a window or a join reads has one. */
  readonly generators: readonly WatermarkGenerator[];
  /** What the formats keep between batches of whole events, such as the first pieces of a container's line. */
  readonly carried: Carried;
  steps: number;
  /** The operators have been told of the source's end. */
  ended = false;
  private hasReturned = false;
  private inStep = false;
  /** The first reading, while it is put off. */
  private deferred: (() => Promise<unknown>) | undefined;
  /** About how much of the file has been read meanwhile. */
  private shareRead = 0;
  private firstReading: Promise<number | undefined> | undefined;

  constructor(
    private readonly feed: OpenFeed,
    private readonly task: Task,
    private readonly store: StateStore | undefined,
    private readonly run: RunContext,
  ) {
    this.inputs = feed.inputs;
    this.spec = feed.spec;
    this.source = feed.source;
    this.isFile = feed.source.mode === "file";
    this.generators = generatorsOf(task.program, feed.inputs);
    this.carried = { ...store?.savedSource(feed.inputs).carried };
    this.steps = store?.savedSource(feed.inputs).steps ?? 0;
  }

  prepare(): SavedSource | undefined {
    const { source, ended } = this;
    const rest = this.isCarrying ? { ended, carried: { ...this.carried } } : { ended };
    if (source.offsets === undefined) return rest;
    const position = source.offsets.position();
    return position && { position, steps: this.isFile ? this.steps : 0, ...rest };
  }

  /** Gives the formats an empty last batch, so that they hand over what they have kept. To be called in a turn. */
  async releaseCarried(): Promise<void> {
    if (!this.isCarrying) return;
    const { task } = this;
    const events = new EventBatch({ name: this.spec.kind, unit: "event", count: 0 }, Buffer.alloc(0), { bounds: [] });
    task.executor.stamp(events, this.source);
    await task.process(events, this.feed, task.executor.now, true);
  }

  private get isCarrying(): boolean {
    return Object.values(this.carried).some(Boolean);
  }

  commit({ position }: SavedSource): void {
    if (position !== undefined) this.source.offsets?.commit?.(position);
  }

  mustWait(): boolean {
    return !this.hasReturned && this.isAhead();
  }

  /** Opens the watermark generators, and reads a file a first time if they need to know its disorder. */
  earliest(stop: AbortSignal = this.run.stop): Promise<number | undefined> {
    this.firstReading ??= this.measure(stop);
    return this.firstReading;
  }

  /** Resolves when the source has returned. Its failure is the flow's. */
  async read(): Promise<void> {
    const { task, run } = this;
    try {
      await this.source.run(this.context());
      const awaitsSignal = this.store !== undefined || (task.program.propagator !== undefined && !run.stop.aborted);
      if (awaitsSignal && !this.isFile) await new Promise((resolve) => setTimeout(resolve, SIGNAL_LAG_MILLIS));
      this.hasReturned = true;
      await this.step(async () => {
        const isCutShort = run.stop.aborted || (run.hosted?.isLastRun === true && !this.isFile);
        if (!run.failure.signal.aborted && !isCutShort) await task.turn(() => task.endInput(this));
      });
    } catch (error) {
      // The windows that ended before the damage are good.
      if (error instanceof DamagedFile) await this.catchUp().catch(() => {});
      run.failure.abort(error);
    }
  }

  private context(): SourceContext {
    const { task, store } = this;
    const partitions = (): Partitions | undefined => this.generators[0]?.liveTime?.partitions;
    return {
      ...task.contextFor(this.feed),
      resumes: store !== undefined && this.source.offsets !== undefined,
      lastCalls: store?.journal.lastCallsOf(this.inputs),
      readSegments: this.segmentReader(false),
      deliver: (events) => this.deliver(events),
      step: (work) => this.step(work),
      mark: (marks) => task.turn(() => task.moveWatermarks(this, (generator) => generator.follow(marks))),
      timeOf: (name) => partitions()?.timeOf(name),
      holdsBack: (name) => partitions()?.holdsBack(name) === true,
    };
  }

  /** Only the largest file gets further threads. */
  private segmentReader(isFirstReading: boolean): SourceContext["readSegments"] {
    const sizeOf = ({ source }: SourceRunner): number => (source.mode === "file" ? source.extent.bytes : 0);
    return async (file, context) => {
      const job = this.task.dataflow.segmentWork(this.inputs[0] as number, isFirstReading);
      const isLargest = this.task.sources.reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a)) === this;
      return (await import("./threads/reader.js")).readSegments(
        file,
        context,
        isLargest || isFirstReading ? job : { ...job, work: undefined },
      );
    };
  }

  /** Does the first reading that was put off, and closes the windows that the events so far have passed. */
  private async catchUp(): Promise<void> {
    const { deferred, task } = this;
    this.deferred = undefined;
    if (deferred === undefined) return;
    await deferred();
    if (!this.run.stop.aborted) await task.turn(() => task.moveWatermarks(this, (generator) => generator.catchUp()));
  }

  private async measure(stop: AbortSignal): Promise<number | undefined> {
    const { source, generators, task } = this;
    const scans = this.inputs.flatMap((input) =>
      onlyFor(input, task.program.propagator?.generators.get(input)?.open(source)),
    );
    if (scans.length === 0 || source.mode !== "file") return undefined;
    const deliver = async (events: EventBatch): Promise<void> => {
      task.executor.stamp(events, source);
      for (const scan of events.layout.oversized === undefined ? scans : []) {
        events.rewind();
        scan(events);
      }
      events.origin.count += events.count;
    };
    let least = Number.POSITIVE_INFINITY;
    const earliest = (): number | undefined => {
      const time = generators.map((generator) => generator.takeEarliest()).find((time) => time !== undefined);
      least = Math.min(least, time ?? least);
      return time;
    };
    const context = { ...task.contextFor(this.feed), deliver, earliest, readSegments: this.segmentReader(true) };
    const isLarge = source.previewsAnyTime && source.extent.bytes > LARGE_FILE_BYTES;
    if (isLarge && task.dataflow.mayHoldWindows && task.program.propagator?.canHoldAll(0))
      this.deferred = () => source.preview({ ...context, stop: this.run.stop });
    else await source.preview({ ...context, stop });
    return least;
  }

  private step<T>(work: () => Promise<T>): Promise<T> {
    return this.task.schedule(this, () => {
      this.inStep = true;
      if (!this.task.stopping.aborted) this.steps++;
      for (const generator of this.generators) generator.waiting = false;
      return work().finally(() => {
        this.inStep = false;
      });
    });
  }

  /** Whether the source should let another catch up. Time spent so does not count as its silence. */
  private isAhead(): boolean {
    const { generators, task } = this;
    const ahead =
      generators.length > 0 && task.program.propagator?.isAhead(generators) === true && !task.stopping.aborted;
    if (ahead) for (const generator of generators) generator.waiting = true;
    return ahead;
  }

  private async deliver(events: EventBatch): Promise<void> {
    const { source, inputs, task } = this;
    while (!this.inStep && this.isAhead()) await task.turnEnded.wait();
    await task.turn(() => {
      task.executor.stamp(events, source);
      if (source.offsets === undefined) this.store?.journal.append({ inputs, events });
      return task.process(events, this.feed, task.executor.now);
    });
    if (this.deferred === undefined) return;
    this.shareRead += events.bytes.length / (source as FileSource).extent.bytes;
    if (!task.program.propagator?.canHoldAll(this.shareRead)) await this.catchUp();
  }
}
