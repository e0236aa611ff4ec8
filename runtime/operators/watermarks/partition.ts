import { excerpt } from "../../core/printable.js";
import { PartitionTime, type TimeContext } from "./partition-time.js";
import { Silence } from "./silence.js";

export interface SavedPartition {
  readonly name: string;
  readonly host: string;
  readonly newest: number;
  readonly greatest: number;
  readonly idle: number;
  readonly promptGaps: number;
  /** The stream was waiting for it. */
  readonly awaited: boolean;
}

/** A part of a stream that has a time of its own: a tailed file, a sender, a topic's partition, or one host in those. */
export class Partition {
  readonly time: PartitionTime;
  readonly silence: Silence;
  /** The time awake at which it last had an event, or input to read. */
  heardAt: number;
  /** The connection that its last event came on. */
  connection: string | undefined;
  /** An earlier run was waiting for it, and this one has not heard from it. Another sender may take its name. */
  isUnclaimed = false;
  /** How many events of backlogs the stream had read at its last event. */
  backlogEvents = 0;
  /** In the current batch: its events, the first one's time, and the silence before that. */
  events = 0;
  first = 0;
  gap = 0;
  /** The partition's clock is so far behind the others that the stream does not wait for it. */
  isIgnored = false;

  constructor(
    readonly name: string,
    readonly host: string,
    private readonly context: TimeContext,
    idleMillis: number,
  ) {
    this.time = new PartitionTime(context);
    this.silence = new Silence(idleMillis);
    this.heardAt = context.awake;
  }

  get quiet(): number {
    return this.context.awake - this.heardAt;
  }

  /** For a message. */
  describe(stream: string): string {
    const words = [this.host && `host ${excerpt(this.host)}`, this.name && this.connection]
      .filter(Boolean)
      .join(" in ");
    return words === "" ? stream : `${stream} (${words})`;
  }

  save(awaited: boolean): SavedPartition {
    const { name, host, time, silence } = this;
    const { idleMillis: idle, promptGaps } = silence;
    return { name, host, newest: time.newest, greatest: time.greatest, idle, promptGaps, awaited };
  }

  restore({ newest, greatest, idle, promptGaps }: Omit<SavedPartition, "name" | "host" | "awaited">): void {
    Object.assign(this.time, { newest, greatest });
    Object.assign(this.silence, { idleMillis: Math.max(this.silence.idleMillis, idle), promptGaps });
  }
}
