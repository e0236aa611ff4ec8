/** A large state is saved less often, so that saves take at most about one part in this many of the time. */
const TIME_SHARE = 5;
/** The least time between checkpoints that are taken early, because rows wait for one before they can leave. */
const SHORTEST_REST_MILLIS = 25;

export interface CheckpointTarget {
  /** A count that grows whenever there is something new to save. */
  changes(): number;
  isAwaited(): boolean;
  /** Resolves to how long it kept the processor, in milliseconds. */
  save(): Promise<number>;
}

/** Decides when to save. One save is under way at a time, while the flow goes on. */
export class CheckpointScheduler {
  private running: Promise<void> | undefined;
  private saved = -1;
  private began: number;
  private stopped = false;

  constructor(
    private readonly intervalMillis: number,
    /** How many milliseconds the last checkpoint took. */
    private cost: number,
    private readonly target: CheckpointTarget,
    private readonly failure: AbortController,
  ) {
    // The replayed journal is checkpointed at once, unless the state is large.
    this.began = cost * TIME_SHARE > intervalMillis ? performance.now() : Number.NEGATIVE_INFINITY;
  }

  takeIfDue(): void {
    const { target, intervalMillis } = this;
    if (this.stopped || this.running !== undefined || target.changes() === this.saved) return;
    const wanted = target.isAwaited() ? Math.min(intervalMillis, SHORTEST_REST_MILLIS) : intervalMillis;
    if (intervalMillis > 0 && performance.now() - this.began < Math.max(wanted, TIME_SHARE * this.cost)) return;
    this.running = this.save();
  }

  /** With no interval, a source waits for a save after each of its steps. */
  async afterStep(): Promise<void> {
    this.takeIfDue();
    if (this.intervalMillis === 0) await this.running;
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.running;
  }

  private async save(): Promise<void> {
    this.began = performance.now();
    this.saved = this.target.changes();
    try {
      this.cost = await this.target.save();
      this.running = undefined;
    } catch (error) {
      this.failure.abort(error);
    }
  }
}
