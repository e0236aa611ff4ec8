// State can have been saved under other windows than a flow now has: 30 days for a month, or weeks from Thursday.
import { axisOf } from "./time-axis.js";
import { type HopShape, scheduleOf } from "./window-shape.js";

/** Says where the buckets of the `former` windows belong, which cannot be split since only their totals are kept. */
export class FormerBuckets {
  constructor(
    private readonly former: HopShape,
    /** The time of the stream's newest event. */
    private readonly newestEvent: number,
  ) {}

  endOf(start: number): number {
    const axis = axisOf(this.former.calendar);
    return axis.timeAt(axis.positionOf(start) + scheduleOf(this.former).step);
  }

  /** The time that stands for all of a bucket's events: the newest if it was still filling, and else its middle. */
  timeOf(start: number): number {
    const end = this.endOf(start);
    return this.newestEvent < end ? Math.max(start, this.newestEvent) : Math.floor((start + end) / 2);
  }
}
