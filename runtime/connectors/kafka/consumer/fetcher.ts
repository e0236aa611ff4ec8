import { Condition } from "../../../core/condition.js";
import { causeOf } from "../../../core/errors.js";
import { MIB } from "../../../core/limits.js";
import { plural } from "../../../core/printable.js";
import { addressOf, type Cluster, leaderOf, type Topic } from "../cluster.js";
import type { Broker } from "../connection.js";
import { FETCH, FETCH_WITH_ZSTD, NOT_A_REPLICA, READ_COMMITTED } from "../wire/apis.js";
import { batchesIn, type RecordBatch } from "../wire/batches.js";
import { Code, checkCode, FatalError } from "../wire/errors.js";
import type { ValueOf } from "../wire/fields.js";
import { type Offsets, offsetsAt } from "./offsets.js";
import type { PartitionStates } from "./partition-states.js";
import type { Retrier } from "./retrier.js";

/** What all partitions together fetch at a time, though none asks for less than the least or more than the most. */
const [ALL_BYTES, LEAST_BYTES, MOST_BYTES] = [32 * MIB, MIB / 16, MIB];
/** How long a broker holds a request for which it has nothing. */
const POLL_MILLIS = 500;
const BUSY_POLL_MILLIS = 50;
const REFRESH_MILLIS = 5000;
/** Each request names all of its partitions. */
const NO_SESSION = { session: 0, sessionEpoch: -1, forgotten: [] };
/** What only a follower among the brokers would know of a partition. */
const UNKNOWN = { leaderEpoch: -1, logStart: -1 };

type Fetched = ValueOf<typeof FETCH.response>["topics"][number]["partitions"][number];

/** What has been fetched of one partition. */
export interface PartitionBuffer {
  readonly partition: number;
  readonly queue: RecordBatch[];
  /** The offset after the queue; undefined until the partition's start is known. */
  cursor: number | undefined;
  /** Records before this offset have been deleted, though they may come in one batch with later ones. */
  start: number;
  /** Where the partition ended, and when that was asked. */
  end: number;
  asOf: number;
  /** An open transaction held more. */
  expectsMore: boolean;
  /** When it last gave records. A broker sends a batch that is over the limit only for the first partition asked. */
  served: number;
  /** Records that have left the queue are still on their way. */
  delivering: boolean;
}

export interface FetchContext {
  readonly cluster: Cluster;
  readonly topic: string;
  readonly states: PartitionStates;
  readonly retrier: Retrier;
  /** Throws if the topic is no longer the one that was read. */
  describe(): Promise<Topic>;
}

export interface Places {
  readonly next: Offsets;
  skipTo(offsets: Offsets): void;
}

/** Keeps a queue of records for each of some partitions, with one request at a time to each broker. */
export class Fetcher {
  readonly buffers: readonly PartitionBuffer[];
  /** Rings when a queue has been filled or emptied. */
  readonly change: Condition = new Condition();
  private readonly trouble = new Condition();
  private readonly polling = new Set<string>();
  private topic: Topic = { id: undefined, leaders: [] };

  constructor(
    private readonly context: FetchContext,
    partitions: readonly number[],
    private readonly places: Places,
    private readonly stop: AbortSignal,
    private readonly fail: (error: unknown) => void,
  ) {
    const buffer = {
      start: 0,
      end: Number.POSITIVE_INFINITY,
      asOf: 0,
      expectsMore: false,
      served: 0,
      delivering: false,
    };
    this.buffers = partitions.map((partition) => ({
      ...buffer,
      partition,
      queue: [],
      cursor: places.next.get(partition),
    }));
    for (const partition of partitions) context.states.lostTouch(partition);
  }

  /** Follows the partitions' leaders until the stop, or until the topic has more than `count` partitions. */
  async run(count: number): Promise<void> {
    const { context, stop } = this;
    while (!stop.aborted) {
      await context.retrier.retry(stop, async () => {
        this.topic = await context.describe();
        if (this.topic.leaders.length > count) return;
        // A broker whose queues were all full may now lead an empty one.
        this.change.notify();
        for (const { partition } of this.buffers) this.pollLeader(partition);
        for (const { partition } of this.buffers) leaderOf(this.topic, partition);
      });
      if (this.topic.leaders.length > count) return;
      await this.trouble.wait(stop, REFRESH_MILLIS);
    }
  }

  private pollLeader(partition: number): void {
    const broker = this.topic.leaders[partition];
    if (broker === undefined) this.context.states.lostTouch(partition);
    else if (!this.polling.has(addressOf(broker))) this.poll(broker).catch(this.fail);
  }

  private lanesOf(broker: Broker): PartitionBuffer[] {
    return this.buffers.filter(({ partition }) => {
      const leader = this.topic.leaders[partition];
      return leader?.host === broker.host && leader.port === broker.port;
    });
  }

