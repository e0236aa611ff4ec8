import { setTimeout as sleep } from "node:timers/promises";
import type { SinkOptions } from "../../api/transport.js";
import {
  BadRequest,
  ID_HEADER,
  type OutgoingEvent,
  Refused,
  type SinkConnection,
  type Transport,
} from "../../api/transport.js";
import { causeOf } from "../../core/errors.js";
import { SCHEMA_HEADER } from "../../formats/events/flume-event.js";
import { byLeader, Cluster, type Topic } from "./cluster.js";
import { keying, TOMBSTONE } from "./keys.js";
import { packing } from "./packed-rows.js";
import type { KafkaSinkSpec } from "./spec.js";
import { NULL_STRING, PRODUCE } from "./wire/apis.js";
import { packBatch } from "./wire/batches.js";
import { BrokerError, Code, checkCode, isCode } from "./wire/errors.js";
import { partitionOf } from "./wire/hashes.js";
import { RecordOutput, type RecordValue } from "./wire/output.js";
import { envelopeOf, type OutgoingRecord, writeRecords } from "./wire/records.js";

type KafkaEvent = OutgoingEvent<RecordValue>;

/** Half of what a broker takes by default. */
const MOST_BATCH_BYTES = 1 << 19;
/** A record's lengths, and its headers for the time and the id. */
const RECORD_OVERHEAD = 100;
const ALL_REPLICAS = -1;
const REFRESH_MILLIS = 30_000;
/** A topic that has just been made, or a partition that has just moved, needs a moment. */
const [ROUTINE_TRIES, ROUTINE_PAUSE_MILLIS] = [10, 100];
/** After these the broker may have the records all the same. */
const DOUBTFUL: readonly number[] = [Code.notLeader, Code.timedOut, Code.tooFewReplicasAfterAppend];

export async function kafkaTransport(sink: KafkaSinkSpec, options: SinkOptions): Promise<Transport<RecordValue>> {
  const { schema } = options.bodies;
  const producer = new Producer(sink, schema, options.timeoutMillis);
  const overhead = RECORD_OVERHEAD + (sink.envelope ? (schema?.length ?? 0) : 0);
  const connect = (): Promise<SinkConnection<RecordValue>> => producer.connect();
  const { encode, collect } = await packing(options);
  return {
    batch: sink.batch,
    batchBytes: MOST_BATCH_BYTES,
    overhead,
    connect,
    collect,
    ...keying(sink, options, encode),
  };
}

/** What a failure means for the records. Before Kafka 2.4, a compacted topic calls a record with no key damaged. */
function classify(error: unknown, records: readonly KafkaEvent[]): unknown {
  if (!(error instanceof BrokerError) || DOUBTFUL.includes(error.code)) return error;
  if (isCode(error, Code.tooLarge, Code.largerThanSegment)) return new BadRequest(error.message, true);
  const lacksKey = error.code === Code.damaged && records.some(({ key }) => key === undefined);
  if (!lacksKey && error.code !== Code.invalidRecord) return new Refused(error.message);
  return new BadRequest(new BrokerError(Code.invalidRecord).message, false);
}

class Producer implements SinkConnection<RecordValue> {
  /** The cluster makes its connections again by itself. */
  readonly open = true;
  private readonly cluster: Cluster;
  private readonly output = new RecordOutput();
  private topic: Topic = { id: undefined, leaders: [] };
  private refreshed = 0;
  /** Rows that their partitions took while another refused its own. They will be offered again. */
  private readonly arrived = new Set<number>();
  /** Rows with no key go to each partition in turn, a batch at a time. Copies begin at different ones. */
  private turn = process.pid;

  constructor(
    private readonly sink: KafkaSinkSpec,
    private readonly schema: string | undefined,
    private readonly timeoutMillis: number,
  ) {
    this.cluster = new Cluster(sink, timeoutMillis);
  }

  async connect(): Promise<SinkConnection<RecordValue>> {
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

  async send(events: readonly KafkaEvent[]): Promise<void> {
    if (performance.now() - this.refreshed > REFRESH_MILLIS) await this.connect();
    const { arrived } = this;
    await this.produce(arrived.size === 0 ? events : events.filter(({ number }) => !arrived.has(number)));
    for (const number of arrived) if (number <= (events.at(-1)?.number ?? 0)) arrived.delete(number);
  }

  close(): void {
    this.cluster.close();
  }

  private recordOf({ id, time, key, body }: KafkaEvent): OutgoingRecord {
    const { sink, schema } = this;
    const headers: Record<string, string | number> = { timestamp: time };
    if (sink.envelope && schema !== undefined) headers[SCHEMA_HEADER] = schema;
    if (id !== undefined) headers[ID_HEADER] = id;
    if (sink.envelope) return { key, value: envelopeOf(headers, body), headers: {} };
    return { key, value: body === TOMBSTONE ? undefined : body, headers };
  }

  /** One at a time, so that none outlives its writing. */
  private *recordsOf(events: readonly KafkaEvent[]): Generator<OutgoingRecord> {
    for (const event of events) yield this.recordOf(event);
  }

  private batchOf(events: readonly KafkaEvent[], time: number): Buffer {
    return packBatch(writeRecords(this.recordsOf(events), this.output), events.length, time, this.sink.compression);
  }

  private async produce(records: readonly KafkaEvent[]): Promise<void> {
    const shares = this.shareOut(records);
    // Not the rows' own time: Kafka would soon delete those of an old log, and refuse those of a window that ends later.
    const now = Date.now();
    const unsent = new Map([...shares].map(([to, own]) => [to, this.batchOf(own, now)]));
    try {
      for (let tries = 1; unsent.size > 0; tries++) {
        const failure = await this.sendShares(unsent);
        if (failure === undefined) return;
        // A leader that has only just been chosen refuses at first, and so does one that has just been replaced.
        if (!isCode(failure, Code.notLeader, Code.unknownTopic) || tries === ROUTINE_TRIES) throw failure;
        await sleep(ROUTINE_PAUSE_MILLIS);
        await this.connect();
      }
    } catch (error) {
      for (const [partition, own] of shares)
        for (const { number } of unsent.has(partition) ? [] : own) this.arrived.add(number);
      throw classify(error, records);
    }
  }

  /** By partition. */
  private shareOut(records: readonly KafkaEvent[]): Map<number, KafkaEvent[]> {
    const { leaders } = this.topic;
    const led = [...leaders.keys()].filter((partition) => leaders[partition] !== undefined);
    const any = led[this.turn++ % led.length] ?? 0;
    const shares = new Map<number, KafkaEvent[]>();
    for (const record of records) {
      const partition = record.key === undefined ? any : partitionOf(record.key, leaders.length);
      const share = shares.get(partition);
      if (share === undefined) shares.set(partition, [record]);
      else share.push(record);
    }
    return shares;
  }

  /** Takes those that arrive out of `unsent`, and gives why another did not. */
  private async sendShares(unsent: Map<number, Buffer>): Promise<unknown> {
    const { topic } = this.sink;
    const sending = byLeader(this.topic, unsent.keys()).map(async ({ broker, partitions }) => {
      const batches = partitions.map((partition) => ({ partition, records: unsent.get(partition) as Buffer }));
      const answer = await this.cluster.ask(broker, PRODUCE, {
        transaction: NULL_STRING,
        acks: ALL_REPLICAS,
        millis: Math.ceil(this.timeoutMillis / 2),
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
