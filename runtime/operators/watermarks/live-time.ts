import { roughDuration, roughSeconds } from "../../core/duration.js";
import { IDLE_TIME } from "../../core/settings.js";
import type { EventBatch } from "../../formats/events/batch.js";
import { Disorder, MOST_DISORDER_MILLIS, type SavedDisorder } from "./disorder.js";
import { Lookahead } from "./lookahead.js";
import type { Partition, SavedPartition } from "./partition.js";
import { CLOCK_SKEW_MILLIS, MOST_ZONE_MILLIS, type TimeContext } from "./partition-time.js";
import { Partitions, type Survey } from "./partitions.js";

const NEVER = Number.NEGATIVE_INFINITY;
/** A backlog has ended when the flow has waited this long for more: after recent events, and after old ones. */
const RECENT_BACKLOG_MILLIS = 500;
const OLD_BACKLOG_MILLIS = 2000;
/** Senders that have waited for a port to open come back within this long. Flume's wait up to five seconds. */
const RECONNECT_MILLIS = 6000;
/** An event that is older than this on arrival has waited somewhere. */
const STALE_MILLIS = 2000;
const DAY_MILLIS = 86_400_000;

export interface SavedLiveTime {
  readonly disorder: SavedDisorder;
  readonly partitions: readonly SavedPartition[];
}

export interface LiveTimeOptions {
  readonly stream: string;
  readonly idle: number;
  readonly heapLimit: number;
  notice(message: string): void;
}

/** Works out how far a stream has come that can be read only once: from its partitions, its disorder and its backlog. */
export class LiveTime implements TimeContext {
  readonly disorder = new Disorder();
  readonly partitions: Partitions;
  now = 0;
  awake = 0;
  slack = 0;
  watermark = NEVER;
  /** The greatest time up to which rows had been given before this batch. */
  idleWatermark = NEVER;
  /** Whether the idle time is learned from silences that are shorter than it. */
  isAdaptive = true;
  hasPort = false;
  hasWholeSeconds = false;
  survey: Survey;
  private readonly lookahead: Lookahead;
  /** For how long the flow has been ready to read it, and has had nothing to read. */
  private waited = 0;
  private hasBegun = false;
  private batch: EventBatch | undefined;
  private readonly heard: Partition[] = [];
  private current: Partition | undefined;
  private host: string | undefined;
  /** How far the partitions other than the current one have come, for a slack that is set. */
  private others = NEVER;

  constructor(private readonly options: LiveTimeOptions) {
    this.lookahead = new Lookahead(options.heapLimit);
    this.partitions = new Partitions(this, options.idle, this.lookahead.mostEvents);
    this.survey = this.partitions.survey();
  }

  /** A watermark that is worked out must stay before this, while a backlog is being read. */
  get limit(): number {
    return this.lookahead.limit;
  }

  /** Notes that the stream could have been read for `millis` since the last batch. */
  pass(now: number, millis: number): void {
    this.now = now;
    this.awake += millis;
    if (this.survey.isSlowestRead || !this.partitions.hasUnread) this.waited += millis;
  }

  tick(millis: number): void {
    this.partitions.pass(millis);
    this.lookahead.release(this.waited);
    this.survey = this.partitions.survey();
  }

  beginBatch(events: EventBatch): void {
    this.batch = events;
    this.current = this.host = undefined;
  }

  /** Takes an event's time, and gives how far the stream has come for a slack that is set. */
  note(time: number, given: string | undefined): number {
    const batch = this.batch as EventBatch;
    const host = given ?? (batch.origin.hasManyHosts ? batch.host() : "");
    const partition = host === this.host ? (this.current as Partition) : this.turnTo(host, time);
    partition.events++;
    partition.time.note(time);
    return Math.min(partition.time.greatest, this.others);
  }

  /** `millis` is how long the batch took. Gives the time of its last partition, if it had an event with a time. */
  endBatch(millis: number): number | undefined {
    const { heard, partitions, lookahead } = this;
    const { origin, count, bytes } = this.batch as EventBatch;
    this.batch = undefined;
    let isBacklog = !this.hasBegun;
    for (const partition of heard) isBacklog = this.finish(partition, origin.callSize) || isBacklog;
    this.awake += millis;
    if (isBacklog || partitions.hasUnread) partitions.backlogEvents += count;
    for (const partition of heard.splice(0)) {
      partition.heardAt = this.awake;
      partition.backlogEvents = partitions.backlogEvents;
    }
    const time = this.current?.time;
    if (time === undefined) return undefined;

    if (isBacklog) lookahead.hold(this.survey.reached, this.waited + this.backlogMillis(time.last));
    // A file or a topic's partition keeps its name, and so its saved time. A connection's name goes to whoever comes first.
    if (!this.hasBegun && !this.hasPort) for (const partition of partitions.all) partition.isUnclaimed = false;
    this.hasBegun = true;
    lookahead.count(count, bytes.length);
    lookahead.release(this.waited);
    this.hasWholeSeconds = time.hasWholeSeconds || (this.hasWholeSeconds && partitions.all.size > 1);
    this.survey = partitions.survey();
    this.disorder.advance(this.survey.reached, count);
    return time.last;
  }

  /** The flow stops, and will read no more of a backlog. */
  endBacklog(): void {
    this.lookahead.release(Number.POSITIVE_INFINITY);
    for (const { time } of this.partitions.all) time.settle();
    this.survey = this.partitions.survey();
  }

