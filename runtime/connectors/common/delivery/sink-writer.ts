import type { Row } from "../../../api/sink.js";
import type { Sized, Transport } from "../../../api/transport.js";

/** A sink cannot take rows now, but may later. */
export class SinkDown {
  /** `retryAt` is on the clock of `performance.now`. */
  constructor(readonly retryAt: number) {}
}

/** A sink will never take this row, and has dealt with all before it. */
export class RowRefused {
  constructor(
    readonly number: number,
    /** Keeps the row for the user, so that the sink can go on after it. */
    readonly setAside: () => Promise<void>,
  ) {}
}

type Failure = SinkDown | RowRefused;

export interface SinkFault {
  readonly cause: string;
  /** Only its first connection has failed, and no row has been sent since. */
  readonly atStart?: true;
}

/** Takes rows to one sink, or to several. */
export interface SinkWriter {
  /** For a single sink: what messages call it, and why its last try failed, if it did. */
  name?: string;
  readonly fault?: SinkFault | undefined;
  readonly transport?: Transport<Sized>;
  /** For a writer that is no sink itself: the writers to which it hands its rows. */
  readonly parts?: readonly SinkWriter[];
  /** The number of the last row that it has delivered or set aside. */
  readonly done: number;
  /** One try at the rows after `done`. Any error but SinkDown and RowRefused ends the flow. */
  send(rows: readonly Row[]): Promise<void>;
  /** Called after the last row. */
  close(): Promise<void>;
}

export function pendingFor({ done }: SinkWriter, rows: readonly Row[]): readonly Row[] {
  return rows.slice(Math.max(0, done + 1 - (rows[0]?.number ?? 0)));
}

abstract class Group implements SinkWriter {
  abstract readonly done: number;

  constructor(readonly parts: readonly SinkWriter[]) {}

  abstract send(rows: readonly Row[]): Promise<void>;

  async close(): Promise<void> {
    for (const part of this.parts) await part.close();
  }
}

/** Resolves to undefined if the rows have arrived. */
function tryOne(sinkWriter: SinkWriter, rows: readonly Row[]): Promise<Failure | undefined> {
  return sinkWriter.send(rows).then(
    () => undefined,
    (error) => (error instanceof SinkDown || error instanceof RowRefused ? error : Promise.reject(error)),
  );
}

function soonest(outages: readonly SinkDown[]): SinkDown {
  return new SinkDown(Math.min(...outages.map(({ retryAt }) => retryAt)));
}

/** Every part gets every row, and none gets it again because another was down. */
export class FanOut extends Group {
  get done(): number {
    return Math.min(...this.parts.map(({ done }) => done));
  }

  async send(rows: readonly Row[]): Promise<void> {
    const failures = await Promise.all(this.parts.map((part) => tryOne(part, rows)));
    const outages = failures.filter((failure) => failure instanceof SinkDown);
    if (outages.length > 0) throw soonest(outages);
    const [first] = failures.filter((failure) => failure instanceof RowRefused).sort((a, b) => a.number - b.number);
    if (first !== undefined) throw first;
  }
}

/** Each row goes to the first part that takes it. */
export class Failover extends Group {
  get done(): number {
    return Math.max(...this.parts.map(({ done }) => done));
  }

  async send(rows: readonly Row[]): Promise<void> {
    while (pendingFor(this, rows).length > 0) await this.offer(pendingFor(this, rows));
  }

  /** After a refusal the backups get only that row, since the part that refused it can take the later ones. */
  private async offer(rows: readonly Row[]): Promise<void> {
    const outages: SinkDown[] = [];
    let refusal: RowRefused | undefined;
    for (const part of this.parts) {
      const last = refusal?.number ?? Number.POSITIVE_INFINITY;
      const offered = pendingFor(this, rows).filter(({ number }) => number <= last);
      const failure = await tryOne(part, offered);
      if (failure === undefined) return;
      if (failure instanceof RowRefused) refusal ??= failure;
      else outages.push(failure);
    }
    throw refusal ?? soonest(outages);
  }
}

/** For a sink with no backup: sets aside each row that it refuses, and goes on. */
export class SkipRefused implements SinkWriter {
  /** How many rows it has set aside. */
  count = 0;

  constructor(private readonly sinkWriter: SinkWriter) {}

  get parts(): readonly SinkWriter[] {
    return [this.sinkWriter];
  }

  get done(): number {
    return this.sinkWriter.done;
  }

  async send(rows: readonly Row[]): Promise<void> {
    for (;;) {
      const failure = await tryOne(this.sinkWriter, rows);
      if (failure === undefined) return;
      if (failure instanceof SinkDown) throw failure;
      await failure.setAside();
      this.count++;
    }
  }

  close(): Promise<void> {
    return this.sinkWriter.close();
  }
}
