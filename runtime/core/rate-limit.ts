const QUIET_MILLIS = 10_000;
const NOTICES_AT_FIRST = 50;

/** Lets a few messages through, and after them one every ten seconds. */
export class RateLimit {
  private passed = 0;
  private withheld = 0;
  private last = 0;

  constructor(private readonly burst: number) {}

  /** What to add to a message that may be printed, or undefined for one that may not. */
  admit(now: number): string | undefined {
    if (this.passed >= this.burst && Math.abs(now - this.last) < QUIET_MILLIS) {
      this.withheld++;
      return undefined;
    }
    const note = this.withheld > 0 ? ` (and ${this.withheld} more since the last such message)` : "";
    this.passed++;
    this.withheld = 0;
    this.last = now;
    return note;
  }
}

export function limitedNotice({ log, clock }: { log(line: string): void; clock(): number }): (message: string) => void {
  const limit = new RateLimit(NOTICES_AT_FIRST);
  return (message) => {
    const note = limit.admit(clock());
    if (note !== undefined) log(message + note);
  };
}
