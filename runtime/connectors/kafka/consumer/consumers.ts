// The two ways to read a topic: a share of it, beside other copies, and the whole of it, alone.
import type { SourceContext } from "../../../api/source.js";
import { unlessStopped } from "../../../core/condition.js";
import { roughSeconds } from "../../../core/duration.js";
import { FatalError } from "../wire/errors.js";
import type { FetchContext } from "./fetcher.js";
import { type Group, SESSION_MILLIS } from "./group.js";
import type { PartitionReader } from "./reader.js";
import { pause } from "./retrier.js";

/** Each beat also commits. */
const BEAT_MILLIS = 1000;
/** How long a copy holds up the sharing out, so that its last rows are not given again. */
const HAND_OVER_MILLIS = 5000;
const LOOK_MILLIS = 20;
/** A session, which for a new member begins after a delay that is 3 s by default. */
const CLAIM_MILLIS = SESSION_MILLIS + 5000;
const CLAIM_PAUSE_MILLIS = 250;
const LEAVE_MILLIS = 2000;

function listOf(partitions: readonly number[]): string {
  return `partition${partitions.length === 1 ? "" : "s"} ${partitions.join(", ")}`;
}

abstract class Consumer {
  /** The partitions that it reads now. */
  protected partitions: readonly number[] = [];
  /** A consumer stays in its group after the source has stopped, until the last rows are safe. */
  protected readonly closing: AbortController = new AbortController();

  constructor(
    protected readonly context: FetchContext,
    protected readonly reader: PartitionReader,
    protected readonly group: Group | undefined,
  ) {}

  abstract run(sourceContext: SourceContext): Promise<void>;

  /** Whatever fails here costs only some repeats, and a wait for the next run. */
  async close(): Promise<void> {
    const { group, reader, partitions } = this;
    this.closing.abort();
    const leaving = group?.commit(reader.safe, partitions).then(() => group.leave());
    await unlessStopped(AbortSignal.timeout(LEAVE_MILLIS), Promise.resolve(leaving)).catch(() => {});
  }

  protected async partitionCount(stop: AbortSignal): Promise<number> {
    const { retrier, describe } = this.context;
    return (await retrier.retry(stop, describe))?.leaders.length ?? 0;
  }

  /** Keeps its place in the group, and commits, until it must join again or `stop` is aborted. */
  protected async stay(group: Group, stop: AbortSignal): Promise<void> {
    const beat = (): Promise<boolean> => group.commit(this.reader.safe, this.partitions).then(() => group.beat());
    while (await this.context.retrier.retry(stop, beat)) await pause(stop, BEAT_MILLIS);
  }
}

/** For a flow whose rows each come from one event. */
export class SharingConsumer extends Consumer {
  async run(sourceContext: SourceContext): Promise<void> {
    const { reader, closing } = this;
    const { retrier } = this.context;
    const group = this.group as Group;
    while (!sourceContext.stop.aborted) {
      const count = await this.partitionCount(sourceContext.stop);
      const before = this.partitions;
      this.partitions = [];
      const share = await retrier.retry(sourceContext.stop, () => this.join(group));
      if (share === undefined) return;
      if (share.join() !== before.join() || before.length === 0) retrier.notice(this.describe(share, count));
      this.partitions = share;

      const [reading, staying] = [new AbortController(), new AbortController()];
      const stayed = this.stay(group, AbortSignal.any([closing.signal, staying.signal])).finally(() => reading.abort());
      stayed.catch(() => {});
      await reader.read(
        share,
        group.sharedOut ?? count,
        sourceContext,
        AbortSignal.any([sourceContext.stop, reading.signal]),
      );
      if (sourceContext.stop.aborted) return;
      staying.abort();
      await stayed;
      const deadline = AbortSignal.any([sourceContext.stop, AbortSignal.timeout(HAND_OVER_MILLIS)]);
      for (let left = HAND_OVER_MILLIS / LOOK_MILLIS; left > 0 && !reader.isSafe(share); left--)
        await pause(deadline, LOOK_MILLIS);
      await retrier.retry(sourceContext.stop, () => group.commit(reader.safe, share));
    }
  }

  private async join(group: Group): Promise<readonly number[]> {
    const share = await group.join();
    if (share === undefined)
      throw new FatalError(
        `the group ${group.name} is in use by a flow with windows, or a consumer of another kind; give this flow a group= of its own`,
      );
    const committed = share.length === 0 ? new Map() : await group.committedOffsets(share);
    const passed = share.filter(
      (partition) => committed.get(partition) > (this.reader.next.get(partition) ?? Infinity),
    );
    if (passed.length > 0)
      this.context.retrier.notice(`another copy has read further in ${listOf(passed)}; going on from where it stopped`);
    this.reader.skipTo(committed);
    return share;
  }

  private describe(share: readonly number[], count: number): string {
    const which = share.length === 0 ? "no partition" : share.length >= count ? "all" : listOf(share);
    return `reading ${which} of ${this.context.retrier.name}, in the group ${this.group?.name}`;
  }
}

/** For a flow whose rows need all events. Its group, if it has one, keeps a second copy out and shows its lag. */
export class SoleConsumer extends Consumer {
  private readonly lost = new AbortController();

  /** Throws if another copy is running. */
  async claim(stop: AbortSignal): Promise<void> {
    const { group, lost, closing } = this;
    if (group === undefined || !(await this.enter(group, stop))) return;
    const keep = async (): Promise<void> => {
      do await this.stay(group, closing.signal);
      while (await this.enter(group, closing.signal));
    };
    keep().catch((error) => lost.abort(error));
  }

  async run(sourceContext: SourceContext): Promise<void> {
    const { retrier } = this.context;
    const stop = AbortSignal.any([sourceContext.stop, this.lost.signal]);
    if (!stop.aborted)
      retrier.notice(`reading all of ${retrier.name}${this.group ? `, alone in the group ${this.group.name}` : ""}`);
    while (!stop.aborted) {
      const count = await this.partitionCount(stop);
      if (count > 0) this.partitions = [...Array(count).keys()];
      await this.reader.read(this.partitions, count, sourceContext, stop);
    }
    this.lost.signal.throwIfAborted();
  }

  /** Gives false if it is stopped first. A run that was killed stays in the group until its session is over. */
  private async enter(group: Group, stop: AbortSignal): Promise<boolean> {
    const { retrier } = this.context;
    for (let tries = 0; tries * CLAIM_PAUSE_MILLIS <= CLAIM_MILLIS; tries++) {
      if ((await retrier.retry(stop, () => group.join())) !== undefined) return true;
      if (stop.aborted) return false;
      if (tries === 0)
        retrier.notice(
          `the group ${group.name} has a member; waiting up to ${roughSeconds(CLAIM_MILLIS)}, in case it is a run that has died`,
        );
      await pause(stop, CLAIM_PAUSE_MILLIS);
    }
    throw new FatalError(
      `another copy of this flow, or some other consumer, is in the group ${group.name}. A flow with a window, a join or a ` +
        "LIMIT needs every partition, so copies cannot share its work; to spread it over machines, compile the query " +
        "for Flink, with --target flink. To run a separate flow, give it a group= of its own",
    );
  }
}
