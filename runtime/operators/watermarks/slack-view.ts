import type { Progress, StreamTime } from "./progress.js";

/** A stream's progress, as an operator with a certain slack sees it. */
export class SlackView implements Progress {
  watermark = Number.NEGATIVE_INFINITY;
  idleWatermark = Number.NEGATIVE_INFINITY;
  readonly streams: readonly StreamTime[];

  constructor(
    private readonly stream: StreamTime,
    /** Null if the flow works it out. */
    public slack: number | null,
    /** The width of a window whose rows come only at its end, and otherwise 0. */
    readonly width: number,
  ) {
    this.streams = [stream];
  }

  moveTo(watermark: number, idleWatermark: number): void {
    this.watermark = watermark;
    this.idleWatermark = Math.max(watermark, idleWatermark);
  }

  slackFor(time: number): number | undefined {
    return time < this.watermark ? this.stream.behind(time) : undefined;
  }
}
