import type { StreamClock } from "./generator.js";
import type { Progress } from "./progress.js";

/** A stream's progress, as an operator with a certain slack sees it. */
export class ClockView implements Progress {
  firm = Number.NEGATIVE_INFINITY;
  hoped = Number.NEGATIVE_INFINITY;
  readonly clocks: readonly StreamClock[];

  constructor(
    private readonly clock: StreamClock,
    /** Null if the flow works it out. */
    public slack: number | null,
    /** That of a window whose rows come only at its end, and otherwise 0. */
    readonly width: number,
  ) {
    this.clocks = [clock];
  }

  moveTo(firm: number, hoped: number): void {
    this.firm = firm;
    this.hoped = Math.max(firm, hoped);
  }

  slackFor(time: number): number | undefined {
    return time < this.firm ? this.clock.behind(time) : undefined;
  }
}
