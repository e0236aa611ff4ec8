import { causeOf } from "../../core/errors.js";
import { formatAddress } from "../common/net/address.js";
import { type DialOptions, dialOptionsFor } from "../common/net/dial.js";
import { type Broker, Connection } from "./connection.js";
import { type Login, loginFor } from "./sasl.js";
import type { KafkaAccess } from "./spec.js";
import { type Api, METADATA, METADATA_WITH_IDS, NO_TOPIC_ID } from "./wire/apis.js";
import { BrokerError, Code, checkCode, FatalError } from "./wire/errors.js";

export interface Topic {
  /** Undefined before Kafka 2.8. */
  readonly id: string | undefined;
  /** By partition. Undefined for one that has no leader now. */
  readonly leaders: readonly (Broker | undefined)[];
}

/** Connections to the brokers, each made when it is first needed. What may wait long must have a cluster of its own. */
export class Cluster {
  private readonly connections = new Map<string, Promise<Connection>>();
  private readonly dialOptions: DialOptions;
  private readonly login: Login | undefined;
  private readonly given: readonly Broker[];
  private discovered: readonly Broker[] = [];
  private lastGood: Broker | undefined;

  /** Certificates and secrets are read at once, so that a missing one ends the flow before it begins. */
  constructor(access: KafkaAccess, timeoutMillis: number) {
    this.dialOptions = dialOptionsFor(access, timeoutMillis);
    this.login = loginFor(access);
    this.given = access.brokers.split(",").map((broker) => {
      const colon = broker.lastIndexOf(":");
      return { host: broker.slice(0, colon).replace(/^\[|\]$/g, ""), port: Number(broker.slice(colon + 1)) };
    });
  }

  async ask<Request, Response>(
    broker: Broker,
    api: Api<Request, Response>,
    request: NoInfer<Request>,
  ): Promise<Response> {
    return (await this.connectionTo(broker)).ask(api, request);
  }

  /** Sends a request that any broker can answer. If none does, the error is that of the first that was tried. */
  async withAny<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    const brokers = [this.lastGood ?? [], this.given, this.discovered].flat();
    let failure: unknown;
    for (const broker of new Map(brokers.map((each) => [addressOf(each), each])).values()) {
      try {
        const connection = await this.connectionTo(broker);
        const result = await work(connection).catch((error) => Promise.reject(this.explained(error)));
        this.lastGood = broker;
        return result;
      } catch (error) {
        if (error instanceof FatalError) throw error;
        failure ??= error;
      }
    }
    throw failure;
  }

  /** `create`: the cluster may make the topic, if that is how it is set up. */
  async describe(name: string, create: boolean = false): Promise<Topic> {
    const common = { create: Number(create), clusterRights: 0, topicRights: 0 };
    const { brokers, topics } = await this.withAny<ReturnType<typeof METADATA.response.read>>((connection) =>
      connection.knows(METADATA_WITH_IDS)
        ? connection.ask(METADATA_WITH_IDS, { ...common, topics: [{ id: NO_TOPIC_ID, topic: name }] })
        : connection.ask(METADATA, { ...common, topics: [name] }),
    );
    this.discovered = brokers;
    const [topic] = topics;
    if (topic === undefined) throw new BrokerError(Code.unknownTopic);
    checkCode(topic.error || (topic.partitions.length === 0 ? Code.noLeader : 0));
    const leaders = topic.partitions
      .toSorted((a, b) => a.partition - b.partition)
      .map(({ leader }) => brokers.find(({ id }) => id === leader));
    return { id: "id" in topic && topic.id !== NO_TOPIC_ID ? String(topic.id) : undefined, leaders };
  }

  /** A later request connects anew. */
  close(): void {
    for (const connection of this.connections.values()) connection.then((each) => each.close()).catch(() => {});
    this.connections.clear();
  }

  connectionTo(broker: Broker): Promise<Connection> {
    const address = addressOf(broker);
    const earlier = this.connections.get(address);
    const connection =
      earlier?.then(
        (each) => (each.open ? each : this.connect(broker)),
        () => this.connect(broker),
      ) ?? this.connect(broker);
    this.connections.set(address, connection);
    return connection;
  }

  private async connect(broker: Broker): Promise<Connection> {
    let connection: Connection | undefined;
    try {
      connection = await Connection.to(broker, this.dialOptions);
      if (this.login !== undefined) await connection.logIn(this.login);
      return connection;
    } catch (error) {
      connection?.close();
      // Often the address that a broker gives for itself is one that only its neighbours can reach.
      const isGiven = this.given.some((each) => addressOf(each) === addressOf(broker));
      if (error instanceof FatalError || (isGiven && this.given.length === 1)) throw error;
      throw new Error(`${addressOf(broker)}${isGiven ? "" : ", which the cluster names"}: ${causeOf(error)}`);
    }
  }

  /** A port that asks for a login closes at the first real request. */
  private explained(error: unknown): unknown {
    const mayNeedLogin = this.lastGood === undefined && this.login === undefined && !(error instanceof FatalError);
    return mayNeedLogin ? new Error(`${causeOf(error)}; if that port asks for a login, add sasl=`) : error;
  }
}

export function addressOf({ host, port }: Broker): string {
  return formatAddress(host, port);
}

export function leaderOf({ leaders }: Topic, partition: number): Broker {
  const leader = leaders[partition];
  if (leader === undefined) throw new BrokerError(Code.noLeader);
  return leader;
}

/** The partitions that each broker leads. */
export function byLeader(topic: Topic, partitions: Iterable<number>): { broker: Broker; partitions: number[] }[] {
  const groups = new Map<Broker, number[]>();
  for (const partition of partitions) {
    const broker = leaderOf(topic, partition);
    groups.set(broker, groups.get(broker) ?? []);
    groups.get(broker)?.push(partition);
  }
  return [...groups].map(([broker, partitions]) => ({ broker, partitions }));
}
