import { MINUTE } from "./civil.js";

/** How far a log's lines may stray from their order without meaning that the clocks went back. */
const DISORDER = 5 * MINUTE;

/** Tells the two passes of a repeated hour apart by the order of one log's times, oldest or newest first. */
export class RepeatedHour {
  private previous = Number.NaN;
  /** The last time that had only one reading. If it is after the repeated hour, the log runs backwards. */
  private certain = Number.NaN;

  follow(instant: number): number {
    this.previous = this.certain = instant;
    return instant;
  }

  choose(first: number, second: number): number {
    const { previous } = this;
    const isSecond = this.certain > second ? second <= previous + DISORDER : first < previous - DISORDER;
    this.previous = isSecond ? second : first;
    return this.previous;
  }
}
