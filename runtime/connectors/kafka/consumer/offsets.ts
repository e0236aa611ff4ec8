import { byLeader, type Cluster, type Topic } from "../cluster.js";
import { LIST_OFFSETS, NOT_A_REPLICA, READ_COMMITTED } from "../wire/apis.js";
import { checkCode } from "../wire/errors.js";

/** By partition. */
export type Offsets = Map<number, number>;

const TIMES = { start: -2, end: -1 };

export async function offsetsAt(
  place: keyof typeof TIMES,
  cluster: Cluster,
  name: string,
  topic: Topic,
  wanted: Iterable<number> = topic.leaders.keys(),
): Promise<Offsets> {
  const offsets: Offsets = new Map();
  for (const { broker, partitions } of byLeader(topic, wanted)) {
    const { topics } = await cluster.ask(broker, LIST_OFFSETS, {
      replica: NOT_A_REPLICA,
      isolation: READ_COMMITTED,
      topics: [{ topic: name, partitions: partitions.map((partition) => ({ partition, time: TIMES[place] })) }],
    });
    for (const { partition, error, offset } of topics.flatMap((each) => each.partitions)) {
      checkCode(error);
      offsets.set(partition, offset);
    }
  }
  return offsets;
}

export function advance(offsets: Offsets, further: Iterable<readonly [partition: number, offset: number]>): void {
  for (const [partition, offset] of further) offsets.set(partition, Math.max(offset, offsets.get(partition) ?? 0));
}

export interface KafkaPosition {
  readonly kind: "kafka";
  readonly topic: string;
  readonly id: string | undefined;
  /** Where each goes on. */
  readonly partitions: readonly { readonly partition: number; readonly offset: number }[];
}
