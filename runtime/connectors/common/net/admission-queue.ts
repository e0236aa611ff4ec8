type Job = () => Promise<void>;

/**
 * Lets one sender at a time decode and deliver what it has sent, and only while the flow can take it. Whatever
 * waits here is still bytes, and can still be withdrawn.
 */
export class AdmissionQueue {
  private readonly waiting = new Set<Job>();
  private turning = false;

  /** Neither `ready` nor a job may reject. */
  constructor(private readonly ready: () => Promise<void>) {}

  add(job: Job): void {
    this.waiting.add(job);
    if (!this.turning) void this.turn();
  }

  /** False if the job has begun. */
  withdraw(job: Job): boolean {
    return this.waiting.delete(job);
  }

  private async turn(): Promise<void> {
    this.turning = true;
    while (this.waiting.size > 0) {
      await this.ready();
      const [job] = this.waiting;
      if (job !== undefined && this.withdraw(job)) await job();
    }
    this.turning = false;
  }
}
