import type { Progress } from "./progress.js";
import type { StreamClock } from "./stream-clock.js";

/** A stream's progress, as an operator with a certain slack sees it. */
export class ClockView implements Progress {
  firm = Number.NEGATIVE_INFINITY;
  hoped = Number.NEGATIVE_INFINITY;
  readonly clocks: readonly StreamClock[];

  constructor(
    private readonly clock: StreamClock,
    public slack: number | null,
  ) {
    this.clocks = [clock];
  }

  moveTo(firm: number, hoped: number): void {
    this.firm = firm;
    this.hoped = Math.max(firm, hoped);
  }

  slackFor(time: number): number | undefined {
    return this.clock.slackFor(time, this.slack);
  }
}
