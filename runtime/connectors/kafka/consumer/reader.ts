import { setMaxListeners } from "node:events";
import type { SourceContext } from "../../../api/source.js";
import { causeOf } from "../../../core/errors.js";
import { loadZstd } from "../../../formats/compression/zstd/load.js";
import type { EventBatch } from "../../../formats/events/batch.js";
import { FatalError } from "../wire/errors.js";
import { type Envelopes, type PartitionOrigin, type Piece, takePieces } from "./events.js";
import { type FetchContext, Fetcher, type PartitionBuffer } from "./fetcher.js";
import { advance, type Offsets } from "./offsets.js";
import { partitionName } from "./partition-states.js";
import { withSchemas } from "./registered-events.js";
import type { SchemaRegistry } from "./registry.js";

/** A partition with so many events unread is no longer live, and loses nothing by waiting for a slower one. */
const BACKLOG_EVENTS = 10_000;

/** Delivers the events of some partitions, taking next whichever is furthest behind in event time. */
export class PartitionReader {
  /** Where each partition goes on. It moves within the step that delivers. */
  readonly next: Offsets = new Map();
  /** Up to where the rows are with their sinks, or saved. Only these offsets may be committed. */
  readonly safe: Offsets = new Map();
  private readonly origins = new Map<number, PartitionOrigin>();

  constructor(
    private readonly context: FetchContext,
    private readonly envelopes: Envelopes,
    private readonly registry: SchemaRegistry | undefined,
  ) {}

  /** Skips records that an earlier run or another copy has dealt with, or that were gone when the topic was first read. */
  skipTo(offsets: Offsets): void {
    advance(this.next, offsets);
    advance(this.safe, offsets);
  }

  isSafe(partitions: readonly number[]): boolean {
    return partitions.every((partition) => this.safe.get(partition) === this.next.get(partition));
  }

  /** Returns at `stop`, or when the topic has more than `count` partitions. */
  async read(
    partitions: readonly number[],
    count: number,
    sourceContext: SourceContext,
    stop: AbortSignal,
  ): Promise<void> {
    const over = new AbortController();
    setMaxListeners(0, over.signal);
    const end = (): void => over.abort();
    let failure: { error: unknown } | undefined;
    const fail = (error: unknown): void => {
      failure ??= { error };
      end();
    };
    await loadZstd();
    if (stop.aborted) return;
    stop.addEventListener("abort", end);
    const fetcher = new Fetcher(this.context, partitions, this, over.signal, fail);
    fetcher.run(count).then(end, fail);
    await this.deliverAll(fetcher, sourceContext, over.signal).catch(fail);
    stop.removeEventListener("abort", end);
    this.context.cluster.close();
    this.registry?.close();
    if (failure !== undefined) throw failure.error;
  }

  private async deliverAll(
    { buffers, change }: Fetcher,
    sourceContext: SourceContext,
    stop: AbortSignal,
  ): Promise<void> {
    const { states } = this.context;
    const turns = new Set(buffers);
    while (!stop.aborted) {
      const buffer = this.choose(turns, sourceContext);
      if (buffer === undefined) {
        await change.wait(stop);
        continue;
      }
      const { partition, queue } = buffer;
      turns.delete(buffer);
      turns.add(buffer);
      const pieces = this.piecesOf(buffer);
      buffer.delivering = true;
      if (queue.length === 0) change.notify();
      for (const { events: given, next } of pieces) {
        const events = await this.withSchemas(given, stop);
        if (events === undefined) return;
        await this.deliver(partition, { events, next }, sourceContext);
      }
      buffer.delivering = false;
      if (queue.length === 0 && (buffer.cursor ?? 0) >= buffer.end)
        states.caughtUp(partition, buffer.asOf, buffer.expectsMore);
      // Sockets and timers get a turn.
      await new Promise(setImmediate);
    }
  }

  /** Chooses the partition to read next. Of those that tie, it takes the first. */
  private choose(buffers: ReadonlySet<PartitionBuffer>, sourceContext: SourceContext): PartitionBuffer | undefined {
    const timeOf = ({ partition }: PartitionBuffer): number => sourceContext.timeOf?.(partitionName(partition)) ?? 0;
    let best: PartitionBuffer | undefined;
    for (const buffer of buffers)
      if (buffer.queue.length > 0 && (best === undefined || timeOf(buffer) < timeOf(best))) best = buffer;
    if (best === undefined) return undefined;
    // Windows would have to hold whatever was read ahead of the slowest partition.
    const hasBacklog = best.end - (best.queue[0]?.firstOffset ?? 0) > BACKLOG_EVENTS;
    for (const buffer of buffers) {
      const { partition } = buffer;
      const isAwaited =
        this.context.states.hasUnread(partition) || (hasBacklog && sourceContext.holdsBack?.(partitionName(partition)));
      if (isAwaited && timeOf(buffer) < timeOf(best)) return undefined;
    }
    return best;
  }

  private piecesOf({ partition, queue, start }: PartitionBuffer): Piece[] {
    const { topic } = this.context;
    const name = `partition ${partition} of ${topic}`;
    const origin = this.origins.get(partition) ?? {
      name,
      unit: "offset",
      count: 0,
      detected: {},
      topic,
      partition: partitionName(partition),
    };
    this.origins.set(partition, origin);
    try {
      return takePieces(queue, Math.max(start, this.next.get(partition) ?? 0), origin, this.envelopes);
    } catch (error) {
      throw new FatalError(`in partition ${partition}, ${causeOf(error)}`);
    }
  }

  /** Gives undefined if the flow stops while the registry is down. `next` has not moved, so the records are fetched again. */
  private async withSchemas(events: EventBatch, stop: AbortSignal): Promise<EventBatch | undefined> {
    const { registry, context } = this;
    if (registry === undefined) return events;
    return withSchemas(events, (id) => context.retrier.retry(stop, () => registry.schemaOf(id)));
  }

  private async deliver(partition: number, { events, next }: Piece, sourceContext: SourceContext): Promise<void> {
    await sourceContext.step(async () => {
      this.context.states.delivered(partition);
      // Each event has its offset as its place.
      events.origin.count = 0;
      await sourceContext.deliver(events);
      this.next.set(partition, next);
    });
    if (sourceContext.resumes) return;
    // A failure here has already failed the flow.
    sourceContext.settled().then(
      () => advance(this.safe, [[partition, next]]),
      () => {},
    );
  }
}
