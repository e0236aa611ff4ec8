import type { Value } from "../values/type.js";

export interface Row {
  /** From 1, in the order that the query gave them. */
  readonly number: number;
  readonly time: number;
  readonly values: readonly Value[];
}

/** A sink cannot take rows now, but may later. */
export class SinkDown {
  /** `retryAt` is on the clock of `performance.now`. */
  constructor(readonly retryAt: number) {}
}

export interface SinkFault {
  readonly cause: string;
  /** Only its first connection has failed, and no row has been sent since. */
  readonly atStart?: true;
}

/** Takes rows to one sink, or to several. */
export interface Carrier {
  /** For a single sink: what messages call it, and why its last try failed, if it did. */
  name?: string;
  readonly fault?: SinkFault | undefined;
  /** For any other: the carriers to which it hands its rows. */
  readonly parts?: readonly Carrier[];
  /** The number of the last row that it has delivered. */
  readonly done: number;
  /** One try at the rows after `done`. It rejects with SinkDown unless all arrive; any other error ends the flow. */
  send(rows: readonly Row[]): Promise<void>;
  /** After the last row. */
  close(): Promise<void>;
}

export function pendingFor({ done }: Carrier, rows: readonly Row[]): readonly Row[] {
  return rows.slice(Math.max(0, done + 1 - (rows[0]?.number ?? 0)));
}

abstract class Group implements Carrier {
  abstract readonly done: number;

  constructor(readonly parts: readonly Carrier[]) {}

  abstract send(rows: readonly Row[]): Promise<void>;

  async close(): Promise<void> {
    for (const part of this.parts) await part.close();
  }
}

/** Resolves to undefined if the rows have arrived. */
function tryOne(carrier: Carrier, rows: readonly Row[]): Promise<number | undefined> {
  return carrier.send(rows).then(
    () => undefined,
    (error) => (error instanceof SinkDown ? error.retryAt : Promise.reject(error)),
  );
}

/** Every part gets every row, and none gets it again because another was down. */
export class FanOut extends Group {
  get done(): number {
    return Math.min(...this.parts.map(({ done }) => done));
  }

  async send(rows: readonly Row[]): Promise<void> {
    const outcomes = await Promise.all(this.parts.map((part) => tryOne(part, rows)));
    const retries = outcomes.filter((retryAt) => retryAt !== undefined);
    if (retries.length > 0) throw new SinkDown(Math.min(...retries));
  }
}

/** Each row goes to the first part that takes it. */
export class Failover extends Group {
  get done(): number {
    return Math.max(...this.parts.map(({ done }) => done));
  }

  async send(rows: readonly Row[]): Promise<void> {
    const retries: number[] = [];
    for (const part of this.parts) {
      const retryAt = await tryOne(part, pendingFor(this, rows));
      if (retryAt === undefined) return;
      retries.push(retryAt);
    }
    throw new SinkDown(Math.min(...retries));
  }
}
