import { roughSeconds } from "../../core/duration.js";

const LONGEST_LEARNED_IDLE = 600_000;
/** A learned idle time is halved when no silence has needed it for this long. */
const FORGET_AFTER_MILLIS = 3_600_000;

/** A partition is sparse if so many gaps of this length in a row have ended with an event that had just happened. */
const GAP_MILLIS = 700;
const PROMPT_GAPS = 3;
const PROMPT_MILLIS = 500;
/** A gap that hid a delay is made up for by this many more that did not. */
const PENALTY_GAPS = 100;
/** After this many events with no gap, a silence is more likely a stall. */
const DENSE_EVENTS = 100;

/** By default a Flume agent sends when it has this many events, or when its channel has been empty for this long. */
const FLUME_BATCH = 100;
const FLUME_KEEP_ALIVE_MILLIS = 2900;
const FLUME_LONGEST_HOLD_MILLIS = 310_000;
/** The most by which the newest event of such a batch is delayed, with the sink's back-off. */
const FLUME_DELAY_MILLIS = 9000;
/** Fewer events than this say too little of their rate. */
const ENOUGH_FOR_A_RATE = 10;

/** The events of one partition in one batch. */
export interface Arrival {
  /** For how long the partition had been quiet. */
  readonly quiet: number;
  readonly events: number;
  /** From the first one's time to the last one's, and from that to the clock. */
  readonly span: number;
  readonly age: number;
  /** How many events the sender put in one call, if it may be a Flume agent. */
  readonly callSize: number | undefined;
}

/** Learns what it means when one partition is quiet: for how long its sender may be holding events back. */
export class Silence {
  /** After this long with nothing to read, the partition is idle. */
  idleMillis: number;
  promptGaps = 0;
  private eventsSinceGap = 0;
  private neededAt: number | undefined;
  /** For how long after its newest event the sender is known to have had none. */
  private emptyMillis = 0;

  constructor(private readonly leastIdleMillis: number) {
    this.idleMillis = leastIdleMillis;
  }

  /** How far the partition's time has moved on, though it is not yet idle, when it has been quiet for so long. */
  progressAfter(quiet: number): number {
    if (this.promptGaps >= PROMPT_GAPS) return quiet;
    return Math.max(0, Math.min(quiet - this.leastIdleMillis, this.emptyMillis));
  }

  /** `delay` is how much older the event that ends the gap is than one that had just happened. */
  noteGap(quiet: number, delay: number, now: number): void {
    if (quiet >= this.leastIdleMillis || this.neededAt === undefined) this.neededAt = now;
    if (now - this.neededAt >= FORGET_AFTER_MILLIS) {
      this.idleMillis = Math.max(this.leastIdleMillis, Math.floor(this.idleMillis / 2));
      this.neededAt = now;
    }
    if (quiet < GAP_MILLIS || Number.isNaN(delay)) return;
    this.promptGaps = delay <= PROMPT_MILLIS ? Math.min(this.promptGaps + 1, PROMPT_GAPS) : -PENALTY_GAPS;
    this.eventsSinceGap = 0;
  }

  /** Gives advice if the batch shows an agent that holds its events for longer than was known. */
  noteBatch({ quiet, events, span, age, callSize }: Arrival): string | undefined {
    this.eventsSinceGap += events;
    if (this.eventsSinceGap > DENSE_EVENTS) this.promptGaps = Math.min(this.promptGaps, 0);
    this.emptyMillis = 0;
    if (callSize === undefined || callSize > FLUME_BATCH) return undefined;
    const isRecent = Math.abs(age) <= FLUME_DELAY_MILLIS;
    const timedOut = callSize < FLUME_BATCH && isRecent && Math.min(quiet, age) >= FLUME_KEEP_ALIVE_MILLIS;
    const filledUp = callSize === FLUME_BATCH && events > 1 && (isRecent || span <= quiet + FLUME_DELAY_MILLIS);
    if (!timedOut && !filledUp) return undefined;
    if (timedOut) this.emptyMillis = FLUME_KEEP_ALIVE_MILLIS;
    this.promptGaps = -PENALTY_GAPS;
    const timeToFill =
      callSize < ENOUGH_FOR_A_RATE ? Number.POSITIVE_INFINITY : (FLUME_BATCH * span) / (events - 1 || 1);
    const before = this.idleMillis;
    this.waitFor(Math.min(timeToFill, FLUME_LONGEST_HOLD_MILLIS / 2));
    if (before > this.leastIdleMillis || this.idleMillis === before) return undefined;
    return `holds its events back until it has ${FLUME_BATCH}, so the flow waits ${roughSeconds(this.idleMillis)} for it`;
  }

  /** From now on, waits twice as long as was needed. */
  waitFor(needed: number): void {
    this.idleMillis = Math.max(this.idleMillis, Math.min(Math.ceil(2 * needed), LONGEST_LEARNED_IDLE));
  }
}
