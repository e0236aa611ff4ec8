import type { Disorder } from "./disorder.js";

const NEVER = Number.NEGATIVE_INFINITY;
/** Two clocks that are no further apart than this are taken to show the same time. */
export const CLOCK_SKEW_MILLIS = 60_000;
/** No two time zones are further apart. */
export const MOST_ZONE_MILLIS = 26 * 3_600_000;
/** This many events in a row must agree before the partition's time leaps to them, ahead or back. */
const EVENTS_TO_AGREE = 3;
/** A partition that has kept the clock's pace for this long is live, and has no good reason to leap. */
const LIVE_AFTER_MILLIS = 3000;
/** Then a leap must last as long as it is far, up to this long, or for this many events. */
export const LONGEST_DOUBT_MILLIS = 10_000;
const MOST_DOUBTED_EVENTS = 1000;
/** A partition whose time gains this much on the clock, beyond its slack, is reading a backlog. */
const GAIN_MILLIS = 1000;
/** The share of the clock's pace by which a partition's own may differ unnoticed. */
const DRIFT = 0.2;

/** What all the partitions of a stream are judged by. */
export interface TimeContext {
  readonly disorder: Disorder;
  /** The clock, and the same without the time in which the stream was not read. */
  now: number;
  awake: number;
  /** The least slack that is in use. A leap of no more than this can make no event late. */
  slack: number;
  watermark: number;
}

/** How far in event time one partition has come. A stray time, ahead or behind, does not move it. */
export class PartitionTime {
  newest = NEVER;
  /** The greatest time, stray or not, that was not ahead of the clock. A slack that is set is counted from this. */
  greatest = NEVER;
  hasWholeSeconds = true;
  /** How far `newest` has lately been ahead of the clock, at most. It is negative for a partition that lags. */
  lead = NEVER;
  /** Where `newest` stood before it last went back. */
  peak = NEVER;
  /** A time after this is a leap. */
  private limit = NEVER;
  private trustedUntil = NEVER;
  /** The last events, if they all leapt; how many did so in a row; and when the first came. */
  private leaps: number[] = [];
  private leapCount = 0;
  private leapsSince = 0;
  private laggards = 0;
  private measuredAt = 0;
  /** The least that `newest` has been ahead of the time awake, since the last backlog, and when that was. */
  private pace = NEVER;
  private pacedAt = 0;
  private backlogAt = Number.POSITIVE_INFINITY;

  constructor(private readonly context: TimeContext) {}

  get isLive(): boolean {
    return this.pacedAt - this.backlogAt >= LIVE_AFTER_MILLIS;
  }

  /** Whether the partition's events have lately arrived at about their own times. */
  get isAtPresent(): boolean {
    return Math.abs(this.lead) <= CLOCK_SKEW_MILLIS;
  }

  /** Where its next event is likely to be. */
  get front(): number {
    return this.leaps.length === 0 || this.isLive ? this.newest : Math.min(...this.leaps);
  }

  /** The time to go on from if no further event comes, so that a leap can be neither borne out nor contradicted. */
  get last(): number {
    const { leaps, newest, context } = this;
    if (leaps.length < (this.isLive ? 2 : 1)) return newest;
    const isAhead = newest === NEVER || newest > context.now + CLOCK_SKEW_MILLIS;
    return Math.max(newest, ...leaps.filter((time) => time <= context.now + (isAhead ? MOST_ZONE_MILLIS : 0)));
  }

  /** Called before the first event of each batch. */
  begin(): void {
    const { now, slack } = this.context;
    this.limit = Math.max(this.newest, now + this.lead) + slack;
    this.trustedUntil = now + CLOCK_SKEW_MILLIS;
  }

  note(time: number): void {
    if (time > this.greatest && time <= this.trustedUntil) this.greatest = time;
    if (time > this.limit) {
      this.leap(time);
      return;
    }
    if (this.leapCount > 0) this.dropLeaps();
    if (time >= this.newest) this.moveTo(time);
    else this.lag(time);
  }

