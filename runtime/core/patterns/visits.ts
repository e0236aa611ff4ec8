/** 32 MiB of bits. A search that would need more has only its budget of steps. */
const MOST_VISITS = 2 ** 28;
const STEPS_PER_PLACE_AT_FIRST = 8;

/** Which choices a search has met at which places. To meet one again can only fail again. */
export class Visits {
  private bits: Int32Array | undefined;
  private places = 0;
  private threshold = 0;

  constructor(private readonly rowCount: number) {}

  reset(length: number): void {
    this.bits = undefined;
    this.places = length + 1;
    const fits = this.rowCount > 0 && this.rowCount * this.places <= MOST_VISITS;
    this.threshold = fits ? STEPS_PER_PLACE_AT_FIRST * this.places : Number.POSITIVE_INFINITY;
  }

  /** Most searches end before it would pay to keep the table. */
  startIfLong(steps: number): void {
    if (steps > this.threshold) this.bits ??= new Int32Array(((this.rowCount * this.places) >> 5) + 1);
  }

  /** Notes a visit, and says whether there was one before. */
  repeats(row: number, at: number): boolean {
    const { bits } = this;
    if (bits === undefined || row < 0) return false;
    const index = at * this.rowCount + row;
    const word = bits[index >> 5] as number;
    bits[index >> 5] = word | (1 << index);
    return (word & (1 << index)) !== 0;
  }

  /** The visits at the end of a match did not all fail, and the next search starts there. Gives the work done. */
  forget(at: number): number {
    const { bits, rowCount } = this;
    if (bits === undefined) return 0;
    for (let index = at * rowCount; index < (at + 1) * rowCount; index++) {
      bits[index >> 5] = (bits[index >> 5] as number) & ~(1 << index);
    }
    return rowCount;
  }
}
