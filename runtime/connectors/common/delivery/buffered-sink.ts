import type { Row, RowQueue, Sink, UnnumberedRow } from "../../../api/sink.js";
import type { RowNumbers } from "../../../api/transport.js";
import { Condition } from "../../../core/condition.js";
import { MIB } from "../../../core/limits.js";
import { plural } from "../../../core/printable.js";
import { detach } from "../../../core/values/keys.js";
import { sizeOf } from "../../../core/values/size.js";
import type { Value } from "../../../core/values/type.js";
import { pendingFor, SinkDown, type SinkWriter } from "./sink-writer.js";

// The flow pauses while more than this is waiting, or any row has waited longer.
const MOST_BYTES = 4 * MIB;
const LONGEST_WAIT_MILLIS = 250;
/** How long a flow that has failed still tries to deliver the rows that it made before. */
const GRACE_MILLIS = 5000;
const EXPLAIN_STOP_MILLIS = 1000;

/** The rows of one flush. */
interface Batch {
  readonly rows: readonly Row[];
  readonly last: number;
  readonly bytes: number;
  readonly since: number;
}

/** For rows that come from an outbox, whose numbers go on from run to run. */
export interface Numbering extends RowNumbers {
  /** Hears of each sink that is no group, so that its progress can be saved. */
  adopt(name: string, sinkWriter: { done: number }): void;
}

export interface BufferedSinkContext {
  readonly numbering?: Numbering | undefined;
  readonly stop: AbortSignal;
  /** Aborted, with the error, when the flow fails. A buffered sink both heeds and causes that. */
  readonly failure: AbortController;
  log(line: string): void;
}

/**
 * Queues rows, and sends them while the flow goes on. There is no timer: a row leaves at once if nothing is under
 * way, and those made meanwhile are the next batch. They stay values until then, since each sink has its own format.
 */
export class BufferedSink implements Sink, RowQueue {
  readonly writer: Sink["writer"];
  private rows: Row[] = [];
  private values: Value[] = [];
  private time = 0;
  private written = 0;
  private confirmed = 0;
  private unflushedBytes = 0;
  private batches: Batch[] = [];
  private queuedBytes = 0;
  private sending = false;
  private next: SinkWriter | undefined;
  private broken: { error: unknown } | undefined;
  private readonly changed = new Condition();
  private readonly redirected = new Condition();

  constructor(
    private readonly stream: string,
    public sinkWriter: SinkWriter,
    private readonly context: BufferedSinkContext,
  ) {
    this.writer = sinkWriter.parts?.[0]?.transport?.collect?.(this) ?? this;
    const { stop, failure, numbering } = context;
    // An outbox keeps the rows that are not delivered, so none is waited for or given up.
    if (numbering !== undefined) return;
    stop.addEventListener("abort", () => setTimeout(() => this.explainStop(), EXPLAIN_STOP_MILLIS));
    failure.signal.addEventListener("abort", () => setTimeout(() => this.giveUp(failure.signal.reason), GRACE_MILLIS));
  }

  /** The number of the last row that the sink has. */
  get delivered(): number {
    return Math.max(this.confirmed, this.sinkWriter.done);
  }

  /** How many rows the sink has yet to take. */
  get waiting(): number {
    return this.written - this.delivered;
  }

  /** How long the oldest row in the queue has been there. */
  get waited(): number {
    return Math.max(0, performance.now() - (this.batches[0]?.since ?? Number.POSITIVE_INFINITY));
  }

  /** Numbers the rows from `delivered + 1` on. It must come before the first row. */
  continueFrom(delivered: number): void {
    this.written = this.confirmed = delivered;
  }

  begin(time: number): void {
    this.time = time;
    this.values = [];
  }

  add(value: Value): void {
    this.unflushedBytes += sizeOf(value);
    this.values.push(detach(value));
  }

  end(): void {
    this.put({ number: 0, time: this.time, values: this.values }, 0);
  }

  put(row: UnnumberedRow, bytes: number): void {
    row.number = ++this.written;
    this.rows.push(row);
    this.unflushedBytes += bytes;
  }

  flush(): Promise<void> {
    if (this.rows.length > 0) {
      this.batches.push({ rows: this.rows, last: this.written, bytes: this.unflushedBytes, since: performance.now() });
      this.queuedBytes += this.unflushedBytes;
      this.rows = [];
      this.unflushedBytes = 0;
      void this.sendAll();
    }
    return this.until(() => this.queuedBytes <= MOST_BYTES && this.waited <= LONGEST_WAIT_MILLIS);
  }

  settled(): Promise<void> {
    const last = this.batches.at(-1)?.last ?? 0;
    return this.until(() => (this.batches[0]?.last ?? Number.POSITIVE_INFINITY) > last);
  }

  async close(): Promise<void> {
    await this.flush();
    await this.until(() => !this.sending);
    await this.sinkWriter.close();
  }

  /** Rows that have not yet arrived go to the new sink writer. */
  redirect(sinkWriter: SinkWriter): void {
    void this.next?.close().catch(() => {});
    this.next = sinkWriter;
    this.redirected.notify();
    void this.sendAll();
  }

  private async sendAll(): Promise<void> {
    if (this.sending) return;
    this.sending = true;
    try {
      while (this.broken === undefined && (this.batches.length > 0 || this.next !== undefined)) await this.tryOnce();
    } catch (error) {
      this.giveUp(error);
      this.context.failure.abort(error);
    }
    this.sending = false;
    this.changed.notify();
  }

  private async tryOnce(): Promise<void> {
    const { sinkWriter, next } = this;
    if (next !== undefined) {
      this.sinkWriter = next;
      this.next = undefined;
      return sinkWriter.close();
    }
    const down = await sinkWriter.send(this.batches.flatMap(({ rows }) => rows)).catch((error: unknown) => {
      if (error instanceof SinkDown) return error;
      throw error;
    });
    this.forget();
    if (down === undefined || this.next !== undefined) return;
    await this.redirected.wait(undefined, Math.max(1, down.retryAt - performance.now()));
  }

  private forget(): void {
    const { sinkWriter } = this;
    this.confirmed = this.delivered;
    this.batches = this.batches
      .filter(({ last }) => last > sinkWriter.done)
      .map((batch) => ({ ...batch, rows: pendingFor(sinkWriter, batch.rows) }));
    this.queuedBytes = this.batches.reduce((sum, { bytes }) => sum + bytes, 0);
    this.changed.notify();
  }

  private async until(condition: () => boolean): Promise<void> {
    while (this.broken === undefined && !condition()) await this.changed.wait();
    if (this.broken !== undefined) throw this.broken.error;
  }

  private undelivered(): string | undefined {
    const rows = pendingFor(
      this.sinkWriter,
      this.batches.flatMap(({ rows }) => rows),
    );
    return rows.length === 0 ? undefined : `${plural(rows.length, "row")} of ${this.stream}`;
  }

  private explainStop(): void {
    const rows = this.undelivered();
    if (rows !== undefined) this.context.log(`waiting for the sink to take ${rows}; a second signal gives them up`);
  }

  private giveUp(error: unknown): void {
    if (this.broken !== undefined) return;
    const rows = this.context.failure.signal.aborted && !this.context.numbering ? this.undelivered() : undefined;
    if (rows !== undefined) this.context.log(`gave up ${rows} that the sink has not taken`);
    this.broken = { error };
    this.changed.notify();
  }
}
