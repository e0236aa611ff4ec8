import { Partition, type SavedPartition } from "./partition.js";
import { CLOCK_SKEW_MILLIS, LONGEST_DOUBT_MILLIS, type TimeContext } from "./partition-time.js";
import type { PartitionStatus } from "./source-traits.js";

const NEVER = Number.NEGATIVE_INFINITY;
const END = Number.POSITIVE_INFINITY;
/** Past this many, further partitions share one time. */
const MOST_PARTITIONS = 10_000;
const LONGEST_HOST = 255;
const FORGET_AFTER_MILLIS = 86_400_000;

/** A tailed file, a connection or a topic's partition, and the hosts whose events it carries. */
interface Input {
  readonly hosts: Map<string, Partition>;
  /** The one that had its last event. */
  current: Partition | undefined;
}

/** How far the partitions that are not idle have all come. */
export interface Survey {
  /** By the times that are believed, and by all times. Both are minus infinity if every partition is idle. */
  readonly reached: number;
  readonly greatest: number;
  /** `reached`, with the silence of partitions that are known to hold nothing back. */
  readonly paced: number;
  readonly areAllIdle: boolean;
  /** The slowest has been read to its end, so a source that keeps its partitions in step may be reading none. */
  readonly isSlowestRead: boolean;
  /** Time must not pass this, where an idle partition whose clock is right would go on. */
  readonly present: number;
}

/** The partitions of one live stream, and which of them the stream waits for. */
export class Partitions {
  readonly all = new Set<Partition>();
  /** By name. They belong to the source, which keeps them up to date. */
  statuses: ReadonlyMap<string, PartitionStatus> = new Map();
  /** How many events have been read from backlogs. */
  backlogEvents = 0;
  /** The longest idle time that any partition has learned. */
  longestIdle: number;
  private readonly inputs = new Map<string, Input>();
  /** From this time awake, for an idle time, the stream waits even for inputs that have had no event. */
  private expectedAt = 0;

  constructor(
    private readonly context: TimeContext,
    private readonly idle: number,
    /** A partition that has had none of this many events of a backlog is idle, so that memory stays bounded. */
    private readonly mostBacklogEvents: number,
  ) {
    this.longestIdle = idle;
  }

  get hasUnread(): boolean {
    for (const { unread } of this.statuses.values()) if (unread) return true;
    return false;
  }

  /** For how long nothing has come. */
  get quiet(): number {
    let least = this.context.awake - this.expectedAt;
    for (const partition of this.all) least = Math.min(least, this.quietOf(partition));
    return least;
  }

  /** The partition of an event that has come from this input and host. */
  turnTo(name: string, host: string): Partition {
    const input = this.inputs.get(name);
    const partition = input?.hosts.get(host.slice(0, LONGEST_HOST));
    if (input === undefined || partition === undefined) return this.add(name, host);
    input.current = partition;
    return partition;
  }

  /** Where the next event of an input is likely to be. */
  timeOf(name: string): number {
    return this.inputs.get(name)?.current?.time.front ?? NEVER;
  }

  holdsBack(name: string): boolean {
    const current = this.inputs.get(name)?.current;
    return current === undefined ? this.isExpected(this.statuses.get(name)) : this.isAwaited(current);
  }

  quietOf(partition: Partition): number {
    return Math.min(partition.quiet, this.statuses.get(partition.name)?.quiet ?? END);
  }

  isAwaited(partition: Partition): boolean {
    if (partition.isIgnored) return false;
    const status = this.statuses.get(partition.name);
    const isOvertaken = this.backlogEvents - partition.backlogEvents > this.mostBacklogEvents;
    if (isOvertaken && this.inputs.get(partition.name)?.current !== partition) return false;
    if (status?.unread) return true;
    return !(isOvertaken && status?.isFile) && this.quietOf(partition) < partition.silence.idleMillis;
  }

  /** Waits for all of them again, since when one wakes with old events, the others are likely to have some too. */
  expectAll(): void {
    const { awake } = this.context;
    this.expectedAt = awake;
    for (const partition of this.all) partition.heardAt = awake;
  }