  private async poll(broker: Broker): Promise<void> {
    const { context, stop } = this;
    this.polling.add(addressOf(broker));
    while (!stop.aborted && this.lanesOf(broker).length > 0) {
      await context.retrier.retry(stop, () =>
        this.fetch(broker).catch((error) => {
          if (stop.aborted) return;
          for (const { partition } of this.lanesOf(broker)) context.states.lostTouch(partition);
          this.trouble.notify();
          throw error;
        }),
      );
    }
    this.polling.delete(addressOf(broker));
  }

  private async fetch(broker: Broker): Promise<void> {
    const { context, stop, change } = this;
    const { cluster, topic } = context;
    const own = this.lanesOf(broker);
    const hungry = own.filter(({ queue }) => queue.length === 0).sort((a, b) => a.served - b.served);
    if (hungry.length === 0) return own.length === 0 ? undefined : change.wait(stop);
    const fresh = hungry.filter(({ cursor }) => cursor === undefined).map(({ partition }) => partition);
    const starts = await offsetsAt("start", cluster, topic, this.topic, fresh);
    if (stop.aborted) return;
    this.places.skipTo(starts);
    for (const buffer of hungry) buffer.cursor ??= starts.get(buffer.partition);

    const mostBytes = Math.min(Math.max(Math.floor(ALL_BYTES / this.buffers.length), LEAST_BYTES), MOST_BYTES);
    const partitions = hungry.map(({ partition, cursor = 0 }) => ({
      partition,
      offset: cursor,
      mostBytes,
      ...UNKNOWN,
    }));
    const asked = new Map(hungry.map((buffer) => [buffer.partition, { buffer, offset: buffer.cursor }]));
    // While the request waited for quiet partitions, a busy one would run dry.
    const isBusy = own.some(({ queue, cursor = 0, end }) => queue.length > 0 && cursor < end);
    const asOf = performance.now();
    const request = {
      replica: NOT_A_REPLICA,
      waitMillis: isBusy ? 0 : hungry.length < own.length ? BUSY_POLL_MILLIS : POLL_MILLIS,
      leastBytes: 1,
      mostBytes: ALL_BYTES,
      isolation: READ_COMMITTED,
      topics: [{ topic, partitions }],
    };
    const connection = await cluster.connectionTo(broker);
    const { topics, error } = connection.knows(FETCH_WITH_ZSTD)
      ? await connection.ask(FETCH_WITH_ZSTD, { ...request, ...NO_SESSION })
      : { error: 0, ...(await connection.ask(FETCH, request)) };
    if (stop.aborted) return;
    checkCode(error);
    const answers = topics.flatMap((each) => each.partitions);
    const current = answers.flatMap((answer) => {
      const { buffer, offset } = asked.get(answer.partition) ?? {};
      // The partition's new leader may have answered first.
      return buffer !== undefined && buffer.cursor === offset ? [{ buffer, answer }] : [];
    });
    for (const { buffer, answer } of current) if (answer.error === 0) this.take(buffer, answer, asOf);
    change.notify();
    for (const { buffer, answer } of current) {
      if (answer.error === Code.offsetOutOfRange) await this.findPlace(buffer);
      else checkCode(answer.error);
    }
    const isStillBusy = own.every((buffer) => hungry.includes(buffer) === (buffer.queue.length === 0));
    if (isBusy && isStillBusy) await change.wait(stop, BUSY_POLL_MILLIS);
  }

  private take(
    buffer: PartitionBuffer,
    { records, aborted, stableOffset, highWatermark }: Fetched,
    asOf: number,
  ): void {
    const { partition, queue, cursor = 0 } = buffer;
    try {
      for (const batch of batchesIn(records, aborted)) if (batch.nextOffset > cursor) queue.push(batch);
    } catch (error) {
      throw new FatalError(`in partition ${partition}, ${causeOf(error)}`);
    }
    Object.assign(buffer, { cursor: queue.at(-1)?.nextOffset ?? cursor, end: stableOffset, asOf });
    buffer.expectsMore = highWatermark > stableOffset;
    if (queue.length > 0) buffer.served = asOf;
    if (queue.length > 0 || cursor < stableOffset) this.context.states.fellBehind(partition);
    else if (!buffer.delivering) this.context.states.caughtUp(partition, asOf, buffer.expectsMore);
  }

  private async findPlace(buffer: PartitionBuffer): Promise<void> {
    const { cluster, topic, retrier } = this.context;
    const { partition, cursor = 0 } = buffer;
    const start = (await offsetsAt("start", cluster, topic, this.topic, [partition])).get(partition) ?? 0;
    if (start <= cursor) {
      const hint = "To read it from its start, use a new group=, and a new --state folder if there is one";
      throw new FatalError(
        `partition ${partition} ends before offset ${cursor}, up to which it has been read. ${hint}`,
      );
    }
    retrier.notice(
      `warning: Kafka has deleted up to ${plural(start - cursor, "event")} of ${retrier.name} before they were read ` +
        `(partition ${partition}, offsets ${cursor} to ${start - 1}); the flow goes on without them`,
    );
    if (buffer.cursor === cursor) buffer.cursor = buffer.start = start;
  }
}
