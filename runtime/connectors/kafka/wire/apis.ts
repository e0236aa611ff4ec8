// The requests that a flow makes, each in a version that every broker from Kafka 1.0 to 4 knows.
import { array, bytes, type Field, int8, int16, int32, int64, string, struct, uuid } from "./fields.js";

export interface Api<Request, Response> {
  readonly name: string;
  readonly key: number;
  readonly version: number;
  readonly flexible?: true;
  readonly request: Field<Request>;
  readonly response: Field<Response>;
}

type Fields = Readonly<Record<string, Field<unknown>>>;

/** The length that stands for a null string. */
export const NULL_STRING = -1;
export const READ_COMMITTED = 1;
export const NOT_A_REPLICA = -1;
export const NO_TOPIC_ID = "0".repeat(32);

const [throttle, error, partition] = [int32, int16, int32];
const member = { group: string, generation: int32, member: string };
const outcome = struct({ throttle, error });
const brokers = array(struct({ id: int32, host: string, port: int32, rack: string }));
const cluster = { throttle, brokers, cluster: string, controller: int32 };
const replicas = { replicas: array(int32), inSync: array(int32) };

function byTopic<Each extends Fields>(
  each: Each,
): Field<readonly { topic: string; partitions: readonly ReturnType<ReturnType<typeof struct<Each>>["read"]>[] }[]> {
  return array(struct({ topic: string, partitions: array(struct(each)) }));
}

export const API_VERSIONS = {
  name: "ApiVersions",
  key: 18,
  version: 0,
  request: struct({}),
  response: struct({ error, apis: array(struct({ key: int16, least: int16, most: int16 })) }),
};

export const SASL_HANDSHAKE = {
  name: "SaslHandshake",
  key: 17,
  version: 1,
  request: struct({ mechanism: string }),
  response: struct({ error, mechanisms: array(string) }),
};

export const SASL_AUTHENTICATE = {
  name: "SaslAuthenticate",
  key: 36,
  version: 0,
  request: struct({ token: bytes }),
  response: struct({ error, message: string, token: bytes }),
};

/** From Kafka 2.2. A broker closes the connection at the first request after the session, unless its length is 0. */
export const SASL_AUTHENTICATE_WITH_SESSION = {
  ...SASL_AUTHENTICATE,
  version: 1,
  response: struct({ error, message: string, token: bytes, sessionMillis: int64 }),
};

export const METADATA = {
  name: "Metadata",
  key: 3,
  version: 4,
  request: struct({ topics: array(string), create: int8 }),
  response: struct({
    ...cluster,
    topics: array(
      struct({
        error,
        topic: string,
        internal: int8,
        partitions: array(struct({ error, partition, leader: int32, ...replicas })),
      }),
    ),
  }),
};

/** From Kafka 2.8. A topic that is deleted and made again has a new id. */
export const METADATA_WITH_IDS = {
  name: "Metadata",
  key: 3,
  version: 10,
  flexible: true as const,
  request: struct({
    topics: array(struct({ id: uuid, topic: string })),
    create: int8,
    clusterRights: int8,
    topicRights: int8,
  }),
  response: struct({
    ...cluster,
    topics: array(
      struct({
        error,
        topic: string,
        id: uuid,
        internal: int8,
        partitions: array(
          struct({ error, partition, leader: int32, epoch: int32, ...replicas, offline: array(int32) }),
        ),
        rights: int32,
      }),
    ),
    rights: int32,
  }),
};

export const PRODUCE = {
  name: "Produce",
  key: 0,
  version: 3,
  request: struct({ transaction: int16, acks: int16, millis: int32, topics: byTopic({ partition, records: bytes }) }),
  response: struct({ topics: byTopic({ partition, error, offset: int64, appended: int64 }), throttle }),
};

const fetchLimits = { replica: int32, waitMillis: int32, leastBytes: int32, mostBytes: int32, isolation: int8 };
const fetchedOffsets = { partition, error, highWatermark: int64, stableOffset: int64 };
const fetchedRecords = { aborted: array(struct({ producer: int64, firstOffset: int64 })), records: bytes };

export const FETCH = {
  name: "Fetch",
  key: 1,
  version: 4,
  request: struct({ ...fetchLimits, topics: byTopic({ partition, offset: int64, mostBytes: int32 }) }),
  response: struct({ throttle, topics: byTopic({ ...fetchedOffsets, ...fetchedRecords }) }),
};

/** From Kafka 2.1. A broker refuses an earlier version for a topic that is set to zstd. */
export const FETCH_WITH_ZSTD = {
  ...FETCH,
  version: 10,
  request: struct({
    ...fetchLimits,
    session: int32,
    sessionEpoch: int32,
    topics: byTopic({ partition, leaderEpoch: int32, offset: int64, logStart: int64, mostBytes: int32 }),
    forgotten: array(string),
  }),
  response: struct({
    throttle,
    error,
    session: int32,
    topics: byTopic({ ...fetchedOffsets, logStart: int64, ...fetchedRecords }),
  }),
};

export const LIST_OFFSETS = {
  name: "ListOffsets",
  key: 2,
  version: 2,
  request: struct({ replica: int32, isolation: int8, topics: byTopic({ partition, time: int64 }) }),
  response: struct({ throttle, topics: byTopic({ partition, error, time: int64, offset: int64 }) }),
};

export const FIND_COORDINATOR = {
  name: "FindCoordinator",
  key: 10,
  version: 1,
  request: struct({ group: string, kind: int8 }),
  response: struct({ throttle, error, message: string, id: int32, host: string, port: int32 }),
};

export const JOIN_GROUP = {
  name: "JoinGroup",
  key: 11,
  version: 2,
  request: struct({
    group: string,
    sessionMillis: int32,
    rebalanceMillis: int32,
    member: string,
    kind: string,
    protocols: array(struct({ name: string, subscription: bytes })),
  }),
  response: struct({
    throttle,
    error,
    generation: int32,
    protocol: string,
    leader: string,
    member: string,
    members: array(struct({ member: string, subscription: bytes })),
  }),
};

export const SYNC_GROUP = {
  name: "SyncGroup",
  key: 14,
  version: 1,
  request: struct({ ...member, assignments: array(struct({ member: string, assignment: bytes })) }),
  response: struct({ throttle, error, assignment: bytes }),
};

export const HEARTBEAT = { name: "Heartbeat", key: 12, version: 1, request: struct(member), response: outcome };

export const LEAVE_GROUP = {
  name: "LeaveGroup",
  key: 13,
  version: 1,
  request: struct({ group: string, member: string }),
  response: outcome,
};

export const OFFSET_COMMIT = {
  name: "OffsetCommit",
  key: 8,
  version: 3,
  request: struct({ ...member, retention: int64, topics: byTopic({ partition, offset: int64, note: string }) }),
  response: struct({ throttle, topics: byTopic({ partition, error }) }),
};

export const OFFSET_FETCH = {
  name: "OffsetFetch",
  key: 9,
  version: 3,
  request: struct({ group: string, topics: array(struct({ topic: string, partitions: array(partition) })) }),
  response: struct({ throttle, topics: byTopic({ partition, offset: int64, note: string, error }), error }),
};

/** What the members of a consumer group tell one another. Later versions only add fields at the end. */
export const SUBSCRIPTION = struct({ version: int16, topics: array(string), data: bytes });
export const ASSIGNMENT = struct({
  version: int16,
  topics: array(struct({ topic: string, partitions: array(partition) })),
  data: bytes,
});
