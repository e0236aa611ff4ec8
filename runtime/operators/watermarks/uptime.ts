/** The flow looks at the clock far more often than this, unless it is paused or held up. */
const LONGEST_STEP_MILLIS = 250;
/** After a pause, every source has been read again within about this long. */
const RECOVERY_MILLIS = 1000;

/**
 * The clock without the time in which the flow could not read: while it was stopped by a signal, its machine was
 * suspended, or it waited for its output. A source that was not read has not been quiet.
 */
export class Uptime {
  /** Milliseconds of work and of waiting for input. */
  awake = 0;
  /** The clock, as of when all that had come was last sure to have been read. */
  caughtUpAt: number;
  private recoveredAt = 0;

  constructor(private last: number) {
    this.caughtUpAt = last;
  }

  /** Says how the time since the last call was spent. */
  count(now: number, activity: "reading" | "writing"): void {
    const elapsed = Math.max(0, now - this.last);
    this.last = now;
    if (activity === "reading") this.awake += Math.min(elapsed, LONGEST_STEP_MILLIS);
    if (elapsed > RECOVERY_MILLIS) this.recoveredAt = this.awake + RECOVERY_MILLIS;
    if (this.awake >= this.recoveredAt) this.caughtUpAt = now;
  }
}
