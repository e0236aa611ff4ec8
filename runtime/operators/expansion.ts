/** One batch can become a great many rows, so work pauses for the output after about this many. */
const ROWS_BETWEEN_WRITES = 16_384;

/** Follows the inner loops, of a lookup or an UNNEST, in which one row becomes many. */
export class Expansion {
  /** Tells such a row from the others of its event. It is 0 outside a loop. */
  row = 0;
  private count = 0;
  private pauseAt = ROWS_BETWEEN_WRITES;

  beginRow(): void {
    this.row = ++this.count;
  }

  endLoop(): void {
    this.row = 0;
  }

  /** The output must be written, and `resume` called, before another event is read. */
  get paused(): boolean {
    return this.count >= this.pauseAt;
  }

  resume(): void {
    this.pauseAt = this.count + ROWS_BETWEEN_WRITES;
  }
}
