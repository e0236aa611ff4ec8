import type { Operator } from "../operator.js";
import type { Progress } from "../watermarks/progress.js";
import type { TimeGate } from "./time-gate.js";
import type { UpdatingTable } from "./updating-table.js";

const NEVER = Number.NEGATIVE_INFINITY;
const END = Number.POSITIVE_INFINITY;

/** A step over whole inputs, which is run again in each round. */
export interface Recalculated extends Operator {
  restart(): void;
}

/** The steps of a query whose result changes. */
export interface Region {
  readonly gates: readonly TimeGate[];
  readonly tables: readonly UpdatingTable[];
  /** Each after those that it reads. With none, and one table, a round calculates only the rows that have changed. */
  readonly steps: readonly Recalculated[];
  /** The progress of the streams that come into it: of all, of those whose time it goes by, and of those that must end first. */
  readonly inputs: readonly Progress[];
  readonly timed: readonly Progress[];
  readonly awaited: readonly Progress[];
}

/** How far the streams of a region have come. */
export class RegionTime {
  private lastWindowEnd = NEVER;

  constructor(
    private readonly region: Region,
    private readonly tick: number,
  ) {}

  /** An event that has only the time of its arrival counts only if no event has another. */
  newestEvent(): number {
    const { gates, timed } = this.region;
    const own = Math.max(...timed.flatMap(({ streams }) => streams.map(({ lastEvent }) => lastEvent)));
    return own === NEVER ? Math.max(...gates.map(({ latest }) => latest)) : own;
  }

  /** All events before this time have come. At the end of the input, time stops just after the newest. */
  reached(isInterrupted: boolean): number {
    const { timed } = this.region;
    const { tick } = this;
    const least = Math.min(...timed.map((input) => input.idleWatermark));
    // Once the sources have ended, the steps between give their last windows, which must not move time on.
    const isOpen = timed.some(({ streams }) => streams.some(({ position }) => position !== END));
    if ((isOpen && least !== END) || timed.length === 0) return least;
    const newest = this.newestEvent();
    // The last window is judged at its end, unless a stop has cut it short.
    for (const { nextTime, shape } of isInterrupted ? [] : this.region.gates)
      if (shape.lead > 0 && nextTime <= newest + shape.lead)
        this.lastWindowEnd = Math.max(this.lastWindowEnd, nextTime + 1);
    return Math.min(least, Math.ceil(Math.max(newest, this.lastWindowEnd) / tick) * tick + 1);
  }
}
