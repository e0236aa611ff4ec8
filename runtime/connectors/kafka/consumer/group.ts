// Membership of a consumer group, in Kafka's classic protocol.

import type { Cluster } from "../cluster.js";
import type { Broker } from "../connection.js";
import {
  type Api,
  ASSIGNMENT,
  FIND_COORDINATOR,
  HEARTBEAT,
  JOIN_GROUP,
  LEAVE_GROUP,
  OFFSET_COMMIT,
  OFFSET_FETCH,
  SUBSCRIPTION,
  SYNC_GROUP,
} from "../wire/apis.js";
import { BrokerError, Code, checkCode, isCode } from "../wire/errors.js";
import { bytesOf, Reader } from "../wire/fields.js";
import { advance, type Offsets } from "./offsets.js";

/** The coordinator drops a member that has been silent for this long, or that takes that long to join again. */
export const SESSION_MILLIS = 10_000;
export const REBALANCE_MILLIS = 30_000;
/** The name under which Java's consumers share partitions out in the same way. */
export const SHARING = "range";

const NO_GENERATION = -1;
const NO_DATA = Buffer.alloc(0);
const GENERATION_OVER = [Code.rebalancing, Code.illegalGeneration, Code.unknownMember];

interface Member {
  readonly member: string;
  readonly topics: readonly string[];
}

/** Each member of the topic, in the order of their ids, gets a run of its partitions; the first ones get one more. */
export function shareOf(member: string, topic: string, partitions: number, members: readonly Member[]): number[] {
  const ids = members.flatMap((each) => (each.topics.includes(topic) ? each.member : [])).sort();
  const [place, least, spare] = [ids.indexOf(member), Math.floor(partitions / ids.length), partitions % ids.length];
  const first = place * least + Math.min(place, spare);
  return Array.from({ length: least + Number(place < spare) }, (_, index) => first + index);
}

/** Each method is one try, which may throw. */
export class Group {
  /** How many partitions this member shared out, if it is the leader. */
  sharedOut: number | undefined;
  private coordinator: Broker | undefined;
  private member = "";
  private generation = NO_GENERATION;
  private readonly committed: Offsets = new Map();

  /** Kafka lets no one join whose `protocol` the members lack. */
  constructor(
    private readonly cluster: Cluster,
    /** For the requests that wait until every member has come. */
    private readonly patient: Cluster,
    readonly name: string,
    private readonly topic: string,
    private readonly protocol: string,
  ) {}

  /** Gives this member's partitions, or undefined if the group has members with which it cannot share. */
  async join(): Promise<readonly number[] | undefined> {
    const subscription = bytesOf(SUBSCRIPTION, { version: 0, topics: [this.topic], data: NO_DATA });
    const joined = await this.ask(JOIN_GROUP, {
      group: this.name,
      sessionMillis: SESSION_MILLIS,
      rebalanceMillis: REBALANCE_MILLIS,
      member: this.member,
      kind: "consumer",
      protocols: [{ name: this.protocol, subscription }],
    });
    if (joined.error === Code.inconsistentProtocol) return undefined;
    this.check(joined.error);
    this.member = joined.member;
    this.generation = joined.generation;
    // Only the leader is told of the members.
    const members = joined.members.map(({ member, subscription }) => ({
      member,
      topics: SUBSCRIPTION.read(new Reader(subscription)).topics,
    }));
    const { error, assignment } = await this.ask(SYNC_GROUP, { ...this.self, assignments: await this.assign(members) });
    this.check(error);
    const { topics } = assignment.length === 0 ? { topics: [] } : ASSIGNMENT.read(new Reader(assignment));
    return topics.flatMap(({ topic, partitions }) => (topic === this.topic ? partitions : []));
  }

  /** Gives false when it is time to join again. */
  async beat(): Promise<boolean> {
    const { error } = await this.ask(HEARTBEAT, this.self);
    return this.holds(error);
  }

  async committedOffsets(partitions: readonly number[]): Promise<Offsets> {
    const { error, topics } = await this.ask(OFFSET_FETCH, {
      group: this.name,
      topics: [{ topic: this.topic, partitions }],
    });
    const answers = topics.flatMap((each) => each.partitions);
    for (const code of [error, ...answers.map((answer) => answer.error)]) this.check(code);
    const offsets = new Map(answers.filter(({ offset }) => offset >= 0).map((each) => [each.partition, each.offset]));
    advance(this.committed, offsets);
    return offsets;
  }

  /** Commits those that have moved, unless the group has gone on. Before a join, it works only on an empty group. */
  async commit(offsets: Offsets, owned: readonly number[]): Promise<void> {
    const partitions = owned.flatMap((partition) => {
      const offset = offsets.get(partition) ?? -1;
      return offset > (this.committed.get(partition) ?? -1) ? [{ partition, offset, note: "" }] : [];
    });
    if (partitions.length === 0) return;
    const { topics } = await this.ask(OFFSET_COMMIT, {
      ...this.self,
      retention: -1,
      topics: [{ topic: this.topic, partitions }],
    });
    if (!topics.every((each) => each.partitions.every(({ error }) => this.holds(error)))) return;
    for (const { partition, offset } of partitions) this.committed.set(partition, offset);
  }

  async leave(): Promise<void> {
    if (this.member !== "") await this.ask(LEAVE_GROUP, this.self);
  }

  private get self(): { group: string; generation: number; member: string } {
    return { group: this.name, generation: this.generation, member: this.member };
  }

  private async assign(members: readonly Member[]): Promise<{ member: string; assignment: Buffer }[]> {
    const counts = new Map<string, number>();
    for (const name of new Set(members.flatMap(({ topics }) => topics))) {
      // Another member's topic may not exist yet.
      const topic = await this.cluster
        .describe(name)
        .catch((error) =>
          name !== this.topic && isCode(error, Code.unknownTopic) ? undefined : Promise.reject(error),
        );
      counts.set(name, topic?.leaders.length ?? 0);
    }
    this.sharedOut = counts.get(this.topic);
    return members.map(({ member, topics }) => {
      const shares = topics.map((topic) => ({
        topic,
        partitions: shareOf(member, topic, counts.get(topic) ?? 0, members),
      }));
      return { member, assignment: bytesOf(ASSIGNMENT, { version: 0, topics: shares, data: NO_DATA }) };
    });
  }

  private holds(code: number): boolean {
    try {
      this.check(code);
      return true;
    } catch (error) {
      if (isCode(error, ...GENERATION_OVER)) return false;
      throw error;
    }
  }

  private check(code: number): void {
    if (code === Code.unknownMember) [this.member, this.generation] = ["", NO_GENERATION];
    if (code !== 0 && !GENERATION_OVER.some((over) => over === code)) this.coordinator = undefined;
    checkCode(code);
  }

  private async ask<Request, Response>(api: Api<Request, Response>, request: NoInfer<Request>): Promise<Response> {
    const cluster = api.key === JOIN_GROUP.key || api.key === SYNC_GROUP.key ? this.patient : this.cluster;
    if (this.coordinator === undefined) {
      const found = await this.cluster.withAny((any) => any.ask(FIND_COORDINATOR, { group: this.name, kind: 0 }));
      checkCode(found.error);
      this.coordinator = found;
    }
    return cluster.ask(this.coordinator, api, request).catch((error) => {
      if (!(error instanceof BrokerError)) this.coordinator = undefined;
      throw error;
    });
  }
}
