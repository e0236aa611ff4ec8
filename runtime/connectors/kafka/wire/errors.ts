/** Trying again would not help. */
export class FatalError extends Error {}

export const Code = {
  offsetOutOfRange: 1,
  damaged: 2,
  unknownTopic: 3,
  noLeader: 5,
  notLeader: 6,
  timedOut: 7,
  tooLarge: 10,
  largerThanSegment: 18,
  tooFewReplicasAfterAppend: 20,
  illegalGeneration: 22,
  inconsistentProtocol: 23,
  unknownMember: 25,
  rebalancing: 27,
  unsupportedMechanism: 33,
  invalidRecord: 87,
} as const;

/** What happens in a healthy cluster, and passes in a moment. */
const ROUTINE: Readonly<Record<number, string>> = {
  5: "a partition has no leader",
  6: "a partition's leader has changed",
  9: "a replica is not available",
  14: "the group's coordinator is loading",
  15: "the group has no coordinator",
  16: "the group's coordinator has changed",
  22: "the group has gone on without this flow",
  25: "the group has gone on without this flow",
  27: "the group is sharing out its partitions",
  78: "a partition's new leader is catching up",
};

const PASSING: Readonly<Record<number, string>> = {
  2: "it found the records damaged",
  3: "there is no such topic",
  7: "its replicas did not answer in time",
  10: "the row is larger than the topic's max.message.bytes",
  18: "the row is larger than the topic's segment.bytes",
  19: "too few replicas are in sync",
  20: "too few replicas are in sync",
  56: "its disk has failed",
  87: "it finds the record invalid; a compacted topic needs a keyColumn= that is not NULL",
};

const LASTING: Readonly<Record<number, string>> = {
  17: "it refuses the topic's name",
  24: "it refuses the group's name",
  26: "its group.min.session.timeout.ms or group.max.session.timeout.ms rules out a session of 10 s",
  29: "this user may not use the topic",
  30: "this user may not use the group; name one that it may with group=",
  31: "this user may not use the cluster",
  76: "the topic is compressed with zstd, which a broker gives only to a request of Kafka 2.1 or later",
  81: "the group is full",
};

/** An error code in a broker's answer. */
export class BrokerError extends Error {
  constructor(readonly code: number) {
    super(ROUTINE[code] ?? PASSING[code] ?? `it answers with error code ${code}`);
  }

  get isRoutine(): boolean {
    return this.code in ROUTINE;
  }
}

export function checkCode(code: number): void {
  if (code !== 0) throw code in LASTING ? new FatalError(LASTING[code]) : new BrokerError(code);
}

export function isCode(error: unknown, ...codes: number[]): boolean {
  return error instanceof BrokerError && codes.includes(error.code);
}