  /** Called after each batch, with the time of its first event. Gives whether the batch was part of a backlog. */
  end(first: number): boolean {
    const { now, awake, slack } = this.context;
    const { newest } = this;
    this.hasWholeSeconds &&= [first, newest, ...this.leaps].every((time) => time === NEVER || time % 1000 === 0);
    if (newest === NEVER) return true;
    this.lead = Math.max(newest - now, this.lead - DRIFT * (now - this.measuredAt));
    this.measuredAt = now;
    if (this.leapCount > 0 && !this.isLive) {
      this.backlogAt = this.pacedAt = awake;
      return true;
    }
    const expected = this.pace + DRIFT * (awake - this.pacedAt);
    const isBacklog = newest - awake > expected + slack + GAIN_MILLIS;
    this.pace = isBacklog ? newest - awake : Math.min(expected, newest - awake);
    this.pacedAt = awake;
    if (isBacklog) this.backlogAt = awake;
    return isBacklog;
  }

  /** Between batches: accepts the leaps that the clock has caught up with. */
  tick(): void {
    if (this.leapCount === 0) return;
    this.begin();
    const reached = this.leaps.filter((time) => time <= this.limit && time > this.newest);
    if (reached.length === 0) return;
    this.moveTo(Math.max(...reached));
    this.leaps = this.leaps.filter((time) => time > this.newest);
    if (this.leaps.length === 0) this.dropLeaps();
  }

  /** No further event will be read, so the leaps that are still in doubt are judged as after a silence. */
  settle(): void {
    this.moveTo(this.last);
    this.dropLeaps();
  }

  /** Another sender goes on in this one's place, from a time that may be earlier. */
  restartAt(time: number): void {
    if (time >= this.newest || time < this.context.watermark) return;
    this.context.disorder.note(this.newest - time, true);
    this.goBack(time);
    this.greatest = time;
  }

  private moveTo(time: number): void {
    this.newest = time;
    this.laggards = 0;
    if (time > this.greatest) this.greatest = time;
    if (time + this.context.slack > this.limit) this.limit = time + this.context.slack;
  }

  private lag(time: number): void {
    const { disorder, watermark } = this.context;
    const behind = this.newest - time;
    this.laggards = behind > disorder.outlierMillis ? this.laggards + 1 : 0;
    disorder.note(behind, this.laggards === 1);
    // The newest time was the stray one, and has closed no window yet, so the partition's time can go back.
    if (this.laggards >= EVENTS_TO_AGREE && time >= watermark) this.goBack(time);
  }

  private goBack(time: number): void {
    this.peak = Math.max(this.peak, this.newest);
    this.limit = this.lead = NEVER;
    this.moveTo(time);
  }

  private leap(time: number): void {
    const { leaps, context } = this;
    const isFirst = this.newest === NEVER;
    if (
      isFirst &&
      leaps.length === 0 &&
      time <= context.now + context.slack &&
      time >= context.now - CLOCK_SKEW_MILLIS
    ) {
      this.moveTo(time);
      return;
    }
    if (this.leapCount++ === 0) this.leapsSince = context.awake;
    if (leaps.push(time) > EVENTS_TO_AGREE) leaps.shift();
    if (leaps.length < (isFirst ? 2 : EVENTS_TO_AGREE)) return;
    const least = Math.min(...leaps);
    if (this.isLive && !this.hasLasted(least)) return;
    this.backlogAt = context.awake;
    this.dropLeaps();
    this.moveTo(least);
    for (const each of leaps) if (each > least) this.note(each);
  }

  private hasLasted(leap: number): boolean {
    const lasted = this.context.awake - this.leapsSince;
    if (leap > this.trustedUntil && this.newest <= this.trustedUntil) return lasted >= CLOCK_SKEW_MILLIS;
    return this.leapCount >= MOST_DOUBTED_EVENTS || lasted >= Math.min(leap - this.limit, LONGEST_DOUBT_MILLIS);
  }

  private dropLeaps(): void {
    this.leaps = [];
    this.leapCount = 0;
  }
}