  /** Adds `millis` to the silence of each partition, except those that have input to read. */
  pass(millis: number): void {
    const isFull = this.all.size >= MOST_PARTITIONS;
    // A file with no status is no longer followed.
    const areFiles = this.statuses.values().next().value?.isFile;
    for (const partition of this.all) {
      if (this.statuses.get(partition.name)?.unread) partition.heardAt += millis;
      else if (partition.quiet > FORGET_AFTER_MILLIS && this.all.size > 1) this.forget(partition);
      else if ((isFull || (areFiles && !this.statuses.has(partition.name))) && !this.isAwaited(partition))
        this.forget(partition);
      partition.time.tick();
    }
  }

  survey(but?: Partition): Survey {
    let [reached, greatest, paced, present] = [END, END, END, END];
    let longestIdle = this.idle;
    let isSlowestRead = false;
    for (const partition of this.all) {
      const { time, silence } = partition;
      longestIdle = Math.max(longestIdle, silence.idleMillis);
      if (partition === but) continue;
      if (!this.isAwaited(partition)) {
        if (time.isAtPresent) present = Math.min(present, this.context.now + Math.max(0, time.lead));
      } else if (partition.isUnclaimed) {
        reached = greatest = paced = NEVER;
      } else {
        const isUnread = this.statuses.get(partition.name)?.unread === true;
        const quiet = isUnread ? 0 : this.quietOf(partition);
        if (time.newest < reached) isSlowestRead = !isUnread;
        reached = Math.min(reached, time.newest);
        greatest = Math.min(greatest, time.greatest);
        paced = Math.min(
          paced,
          (quiet < LONGEST_DOUBT_MILLIS ? time.newest : time.last) + silence.progressAfter(quiet),
        );
      }
    }
    this.longestIdle = longestIdle;
    if (this.expectsFirstEvents()) reached = greatest = paced = NEVER;
    const areAllIdle = reached === END && but === undefined;
    if (areAllIdle) reached = greatest = paced = NEVER;
    return {
      reached: Math.min(reached, present),
      greatest: Math.min(greatest, present + CLOCK_SKEW_MILLIS),
      paced: Math.min(paced, present),
      areAllIdle,
      isSlowestRead,
      present,
    };
  }

  save(): SavedPartition[] {
    return [...this.all].map((partition) => partition.save(this.isAwaited(partition)));
  }

  restore(saved: readonly SavedPartition[]): void {
    for (const each of saved) {
      const partition = this.turnTo(each.name, each.host);
      partition.restore(each);
      partition.isUnclaimed = each.awaited;
      if (!each.awaited) partition.heardAt -= partition.silence.idleMillis;
    }
  }

  private expectsFirstEvents(): boolean {
    if (this.all.size === 0 && this.isExpected(undefined)) return true;
    for (const [name, status] of this.statuses) if (!this.inputs.has(name) && this.isExpected(status)) return true;
    return false;
  }

  private isExpected(status: PartitionStatus | undefined): boolean {
    if (status?.unread) return true;
    return this.context.awake - this.expectedAt < this.longestIdle || (status?.quiet ?? END) < this.idle;
  }

  private add(name: string, given: string): Partition {
    const isFull = this.all.size >= MOST_PARTITIONS;
    if (isFull && given !== "") return this.turnTo(name, "");
    // State that knows no partition's name has one time for the whole stream, which the first named one replaces.
    if (name !== "") for (const unnamed of this.inputs.get("")?.hosts.values() ?? []) this.forget(unnamed);
    // A slice of the batch's text would keep all of that text in memory.
    const host = Buffer.from(given.slice(0, LONGEST_HOST), "utf16le").toString("utf16le");
    const partition = new Partition(name, host, this.context, this.idle);
    const input = this.inputs.get(name) ?? { hosts: new Map(), current: partition };
    input.hosts.set(host, partition);
    input.current = partition;
    partition.backlogEvents = this.backlogEvents;
    this.inputs.set(name, input);
    this.all.add(partition);
    return partition;
  }

  private forget(partition: Partition): void {
    const input = this.inputs.get(partition.name) as Input;
    this.all.delete(partition);
    input.hosts.delete(partition.host);
    if (input.current === partition) input.current = input.hosts.values().next().value;
    if (input.hosts.size === 0) this.inputs.delete(partition.name);
  }
}
