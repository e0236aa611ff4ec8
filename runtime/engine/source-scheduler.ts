/** A source, or a checkpoint, which must not overlap with a source's step. */
export interface Schedulable {
  /** How many steps it has taken. */
  readonly steps: number;
  mustWait(): boolean;
}

interface Request {
  readonly source: Schedulable;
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
  constructor(private files: readonly Schedulable[]) {}

  async step<T>(source: Schedulable, work: () => Promise<T>): Promise<T> {
    await new Promise<void>((begin) => {
      this.requests.add({ source, begin });
      this.review();
    });
    try {
      return await work();
    } finally {
      this.busy = false;
      this.review();
    }
  }

  /** For a source that will take no more steps. */
  remove(source: Schedulable): void {
    this.files = this.files.filter((file) => file !== source);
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
    const other = requests.find(({ source }) => !this.files.includes(source) && !source.mustWait());
    const ofFiles = this.files.flatMap((file) => requests.filter(({ source }) => source === file));
    if (other !== undefined || ofFiles.length < this.files.length) return other;
    return ofFiles.filter(({ source }) => !source.mustWait()).sort((a, b) => a.source.steps - b.source.steps)[0];
  }
}
