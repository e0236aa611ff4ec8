/** Knows when LIMIT has left the flow nothing more to give. */
export class LimitTracker {
  reached = false;
  private test: () => boolean = () => false;

  when(test: () => boolean): void {
    this.test = test;
    this.check();
  }

  check(): void {
    this.reached = this.test();
  }
}

interface SavedLimit {
  readonly left: number;
  readonly skipping?: number;
}

export class Limit {
  constructor(
    private left: number,
    private readonly ending: LimitTracker,
    private skipping: number = 0,
  ) {}

  /** Whether OFFSET takes this row. */
  skips(): boolean {
    if (this.skipping === 0) return false;
    this.skipping--;
    return true;
  }

  get reached(): boolean {
    return this.left === 0;
  }

  count(): void {
    if (--this.left === 0) this.ending.check();
  }

  prepare(): SavedLimit {
    return { left: this.left, ...(this.skipping > 0 && { skipping: this.skipping }) };
  }

  restore({ left, skipping = 0 }: SavedLimit): void {
    this.left = left;
    this.skipping = skipping;
    this.ending.check();
  }
}
