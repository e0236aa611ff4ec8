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

export class Limit {
  constructor(
    private left: number,
    private readonly ending: LimitTracker,
  ) {}

  get reached(): boolean {
    return this.left === 0;
  }

  count(): void {
    if (--this.left === 0) this.ending.check();
  }

  prepare(): { left: number } {
    return { left: this.left };
  }

  restore({ left }: { left: number }): void {
    this.left = left;
    this.ending.check();
  }
}
