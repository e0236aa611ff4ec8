import { createHash, randomUUID } from "node:crypto";
import type { SourceOptions, StreamInfo } from "../../../api/connector.js";
import type { Source, StreamSource } from "../../../api/source.js";
import { positionAs } from "../../../api/source.js";
import { StateMismatch } from "../../../api/state-errors.js";
import { causeOf } from "../../../core/errors.js";
import { numberSetting, STALL_TIME } from "../../../core/settings.js";
import { Cluster, type Topic } from "../cluster.js";
import type { KafkaSourceSpec } from "../spec.js";
import { describeTopic } from "../spec.js";
import { FatalError } from "../wire/errors.js";
import { SharingConsumer, SoleConsumer } from "./consumers.js";
import type { FetchContext } from "./fetcher.js";
import { Group, REBALANCE_MILLIS, SESSION_MILLIS, SHARING } from "./group.js";
import type { KafkaPosition } from "./offsets.js";
import { advance, type Offsets, offsetsAt } from "./offsets.js";
import { PartitionStates } from "./partition-states.js";
import { PartitionReader } from "./reader.js";
import { SchemaRegistry } from "./registry.js";
import { Retrier } from "./retrier.js";

/** Longer than any request that a broker holds. */
const LEAST_TIMEOUT_MILLIS = 2000;

export async function openKafka(spec: KafkaSourceSpec, options: SourceOptions): Promise<Source> {
  const source = new KafkaSource(spec, options);
  await source.prepare().catch((error) => source.explain(error));
  return source;
}

/**
 * Copies of a flow have the same, and a flow that computes something else, or sends it elsewhere, has another.
 * Kafka keeps the offsets under it, so it must be the same in every release.
 */
export function defaultGroup(topic: string, { name, identity }: StreamInfo): string {
  const hash = createHash("sha256").update(JSON.stringify([...identity, topic]));
  return `rtsqlc-${name.replace(/[^\w.-]/g, "_").slice(0, 100)}-${hash.digest("hex").slice(0, 12)}`;
}

function offsetsIn({ partitions }: KafkaPosition): Offsets {
  return new Map(partitions.map(({ partition, offset }) => [partition, offset]));
}

class KafkaSource implements StreamSource {
  readonly mode = "live";
  readonly timed = true;
  readonly retainsEvents = true;
  private readonly states = new PartitionStates();
  readonly partitions = this.states.byName;
  readonly warnings: string[] = [];
  readonly offsets: Source["offsets"];
  private readonly context: FetchContext;
  private readonly reader: PartitionReader;
  private readonly group: Group | undefined;
  private readonly consumer: SharingConsumer | SoleConsumer;
  private topicId: string | undefined;
  private hasPlace = false;
  abandoned = false;

  constructor(
    private readonly spec: KafkaSourceSpec,
    private readonly options: SourceOptions,
  ) {
    const { settings, stream, log, hosted } = options;
    const { topic } = spec;
    const name = describeTopic(spec);
    const timeoutMillis = Math.max(numberSetting(settings, STALL_TIME), LEAST_TIMEOUT_MILLIS);
    // Requests for records wait at the broker, and would hold up all others on their connection.
    const control = new Cluster(spec, timeoutMillis);
    this.context = {
      cluster: new Cluster(spec, timeoutMillis),
      topic,
      states: this.states,
      retrier: new Retrier(name, log),
      describe: async () => this.checked(await control.describe(topic)),
    };
    const isAvro = stream.binary;
    // JSON needs no schema.
    const registry = isAvro && spec.registry ? new SchemaRegistry(spec.registry, spec, timeoutMillis) : undefined;
    // An Avro record can be an envelope by chance, which text cannot.
    this.reader = new PartitionReader(this.context, spec.envelope ?? (isAvro ? false : "some"), registry);
    const isStateful = stream.stateful;
    const protocol = isStateful ? `rtsqlc-alone-${randomUUID()}` : SHARING;
    // Each query of a shell or a server must see every event, and has a state to say where it is.
    this.group = hosted
      ? undefined
      : new Group(
          new Cluster(spec, SESSION_MILLIS / 2),
          new Cluster(spec, timeoutMillis + REBALANCE_MILLIS),
          spec.group ?? defaultGroup(topic, stream),
          topic,
          protocol,
        );
    this.consumer = new (isStateful || hosted ? SoleConsumer : SharingConsumer)(this.context, this.reader, this.group);
    this.offsets = {
      kind: "kafka",
      position: () => this.position(),
      commit: (position: KafkaPosition) => advance(this.reader.safe, offsetsIn(position)),
    };
    if (isStateful && options.restored === undefined) {
      const place = spec.fromEnd ? "end" : "start";
      this.warnings.push(`warning: without --state, each run of this flow begins at the ${place} of ${name}`);
    }
  }

  /** Before any output is opened, so that a copy that is refused has changed nothing. */
  async prepare(): Promise<void> {
    const { consumer, context, options } = this;
    const saved = positionAs<KafkaPosition>("kafka", options.restored?.position);
    if (saved !== undefined) this.restore(saved);
    const { hosted, stop } = options;
    const begin = (): Promise<unknown> => (this.spec.fromEnd && !this.hasPlace ? this.skipToEnd() : context.describe());
    if (!hosted) await context.retrier.retry(stop, begin);
    // Someone waits for the statement's answer.
    else if (!this.hasPlace) await begin().catch((error) => Promise.reject(new FatalError(causeOf(error))));
    if (consumer instanceof SoleConsumer) await consumer.claim(stop);
    this.abandoned = !hosted && stop.aborted;
    this.hasPlace = true;
  }

  readonly run: Source["run"] = (sourceContext) =>
    this.consumer.run(sourceContext).catch((error) => this.explain(error));

  readonly problems = (): readonly string[] => this.context.retrier.problems;

  readonly close = (): Promise<void> => this.consumer.close();

  explain(error: unknown): never {
    throw error instanceof FatalError ? new Error(`cannot read ${describeTopic(this.spec)}: ${causeOf(error)}`) : error;
  }

  /** A group's end is committed before it has members, so that a partition that is added later is read whole. */
  private async skipToEnd(): Promise<void> {
    const { cluster, topic: name, describe } = this.context;
    const group = this.consumer instanceof SharingConsumer ? this.group : undefined;
    const topic = await describe();
    const all = [...topic.leaders.keys()];
    if (group !== undefined && (await group.committedOffsets(all)).size > 0) return;
    const ends = await offsetsAt("end", cluster, name, topic);
    await group?.commit(ends, all);
    this.reader.skipTo(ends);
    this.options.log(`beginning at the end of ${describeTopic(this.spec)}`);
  }

  private restore(saved: KafkaPosition): void {
    const { topic } = this.spec;
    if (saved.topic !== topic)
      throw new StateMismatch(
        `it was reading the topic ${saved.topic}, and not ${topic}`,
        "Give it the source that it had",
      );
    this.topicId = saved.id;
    this.reader.skipTo(offsetsIn(saved));
    this.hasPlace = true;
  }

  private position(): KafkaPosition {
    const partitions = [...this.reader.next].map(([partition, offset]) => ({ partition, offset }));
    return { kind: "kafka", topic: this.spec.topic, id: this.topicId, partitions };
  }

  private checked(topic: Topic): Topic {
    this.topicId ??= topic.id;
    if (topic.id === undefined || topic.id === this.topicId) return topic;
    const hint = this.options.restored === undefined ? "Start the flow again" : "To read it, use a new --state folder";
    throw new FatalError(
      `it is not the topic that was read before, but one of the same name, whose offsets differ. ${hint}`,
    );
  }
}
