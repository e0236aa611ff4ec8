import { DEFAULT_SLACK } from "../../core/settings.js";

/** One event is enough to show disorder of up to this much, or of twice what is known. */
const BELIEVED_AT_ONCE_MILLIS = 5000;
/** Greater disorder needs one event for each so many milliseconds of it, and at least three. */
const MILLIS_PER_WITNESS = 10_000;
const FEWEST_WITNESSES = 3;
/** An event that is further behind has a wrong time, and is never waited for. */
export const MOST_DISORDER_MILLIS = 600_000;
/** The greatest disorder so far is seldom the greatest that will come. */
const MARGIN = 1.5;

/** Disorder that has not come again in a period, of the stream's time and of events, is halved. */
const FIRST_PERIOD_MILLIS = 120_000;
const LONGEST_PERIOD_MILLIS = 3_600_000;
const EVENTS_PER_PERIOD = 200;

/** Until a stream has run for so long, and for so many events, it may not have shown its disorder. */
const WARM_UP_MILLIS = 6000;
const WARM_UP_EVENTS = 10;
const WARM_UP_SLACK = 4000;
/** The slack that a window keeps for a stream that seems to be in order. */
const MOST_SPARE_SLACK = 1000;

export interface SavedDisorder {
  readonly millis: number;
  readonly forgotten: number;
  readonly period: number;
  readonly isKnown: boolean;
}

/** Learns how far out of order a live stream's events come, within one partition. */
export class Disorder {
  millis = 0;
  /** The greatest in this period. */
  private recent = 0;
  /** What `millis` was before it began to be halved. */
  private forgotten = 0;
  /** Events that were too far behind to be believed yet, the furthest first, with the stream's time at each. */
  private outliers: { readonly behind: number; readonly at: number }[] = [];
  private period = FIRST_PERIOD_MILLIS;
  private periodStart: number | undefined;
  private events = 0;
  private time = 0;
  private isKnown = false;

  /** More than this would be news, and is not believed of a single event. */
  get outlierMillis(): number {
    return Math.max(BELIEVED_AT_ONCE_MILLIS, 2 * this.millis);
  }

  /** An event came so far behind the newest of its partition. A run of outliers counts once, for its first. */
  note(behind: number, beginsRun: boolean): void {
    if (behind <= this.recent || behind > MOST_DISORDER_MILLIS) return;
    if (behind <= Math.max(this.outlierMillis, this.forgotten)) this.learn(behind);
    else if (beginsRun) this.addOutlier(behind);
  }

  /** The stream has come to this time with so many more events. */
  advance(time: number, events: number): void {
    this.events += events;
    if (!Number.isFinite(time)) return;
    this.time = time;
    this.periodStart = Math.min(this.periodStart ?? time, time);
    const elapsed = time - this.periodStart;
    this.isKnown ||= elapsed >= WARM_UP_MILLIS && this.events >= WARM_UP_EVENTS;
    if (elapsed < this.period || this.events < EVENTS_PER_PERIOD) return;
    if (MARGIN * this.recent < this.millis) this.forgotten = Math.max(this.forgotten, this.millis);
    this.millis = Math.max(this.recent, Math.floor(this.millis / 2));
    this.periodStart = time;
    this.recent = this.events = 0;
  }

  /** `width` is that of a window whose rows come only at its end, and 0 for a step that gives rows as events come. */
  slackFor(width: number): number {
    const known = Math.max(DEFAULT_SLACK, Math.min(width / 10, MOST_SPARE_SLACK), MARGIN * this.millis);
    if (this.isKnown) return Math.ceil(known);
    const atFirst = this.millis > DEFAULT_SLACK / 2 ? WARM_UP_SLACK : Math.min(0.4 * width, WARM_UP_SLACK);
    return Math.ceil(Math.max(known, atFirst));
  }

  save(): SavedDisorder {
    const { millis, forgotten, period, isKnown } = this;
    return { millis, forgotten, period, isKnown };
  }

  restore({ millis, forgotten, period, isKnown }: SavedDisorder): void {
    Object.assign(this, { millis, forgotten, period, isKnown });
  }

  private learn(behind: number): void {
    this.recent = behind;
    if (this.forgotten > 0 && behind > Math.max(DEFAULT_SLACK, MARGIN * this.millis)) {
      // The disorder was forgotten too soon.
      this.period = Math.min(2 * this.period, LONGEST_PERIOD_MILLIS);
      this.forgotten = 0;
    }
    this.millis = Math.max(this.millis, behind);
  }

  private addOutlier(behind: number): void {
    const outliers = [...this.outliers, { behind, at: this.time }]
      .filter(({ at }) => this.time - at <= MOST_DISORDER_MILLIS)
      .sort((a, b) => b.behind - a.behind);
    const believed = outliers.findIndex(
      (outlier, further) => further + 1 >= Math.max(FEWEST_WITNESSES, outlier.behind / MILLIS_PER_WITNESS),
    );
    this.outliers = believed < 0 ? outliers : outliers.slice(0, believed);
    const needed = outliers[believed]?.behind ?? 0;
    if (needed > this.recent) this.learn(needed);
  }
}
