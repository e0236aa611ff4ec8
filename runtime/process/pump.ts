import { setMaxListeners } from "node:events";
import type { EventBatch } from "../events/batch.js";
import { onlyFor } from "../events/shared-framing.js";
import type { Intake, Source } from "../sources/source.js";
import type { StreamClock } from "../time/stream-clock.js";
import type { Timeline } from "../time/timeline.js";
import type { FlowProgram } from "./definition.js";
import type { Engine } from "./engine.js";
import type { Host } from "./host.js";
import { TABLE_POLL_MILLIS, type TableFeed, TableLoader } from "./tables.js";
import type { Feed } from "./wiring.js";

const TICK_MILLIS = 50;

export interface OpenFeed extends Feed {
  readonly source: Source;
}

/** Runs every source into the engine. The first failure stops them all. */
export class Pump {
  private readonly stopping = new AbortController();
  /** Sources that wait for others to catch up. */
  private sleepers: (() => void)[] = [];
  private tickQueued = false;
  private readonly timeline: Timeline | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly program: FlowProgram,
    private readonly host: Host,
    private readonly notice: (message: string) => void,
    private readonly failure: AbortController,
  ) {
    this.timeline = program.timeline;
    setMaxListeners(0, this.stopping.signal);
  }

  async run(feeds: readonly OpenFeed[], tables: readonly TableFeed[]): Promise<void> {
    const { host, engine } = this;
    for (const signal of [host.stop, this.failure.signal]) {
      if (signal.aborted) this.stop();
      signal.addEventListener("abort", () => this.stop());
    }
    const loaders = tables.map((table) => this.loaderOf(table));
    for (const loader of loaders) await loader.load();
    for (const feed of feeds) await this.prepare(feed);
    await this.turn(() => {
      for (const clock of this.timeline?.clocks.values() ?? []) clock.start(engine.awake);
    });

    const needsTicks = feeds.some((feed) => feed.source.preview === undefined && this.clocksOf(feed).length > 0);
    const cancelTicks = needsTicks ? host.repeat(TICK_MILLIS, () => this.tick()) : undefined;
    // Rows from files alone must not depend on when a table changes.
    const watched = feeds.some(({ source }) => source.preview === undefined) ? loaders : [];
    const cancelPolls = watched.map((loader) => host.repeat(TABLE_POLL_MILLIS, () => loader.poll()));
    await Promise.allSettled(feeds.map((feed) => this.read(feed).catch((error) => this.fail(error))));
    for (const cancel of [cancelTicks, ...cancelPolls]) cancel?.();
    this.failure.signal.throwIfAborted();
  }

  private loaderOf(table: TableFeed): TableLoader {
    const indexes = table.inputs.flatMap((input) => this.program.indexes?.[input] ?? []);
    return new TableLoader(table, indexes, this.engine, this.intake(table));
  }

  private clocksOf({ inputs }: Feed): StreamClock[] {
    return inputs.flatMap((input) => this.timeline?.clocks.get(input) ?? []);
  }

  private intake({ framing }: Feed): Omit<Intake, "deliver"> {
    const { engine, failure } = this;
    return {
      framing,
      stop: this.stopping.signal,
      notice: (message) => void (failure.signal.aborted || this.program.ending?.reached || this.notice(message)),
      ready: () => this.turn(() => {}),
      settled: () => engine.settled(),
    };
  }

  /** Reads a file a first time, if a window needs to know its disorder. */
  private async prepare(feed: OpenFeed): Promise<void> {
    const { source } = feed;
    const clocks = this.clocksOf(feed);
    const measures = feed.inputs.flatMap((input) => onlyFor(input, this.timeline?.clocks.get(input)?.open(source)));
    if (measures.length === 0) return;
    const measure = async (events: EventBatch): Promise<void> => {
      this.engine.stamp(events, source);
      for (const scan of events.layout.oversized === undefined ? measures : []) {
        events.rewind();
        scan(events);
      }
    };
    const earliest = (): number | undefined =>
      clocks.map((clock) => clock.takeEarliest()).find((time) => time !== undefined);
    await source.preview?.({ ...this.intake(feed), deliver: measure, earliest });
  }

  private async read(feed: OpenFeed): Promise<void> {
    const clocks = this.clocksOf(feed);
    await feed.source.run({ ...this.intake(feed), deliver: (events) => this.deliver(events, feed, clocks) });
    await this.turn(() => {
      if (this.failure.signal.aborted) return;
      for (const clock of clocks) clock.end();
      this.timeline?.advance();
    });
  }

  private async deliver(
    events: EventBatch,
    { shares, source }: OpenFeed,
    clocks: readonly StreamClock[],
  ): Promise<void> {
    const { engine, timeline } = this;
    while (clocks.length > 0 && timeline?.isAhead(clocks) && !this.stopping.signal.aborted) {
      for (const clock of clocks) clock.waiting = true;
      await new Promise<void>((resolve) => this.sleepers.push(resolve));
    }
    await this.turn(async () => {
      for (const clock of clocks) clock.beginBatch(engine.now);
      engine.stamp(events, source);
      for (const share of shares(events)) await engine.scan(share.events, share.inputs);
      for (const clock of clocks) clock.endBatch(engine.awake);
    });
  }

  private async tick(): Promise<void> {
    if (this.tickQueued) return;
    this.tickQueued = true;
    // A failure has been noted, and there is no caller to tell.
    await this.turn(() => this.timeline?.tick(this.engine.now, this.engine.awake)).catch(() => {});
    this.tickQueued = false;
  }

  private async turn(work: () => Promise<void> | void): Promise<void> {
    await this.engine.turn(work).catch((error) => this.fail(error));
    if (this.program.ending?.reached) this.stop();
    this.wake();
  }

  private wake(): void {
    const { sleepers } = this;
    this.sleepers = [];
    for (const wake of sleepers) wake();
  }

  private stop(): void {
    this.stopping.abort();
    this.wake();
  }

  private fail(error: unknown): never {
    this.failure.abort(error);
    throw error;
  }
}
