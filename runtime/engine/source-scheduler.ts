/** A source, or whatever else must not overlap with one. */
export interface Stepper {
  /** How many steps it has taken. */
  readonly steps: number;
  mustWait(): boolean;
}

interface Request {
  readonly stepper: Stepper;
  begin(): void;
}

/**
 * Lets one step be taken at a time. A file's turn is decided only once every file has asked, and by what they have
 * read alone, so that rows from several files come in the same order however the reads are timed, or interrupted.
 */
export class SourceScheduler {
  private readonly requests = new Set<Request>();
  private busy = false;

  /** The files, in the order in which ties are broken. */
  constructor(private files: readonly Stepper[]) {}

  async step<T>(stepper: Stepper, work: () => Promise<T>): Promise<T> {
    await new Promise<void>((begin) => {
      this.requests.add({ stepper, begin });
      this.review();
    });
    try {
      return await work();
    } finally {
      this.busy = false;
      this.review();
    }
  }

  /** It will ask for no more. */
  leave(stepper: Stepper): void {
    this.files = this.files.filter((file) => file !== stepper);
    this.review();
  }

  /** To be called when a `mustWait` may have changed. */
  review(): void {
    const next = this.busy || this.requests.size === 0 ? undefined : this.choose();
    if (next === undefined) return;
    this.busy = true;
    this.requests.delete(next);
    next.begin();
  }

  private choose(): Request | undefined {
    const requests = [...this.requests];
    const other = requests.find(({ stepper }) => !this.files.includes(stepper) && !stepper.mustWait());
    const ofFiles = this.files.flatMap((file) => requests.filter(({ stepper }) => stepper === file));
    if (other !== undefined || ofFiles.length < this.files.length) return other;
    return ofFiles.filter(({ stepper }) => !stepper.mustWait()).sort((a, b) => a.stepper.steps - b.stepper.steps)[0];
  }
}
