import { setImmediate, setTimeout } from "node:timers/promises";
import type { SourceContext } from "../../api/source.js";
import type { PartitionStatus } from "../../operators/watermarks/source-traits.js";
import type { Follower } from "./follower.js";

/** Polling works on every file system, network ones too, which change notification does not. */
const POLL_MILLIS = 50;
/** Many logs are looked at less often, so that they cost no more than a few. */
const POLL_MILLIS_PER_LOG = 1.5;
/** After a stop: enough to pass a rotation and take what was just written, but not a whole backlog. */
const STEPS_AFTER_STOP = 16;
/** A file that has not been looked at for this long may have grown. */
const UNCHECKED_MILLIS = 2500;
/** Signals and timers get a turn after this long. */
const TURN_MILLIS = 20;

class FileStatus implements PartitionStatus {
  readonly isFile = true;
  hasMore = false;
  /** By the wall clock, which goes on while a machine is suspended. */
  checkedAt = Number.NEGATIVE_INFINITY;

  get unread(): boolean {
    return this.hasMore || Date.now() - this.checkedAt > UNCHECKED_MILLIS;
  }
}

/** Reads the files that are followed, and knows which have been read to their ends. */
export class Poller {
  /** By path. */
  readonly statuses = new Map<string, FileStatus>();
  private registered: readonly Follower[] = [];

  /** `current` gives the same list for as long as the same logs are followed. */
  async run(current: () => readonly Follower[], context: SourceContext): Promise<void> {
    const { stop } = context;
    while (!stop.aborted) {
      const logs = this.register(current());
      const next = performance.now() + Math.max(POLL_MILLIS, POLL_MILLIS_PER_LOG * logs.length);
      for (let busy = await this.stepEach(logs, context); !stop.aborted; busy = await this.stepEach(busy, context)) {
        if (busy.length > 0) await setImmediate();
        else await setTimeout(next - performance.now(), undefined, { signal: stop }).catch(() => {});
        if (busy.length === 0 || performance.now() >= next) break;
      }
    }
    const logs = this.register(current());
    for (const log of logs) log.review();
    for (let steps = 0, busy = logs; steps < STEPS_AFTER_STOP; steps++) busy = await this.stepEach(busy, context);
    for (const log of logs) await log.close(context);
  }

  private register(logs: readonly Follower[]): readonly Follower[] {
    const { statuses } = this;
    if (logs === this.registered) return logs;
    const paths = new Set(logs.map(({ path }) => path));
    for (const path of statuses.keys()) if (!paths.has(path)) statuses.delete(path);
    for (const path of paths) if (!statuses.has(path)) statuses.set(path, new FileStatus());
    this.registered = logs;
    return logs;
  }

  /**
   * The logs take turns, and it gives those that have more. Among logs with a backlog, only the one that is furthest
   * behind in event time is read, since windows would have to hold whatever was read ahead of it.
   */
  private async stepEach(logs: readonly Follower[], context: SourceContext): Promise<readonly Follower[]> {
    const statusOf = ({ path }: Follower): FileStatus => this.statuses.get(path) as FileStatus;
    const times = logs.map((log) =>
      statusOf(log).hasMore && !context.stop.aborted ? context.timeOf?.(log.path) : undefined,
    );
    const slowest = Math.min(...times.filter((time) => time !== undefined));
    const busy: Follower[] = [];
    let turnEnd = Date.now() + TURN_MILLIS;
    for (const [index, log] of logs.entries()) {
      const status = statusOf(log);
      status.hasMore = (times[index] ?? slowest) > slowest || (log.mayHaveWork() && (await log.step(context)));
      status.checkedAt = Date.now();
      if (status.hasMore) busy.push(log);
      if (status.checkedAt < turnEnd) continue;
      await setImmediate();
      turnEnd = Date.now() + TURN_MILLIS;
    }
    return busy;
  }
}
