import { setTimeout as sleep } from "node:timers/promises";
import { causeOf } from "../errors.js";
import { headersOf } from "../flume/outgoing.js";
import { type Link, type OutgoingEvent, Refused, type Route } from "../sinks/remote.js";
import type { RemoteSinkOf } from "../sinks/spec.js";
import { byLeader, Cluster, type Topic } from "./cluster.js";
import { NULL_STRING, PRODUCE } from "./wire/apis.js";
import { packBatch } from "./wire/batches.js";
import { BrokerError, Code, checkCode, isCode } from "./wire/errors.js";
import { partitionOf } from "./wire/hashes.js";
import { envelopeOf, type OutgoingRecord, roomFor, writeRecords } from "./wire/records.js";

type KafkaSink = RemoteSinkOf<"kafka">;

/** Half of what a broker takes by default. */
const MOST_BATCH_BYTES = 1 << 19;
const ALL_REPLICAS = -1;
const REFRESH_MILLIS = 30_000;
/** A topic that has just been made, or a partition that has just moved, needs a moment. */
const [ROUTINE_TRIES, ROUTINE_PAUSE_MILLIS] = [10, 100];
const [NOT_LEADER, TOO_LARGE] = [6, 10];
/** After these the broker may have the records all the same. */
const DOUBTFUL = [NOT_LEADER, 7, 20];

export function kafkaRoute(sink: KafkaSink, schema: string | undefined, patienceMillis: number): Route {
  const producer = new Producer(sink, schema, patienceMillis);
  return { batch: sink.batch, overhead: sink.envelope ? (schema?.length ?? 0) : 0, connect: () => producer.connect() };
}

class Producer implements Link {
  /** The cluster makes its connections again by itself. */
  readonly open = true;
  private readonly cluster: Cluster;
  private topic: Topic = { id: undefined, leaders: [] };
  private refreshed = 0;
  private mostBytes = MOST_BATCH_BYTES;
  /** Rows with no key go to each partition in turn, a batch at a time. Copies begin at different ones. */
  private turn = process.pid;

  constructor(
    private readonly sink: KafkaSink,
    private readonly schema: string | undefined,
    private readonly patienceMillis: number,
  ) {
    this.cluster = new Cluster(sink, patienceMillis);
  }

  async connect(): Promise<Link> {
    for (let tries = 1; ; tries++) {
      try {
        this.topic = await this.cluster.describe(this.sink.topic, true);
        this.refreshed = performance.now();
        return this;
      } catch (error) {
        const mayPass = error instanceof BrokerError && (error.isRoutine || error.code === Code.unknownTopic);
        if (!mayPass || tries === ROUTINE_TRIES) throw new Refused(causeOf(error));
        await sleep(ROUTINE_PAUSE_MILLIS);
      }
    }
  }

  async send(events: readonly OutgoingEvent[], confirm: (count: number) => void): Promise<void> {
    if (performance.now() - this.refreshed > REFRESH_MILLIS) await this.connect();
    const records = events.map((event) => this.recordOf(event));
    for (let start = 0; start < records.length; ) {
      let end = start + 1;
      for (let room = roomFor(records[start] as OutgoingRecord); end < records.length; end++) {
        room += roomFor(records[end] as OutgoingRecord);
        if (room > this.mostBytes) break;
      }
      await this.produce(records.slice(start, end));
      confirm(end);
      start = end;
    }
  }

  close(): void {
    this.cluster.close();
  }

  private recordOf(event: OutgoingEvent): OutgoingRecord {
    const { key, body } = event;
    if (this.sink.envelope) return { key, value: envelopeOf(headersOf(event, this.schema), body), headers: {} };
    return { key, value: body, headers: headersOf(event, undefined) };
  }

  private async produce(records: readonly OutgoingRecord[]): Promise<void> {
    const unsent = this.shareOut(records);
    const shares = unsent.size;
    try {
      for (let tries = 1; unsent.size > 0; tries++) {
        const failure = await this.sendShares(unsent);
        if (failure === undefined) return;
        // A leader that has only just been chosen refuses at first, and so does one that has just been replaced.
        if (!isCode(failure, NOT_LEADER, Code.unknownTopic) || tries === ROUTINE_TRIES) throw failure;
        await sleep(ROUTINE_PAUSE_MILLIS);
        await this.connect();
      }
    } catch (error) {
      if (isCode(error, TOO_LARGE) && records.length > 1) this.mostBytes >>= 1;
      const isCertain = error instanceof BrokerError && !DOUBTFUL.includes(error.code) && unsent.size === shares;
      throw isCertain ? new Refused(error.message) : error;
    }
  }

  /** Gives the batch for each partition. */
  private shareOut(records: readonly OutgoingRecord[]): Map<number, Buffer> {
    const { leaders } = this.topic;
    const led = [...leaders.keys()].filter((partition) => leaders[partition] !== undefined);
    const any = led[this.turn++ % led.length] ?? 0;
    const shares = new Map<number, OutgoingRecord[]>();
    for (const record of records) {
      const partition = record.key === undefined ? any : partitionOf(record.key, leaders.length);
      if (!shares.has(partition)) shares.set(partition, []);
      shares.get(partition)?.push(record);
    }
    // Not the rows' own time: Kafka would soon delete those of an old log, and refuse those of a window that ends later.
    const now = Date.now();
    const { compression } = this.sink;
    return new Map([...shares].map(([to, each]) => [to, packBatch(writeRecords(each), each.length, now, compression)]));
  }

  /** Takes those that arrive out of `unsent`, and gives why another did not. */
  private async sendShares(unsent: Map<number, Buffer>): Promise<unknown> {
    const { topic } = this.sink;
    const sending = byLeader(this.topic, unsent.keys()).map(async ({ broker, partitions }) => {
      const batches = partitions.map((partition) => ({ partition, records: unsent.get(partition) as Buffer }));
      const answer = await this.cluster.ask(broker, PRODUCE, {
        transaction: NULL_STRING,
        acks: ALL_REPLICAS,
        millis: Math.ceil(this.patienceMillis / 2),
        topics: [{ topic, partitions: batches }],
      });
      const outcomes = answer.topics.flatMap((each) => each.partitions);
      for (const { partition, error } of outcomes) if (error === 0) unsent.delete(partition);
      for (const { error } of outcomes) checkCode(error);
      if (partitions.some((partition) => unsent.has(partition))) throw new Error("its answer leaves out a partition");
    });
    return (await Promise.allSettled(sending)).find((outcome) => outcome.status === "rejected")?.reason;
  }
}
