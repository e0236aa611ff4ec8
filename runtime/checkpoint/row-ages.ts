/** Rows that are written this close together share one time. */
const FINEST_MILLIS = 10;
/** Rows within this share of the oldest row's age also share a time, so a day's outage needs only some hundred marks. */
const SHARE_OF_AGE = 0.02;

/** The rows after the mark before, and up to `last`, were written at `time` or shortly after. */
export type AgeMark = readonly [last: number, time: number];

/** Knows when the rows of an outbox were written, without a time for each. */
export class RowAges {
  private readonly marks: AgeMark[];

  constructor(
    private readonly clock: () => number,
    saved: readonly AgeMark[],
  ) {
    this.marks = [...saved];
  }

  /** The rows up to `last` have now been written. */
  add(last: number, delivered: number): void {
    const [now, waited] = [this.clock(), this.waited(delivered)];
    const time = this.marks.at(-1)?.[1] ?? Number.NEGATIVE_INFINITY;
    if (now - time < Math.max(FINEST_MILLIS, waited * SHARE_OF_AGE)) this.marks.splice(-1, 1, [last, time]);
    else this.marks.push([last, now]);
  }

  /** The age of the first row after `delivered`, or 0 if there is none. */
  waited(delivered: number): number {
    const oldest = this.after(delivered)[0];
    return oldest === undefined ? 0 : Math.max(0, this.clock() - oldest[1]);
  }

  save(delivered: number): AgeMark[] {
    return [...this.after(delivered)];
  }

  private after(delivered: number): readonly AgeMark[] {
    const { marks } = this;
    while (marks[0] !== undefined && marks[0][0] <= delivered) marks.shift();
    return marks;
  }
}
