const BLOCK_EVENTS = 512;
/** Lines that are added to a file may be older than its last. Its watermark stops short by the lesser of these. */
const HELD_BACK = { millis: 300_000, blocks: 16 };

/**
 * What a first reading of a file showed: for each block of events, the earliest time in it or after it. That is an
 * exact watermark for the second reading, and unlike one slack for the whole file, it lets no stray event near the
 * start hold all the rest in memory.
 */
export class FileOrder {
  private readonly earliest: number[] = [];
  /** The events of the first reading and of the second, counted from the start of the block in which this run began. */
  private noted: number;
  private count: number;
  private isSettled = false;
  private earliestOfLate: number | undefined;

  /** `first` is the `phase` at which an earlier run stopped. */
  constructor(first: number) {
    this.noted = this.count = first;
  }

  /** How far into a block the second reading is. */
  get phase(): number {
    return this.count % BLOCK_EVENTS;
  }

  /** The first reading: one call for each event. */
  note(time: number): void {
    const block = Math.floor(this.noted++ / BLOCK_EVENTS);
    if (!(time >= (this.earliest[block] as number))) this.earliest[block] = time;
    if (!(time >= (this.earliestOfLate as number))) this.earliestOfLate = time;
  }

  /** The earliest time noted since the last call. */
  takeEarliest(): number | undefined {
    const time = this.earliestOfLate;
    this.earliestOfLate = undefined;
    return time;
  }

  /** To be called after the first reading. */
  settle(mayGrow: boolean): void {
    const { earliest } = this;
    for (let block = earliest.length - 2; block >= 0; block--) {
      earliest[block] = Math.min(earliest[block] as number, earliest[block + 1] as number);
    }
    this.isSettled = earliest.length > 0;
    if (!mayGrow) return;
    const byTime = (earliest.at(-1) as number) - HELD_BACK.millis;
    const limit = Math.max(byTime, earliest.at(-HELD_BACK.blocks) ?? byTime);
    for (let block = earliest.length - 1; (earliest[block] as number) > limit; block--) earliest[block] = limit;
  }

  /** The watermark of the block that the second reading is in. */
  get current(): number | undefined {
    return this.earliest[Math.floor((this.count - 1) / BLOCK_EVENTS)];
  }

  /** The second reading: one call for each event. Gives the new watermark when a block begins. */
  next(): number | undefined {
    const count = this.count++;
    return count % BLOCK_EVENTS === 0 && this.isSettled ? this.earliest[count / BLOCK_EVENTS] : undefined;
  }
}
