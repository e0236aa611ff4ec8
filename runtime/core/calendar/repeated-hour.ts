import { MINUTE } from "./civil.js";

/** How far a log's lines may stray from their order without meaning that the clocks went back. */
const DISORDER = 5 * MINUTE;

export interface HoursSoFar {
  previous: number;
  /** The last time that had only one reading. If it is after the repeated hour, the log runs backwards. */
  certain: number;
}

/** Tells the two passes of a repeated hour apart by the order of one log's times, oldest or newest first. */
export class RepeatedHour {
  constructor(private readonly soFar: HoursSoFar) {}

  follow(instant: number): number {
    this.soFar.previous = this.soFar.certain = instant;
    return instant;
  }

  /** A live source's first time has none before it, and is placed beside the clock, `now`. For a file that is NaN. */
  choose(first: number, second: number, now: number): number {
    const { certain } = this.soFar;
    const isFirstNow = Number.isNaN(this.soFar.previous) && Math.abs(now - second) <= DISORDER;
    const previous = isFirstNow ? now : this.soFar.previous;
    const isSecond = certain > second ? second <= previous + DISORDER : first < previous - DISORDER;
    this.soFar.previous = isSecond ? second : first;
    return this.soFar.previous;
  }
}
