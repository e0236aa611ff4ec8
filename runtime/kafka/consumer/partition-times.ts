import { roughSeconds } from "../../time/duration.js";
import { idleWarning, learnedIdle } from "../../time/learned-idle.js";
import type { PartitionedTime } from "../../time/progress.js";

const NEVER = Number.NEGATIVE_INFINITY;

interface Partition {
  newest: number;
  /** It has, or may have, events that have not been read. */
  unread: boolean;
  /** It has had an event with a time since it was last at its end. */
  heard: boolean;
  quietSince: number | undefined;
  /** For how long its broker has said that nothing came. An outage is no silence. */
  quiet: number;
}

/** Each partition's own event time. The stream's is the least among those that are not quiet. */
export class PartitionTimes implements PartitionedTime {
  private readonly all: Partition[] = [];
  private current = this.at(0);
  /** The time of the slowest partition but the current one. */
  private others = NEVER;

  constructor(
    private idle: number,
    private readonly name: string,
    private readonly notice: (message: string) => void,
  ) {}

  get isBehind(): boolean {
    return this.all.some(({ unread }) => unread);
  }

  get quiet(): number {
    return this.all.reduce((least, { unread, quiet }) => Math.min(least, unread ? 0 : quiet), Number.POSITIVE_INFINITY);
  }

  get reached(): number {
    const slowest = this.slowest(undefined);
    return slowest < Number.POSITIVE_INFINITY
      ? slowest
      : this.all.reduce((most, { newest }) => Math.max(most, newest), NEVER);
  }

  note(time: number, watermark: number): number {
    const { current } = this;
    if (!current.heard) this.hear(time < watermark);
    if (time > current.newest) current.newest = time;
    return Math.min(current.newest, this.others);
  }

  /** The events that follow are from this partition. */
  turnTo(partition: number): void {
    this.current = this.at(partition);
    this.others = this.slowest(this.current);
  }

  newestIn(partition: number): number {
    return this.at(partition).newest;
  }

  restore(partition: number, newest: number): void {
    this.at(partition).newest = newest;
  }

  hasUnread(partition: number): boolean {
    return this.at(partition).unread;
  }

  holdsBack(partition: number): boolean {
    return this.isAwaited(this.at(partition));
  }

  fellBehind(partition: number): void {
    this.at(partition).unread = true;
  }

  lostTouch(partition: number): void {
    Object.assign(this.at(partition), { unread: true, quietSince: undefined, quiet: 0 });
  }

  /** All that it held at `asOf`, on the clock of `performance.now`, has been read. */
  caughtUp(partition: number, asOf: number, expectsMore: boolean): void {
    const own = this.at(partition);
    if (own.heard || expectsMore || own.quietSince === undefined) own.quietSince = performance.now();
    Object.assign(own, { unread: false, heard: false, quiet: Math.max(0, asOf - own.quietSince) });
  }

  private at(partition: number): Partition {
    while (this.all.length <= partition)
      this.all.push({ newest: NEVER, unread: true, heard: false, quietSince: undefined, quiet: 0 });
    return this.all[partition] as Partition;
  }

  private isAwaited({ unread, quiet }: Partition): boolean {
    return unread || quiet < this.idle;
  }

  private slowest(but: Partition | undefined): number {
    let least = Number.POSITIVE_INFINITY;
    for (const each of this.all) if (each !== but && each.newest < least && this.isAwaited(each)) least = each.newest;
    return least;
  }

  private hear(isLate: boolean): void {
    const { current, all, idle } = this;
    const { quiet } = current;
    // When a whole topic wakes, the first partition to do so must not leave the others behind.
    const waking = all.every((each) => each.quiet >= idle) ? all : [current];
    for (const each of waking) Object.assign(each, { quietSince: undefined, quiet: 0 });
    current.heard = true;
    if (waking === all) this.others = this.slowest(current);
    else if (isLate && quiet >= idle) this.learn(quiet);
  }

  private learn(quiet: number): void {
    this.idle = learnedIdle(this.idle, quiet);
    const partition = `partition ${this.all.indexOf(this.current)} of ${this.name}`;
    const what = `${partition} was quiet for ${roughSeconds(quiet)}, and time moved on without it too soon`;
    this.notice(idleWarning(what, this.idle));
  }
}