  /** Where silence has moved the time of a stream whose partitions are all idle. */
  drift(): number {
    const { partitions, now } = this;
    let [last, overdue] = [NEVER, Number.POSITIVE_INFINITY];
    for (const partition of partitions.all) {
      const { time, silence } = partition;
      const quiet = partitions.quietOf(partition);
      // The events that a partition went back from have windows too, which must close at last.
      const isPeakDue = quiet > silence.idleMillis + CLOCK_SKEW_MILLIS && time.peak <= now;
      last = Math.max(last, time.last, isPeakDue ? time.peak : NEVER, this.isAdaptive ? NEVER : time.greatest);
      overdue = Math.min(overdue, Math.max(quiet - silence.idleMillis, silence.progressAfter(quiet)));
    }
    return last === NEVER ? NEVER : Math.min(last + overdue, this.survey.present);
  }

  save(): SavedLiveTime {
    return { disorder: this.disorder.save(), partitions: this.partitions.save() };
  }

  /** A state that holds nothing learned has only the stream's newest time. */
  restore(saved: SavedLiveTime | undefined, newest: number): void {
    const only = { name: "", host: "", newest, greatest: newest, idle: 0, promptGaps: 0, awaited: true };
    if (saved !== undefined) this.disorder.restore(saved.disorder);
    this.partitions.restore(saved?.partitions ?? (Number.isFinite(newest) ? [only] : []));
  }

  private turnTo(host: string, time: number): Partition {
    const { origin } = this.batch as EventBatch;
    const partition = this.partitions.turnTo(origin.partition ?? "", host);
    if (partition.events === 0) this.receive(partition, time, origin.name);
    this.others = this.current === undefined ? this.partitions.survey(partition).greatest : NEVER;
    this.host = host;
    this.current = partition;
    return partition;
  }

  /** A partition's first event in this batch. */
  private receive(partition: Partition, first: number, connection: string): void {
    const { time, silence } = partition;
    const isNew = time.last === NEVER;
    const quiet = isNew ? this.awake : partition.quiet;
    // The delay is negative if the partition's time has gained on the clock.
    const delay = isNew ? Number.NaN : quiet - (first - time.last);
    const resolution = time.hasWholeSeconds ? 1000 : 0;
    // A source may call a partition unread as soon as this batch has come, which does not undo the silence before it.
    const wasIdle = !this.partitions.isAwaited(partition) || this.partitions.quietOf(partition) >= silence.idleMillis;
    if (isNew || wasIdle) this.wake(partition, first, delay - resolution, delay);
    if (this.isAdaptive) silence.noteGap(quiet, Math.abs(delay) - resolution, this.now);
    if (partition.connection !== connection) time.restartAt(first);
    Object.assign(partition, { connection, first, gap: quiet, isUnclaimed: false });
    time.begin();
    this.heard.push(partition);
  }

  /** Learns from a partition that the stream was not waiting for. */
  private wake(partition: Partition, first: number, leastDelay: number, delay: number): void {
    const { time, silence, quiet } = partition;
    const { stream, notice } = this.options;
    const isInOrder = first >= time.newest - this.slack;
    if (first < this.idleWatermark && isInOrder && leastDelay > this.slack && !partition.isIgnored) {
      silence.waitFor(Math.max(silence.idleMillis, delay));
      notice(
        `warning: ${partition.describe(stream)} was quiet for ${roughSeconds(quiet)}, and its time moved on too soon; any ` +
          `event that is late because of it is reported. From now on the flow waits ${roughSeconds(silence.idleMillis)} ` +
          `(${IDLE_TIME}=${silence.idleMillis}).`,
      );
    } else {
      this.disorder.note(Math.min(this.survey.reached, this.limit) - first, true);
    }
    if (this.survey.areAllIdle && this.now - first > STALE_MILLIS) this.partitions.expectAll();
  }

  /** Called after a partition's last event in this batch. Gives whether the partition is reading a backlog. */
  private finish(partition: Partition, callSize: number | undefined): boolean {
    const { time, silence, events, first, gap } = partition;
    const { stream, notice } = this.options;
    const isBacklog = time.end(first);
    partition.events = 0;
    if (this.isAdaptive) {
      const { last } = time;
      const advice = silence.noteBatch({ quiet: gap, events, span: last - first, age: this.now - last, callSize });
      if (advice !== undefined)
        notice(
          `${partition.describe(stream)} ${advice}. With keep-alive = 0 on a Flume agent's channel, rows come sooner.`,
        );
    }
    const isIgnored = this.hasWrongClock(partition);
    if (isIgnored && !partition.isIgnored) {
      notice(
        `warning: the times of ${partition.describe(stream)} are ${roughDuration(-time.lead)} behind this machine's clock, ` +
          "and far behind the stream's, so the flow does not wait for them. Check that clock, and 'timestamp.zone'.",
      );
    }
    partition.isIgnored = isIgnored;
    return isBacklog;
  }

  /** A partition that keeps the clock's pace will never catch up. */
  private hasWrongClock({ time }: Partition): boolean {
    if (!time.isLive || this.partitions.all.size === 1) return false;
    if (time.newest < this.watermark - MOST_DISORDER_MILLIS) return true;
    return time.lead < -MOST_ZONE_MILLIS && [...this.partitions.all].some((other) => other.time.isAtPresent);
  }

  private backlogMillis(time: number): number {
    const age = this.now - time;
    const hasWaitedForPort = !this.hasBegun && this.hasPort && age > STALE_MILLIS && age < DAY_MILLIS;
    const usual = Math.abs(age) <= CLOCK_SKEW_MILLIS ? RECENT_BACKLOG_MILLIS : OLD_BACKLOG_MILLIS;
    return Math.min(hasWaitedForPort ? RECONNECT_MILLIS : usual, this.options.idle);
  }
}
