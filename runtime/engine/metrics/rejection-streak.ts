import { plural } from "../../core/printable.js";

/** A header or two at the top of a quiet log is no fault of the flow's. */
const FEWEST_EVENTS = 3;

/** Notices when every event of a stream is being rejected, from samples of its counts. */
export class RejectionStreak {
  private accepted = 0;
  private rejected = 0;
  private streak: { count: number; readonly first: number; last: number } | undefined;

  constructor(readonly stream: string) {}

  sample(now: number, events: number, rejected: number): void {
    if (events - rejected > this.accepted) {
      this.streak = undefined;
    } else if (rejected > this.rejected) {
      this.streak ??= { count: 0, first: now, last: now };
      this.streak.count += rejected - this.rejected;
      this.streak.last = now;
    }
    [this.accepted, this.rejected] = [events - rejected, rejected];
  }

  /** After good events, the bad ones must go on for `timeoutMillis`, since one stack trace can be many lines. */
  trouble(timeoutMillis: number): string | undefined {
    const { streak, stream } = this;
    if (streak === undefined || streak.count < FEWEST_EVENTS) return undefined;
    if (this.accepted === 0) return `all ${plural(streak.count, "event")} of ${stream} have been rejected`;
    if (streak.last - streak.first <= timeoutMillis) return undefined;
    return `the last ${plural(streak.count, "event")} of ${stream} have all been rejected`;
  }
}
