import type { PartitionStatus } from "../../time/progress.js";
import type { Intake } from "../source.js";

/** Polling works on every file system, network ones too, which change notification does not. */
const POLL_MILLIS = 50;
/** After a stop: enough to pass a rotation and take what was just written, but not a whole backlog. */
const STEPS_AFTER_STOP = 16;
/** A file that has not been looked at for this long may have grown. */
const UNCHECKED_MILLIS = 2500;

export interface Tail {
  /** Resolves to whether there may be more to read at once. */
  step(): Promise<boolean>;
  /** Gives the events that are held, and unless the flow is stopping, takes a half-written line as whole. */
  flush(): Promise<void>;
  close(): void;
}

export type NamedTail = readonly [path: string, tail: Tail];

class FileStatus implements PartitionStatus {
  readonly isFile = true;
  hasMore = false;
  checkedAt = Number.NEGATIVE_INFINITY;

  get unread(): boolean {
    return this.hasMore || performance.now() - this.checkedAt > UNCHECKED_MILLIS;
  }
}

/** Reads the files that are followed, and knows which have been read to their ends. */
export class Poller {
  /** By path. */
  readonly statuses = new Map<string, FileStatus>();

  async run(current: () => Promise<readonly NamedTail[]>, intake: Intake): Promise<void> {
    const { stop } = intake;
    while (!stop.aborted) {
      const tails = this.register(await current());
      // Many files are looked at less often, so that they cost no more than a few.
      const next = performance.now() + Math.max(POLL_MILLIS, tails.length);
      for (let busy = await this.stepEach(tails, intake); !stop.aborted; busy = await this.stepEach(busy, intake)) {
        await new Promise((resolve) =>
          busy.length > 0 ? setImmediate(resolve) : setTimeout(resolve, next - performance.now()),
        );
        if (busy.length === 0 || performance.now() >= next) break;
      }
    }
    const tails = this.register(await current());
    for (let steps = 0, busy = tails; steps < STEPS_AFTER_STOP; steps++) busy = await this.stepEach(busy, undefined);
    for (const [, tail] of tails) {
      await tail.flush();
      tail.close();
    }
  }

  private register(tails: readonly NamedTail[]): readonly NamedTail[] {
    const { statuses } = this;
    const paths = new Set(tails.map(([path]) => path));
    for (const path of statuses.keys()) if (!paths.has(path)) statuses.delete(path);
    for (const path of paths) if (!statuses.has(path)) statuses.set(path, new FileStatus());
    return tails;
  }

  /**
   * The files take turns, and it gives those that have more. Among files with a backlog, only the one that is furthest
   * behind in event time is read, since windows would have to hold whatever was read ahead of it.
   */
  private async stepEach(tails: readonly NamedTail[], intake: Intake | undefined): Promise<readonly NamedTail[]> {
    const statusOf = (path: string): FileStatus => this.statuses.get(path) as FileStatus;
    const times = tails.map(([path]) => (statusOf(path).hasMore ? intake?.timeOf?.(path) : undefined));
    const slowest = Math.min(...times.flatMap((time) => time ?? []));
    const busy: NamedTail[] = [];
    for (const [index, named] of tails.entries()) {
      const [path, tail] = named;
      const hasMore = (times[index] ?? slowest) > slowest || (await tail.step());
      Object.assign(statusOf(path), { hasMore, checkedAt: performance.now() });
      if (hasMore) busy.push(named);
    }
    return busy;
  }
}
