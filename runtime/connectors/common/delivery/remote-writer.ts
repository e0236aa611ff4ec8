import type { Row } from "../../../api/sink.js";
import type { OutgoingEvent, SinkConnection, Sized, Transport } from "../../../api/transport.js";
import { BadRequest, Refused } from "../../../api/transport.js";
import { roughSeconds } from "../../../core/duration.js";
import { causeOf } from "../../../core/errors.js";
import { MIB } from "../../../core/limits.js";
import { plural } from "../../../core/printable.js";
import { pendingFor, RowRefused, SinkDown, type SinkFault, type SinkWriter } from "./sink-writer.js";

const FIRST_PAUSE_MILLIS = 100;
const LONGEST_PAUSE_MILLIS = 5000;
const REMINDER_MILLIS = 60_000;
const MOST_BATCH_BYTES = 4 * MIB;
/** With a backup waiting, a sink that is slow to fail may cost a tenth of the time. */
const PAUSE_FOR_EACH_WASTED_MILLI = 9;

export interface RemoteOptions {
  readonly name: string;
  readonly hasBackup: boolean;
  encode(row: Row): Buffer;
  readonly idOf?: ((number: number) => string) | undefined;
  setAside(row: Row, reason: string): Promise<void>;
  notice(message: string): void;
}

/**
 * A sink across the network. It connects again, with back-off, for as long as it takes. A batch that the peer blames is
 * sent again in halves, until the rows at fault are alone.
 */
export class RemoteWriter implements SinkWriter {
  done = 0;
  fault: SinkFault | undefined;
  private batchBytes: number;
  /** The numbers of the rows at which batches must end while one is being halved, the nearest last. */
  private splits: number[] = [];
  private connection: Promise<SinkConnection<Sized>> | undefined;
  private outage: { readonly since: number; pause: number; retryAt: number; cause: string; told: number } | undefined;

  constructor(
    readonly transport: Transport<Sized>,
    private readonly options: RemoteOptions,
  ) {
    this.batchBytes = transport.batchBytes ?? MOST_BATCH_BYTES;
    // A wrong address is better learned now than with the first alert.
    this.connection = transport.connect();
    this.connection.catch((error) => {
      this.connection = undefined;
      this.fault = { cause: causeOf(error), atStart: true };
      options.notice(`warning: cannot reach ${options.name} yet: ${causeOf(error)}`);
    });
  }

  async send(rows: readonly Row[]): Promise<void> {
    const pending = pendingFor(this, rows);
    if (pending.length > 0 && this.outage !== undefined && performance.now() < this.outage.retryAt) {
      throw new SinkDown(this.outage.retryAt);
    }
    for (let at = 0; at < pending.length; ) {
      const events = this.batchFrom(pending, at);
      const row = pending[at] as Row;
      const blame = await this.sendBatch(events, row.number);
      this.up();
      if (blame === undefined) at += events.length;
      else if (events.length > 1) this.split(events, blame);
      else throw new RowRefused(row.number, () => this.setAside(row, blame.message));
    }
  }

  private split(events: readonly OutgoingEvent<Sized>[], { isTooLarge }: BadRequest): void {
    const ends = [events.length - 1, (events.length >> 1) - 1];
    this.splits.push(...ends.map((index) => (events[index] as OutgoingEvent<Sized>).number));
    // Otherwise every later batch would be refused first, too.
    if (isTooLarge)
      this.batchBytes = Math.min(this.batchBytes, events.reduce((sum, event) => sum + this.sizeOf(event), 0) / 2);
  }

  private async setAside(row: Row, reason: string): Promise<void> {
    await this.options.setAside(row, reason);
    this.done = row.number;
  }

  /** Resolves to undefined if the peer has taken them. */
  private async sendBatch(events: readonly OutgoingEvent<Sized>[], first: number): Promise<BadRequest | undefined> {
    const started = performance.now();
    const confirm = (count: number): void => {
      this.done = first + count - 1;
    };
    let connection: SinkConnection<Sized> | undefined;
    try {
      connection = await this.connected();
      await connection.send(events, confirm);
    } catch (error) {
      if (error instanceof BadRequest) return error;
      connection?.close();
      this.connection = undefined;
      const unconfirmed = first + events.length - Math.max(first, this.done + 1);
      throw this.down(
        error,
        performance.now() - started,
        connection === undefined || error instanceof Refused ? 0 : unconfirmed,
      );
    }
    confirm(events.length);
    return undefined;
  }

  async close(): Promise<void> {
    this.transport.close?.();
    this.connection?.then((connection) => connection.close()).catch(() => {});
  }

  private batchFrom(rows: readonly Row[], first: number): OutgoingEvent<Sized>[] {
    const { number } = rows[first] as Row;
    this.splits = this.splits.filter((last) => last >= number);
    const most = Math.min(this.transport.batch, (this.splits.at(-1) ?? Number.POSITIVE_INFINITY) + 1 - number);
    const { encode = this.options.encode, keyOf } = this.transport;
    const { idOf } = this.options;
    const events: OutgoingEvent<Sized>[] = [];
    let bytes = 0;
    for (const row of rows.slice(first, first + most)) {
      const event = {
        id: idOf?.(row.number),
        number: row.number,
        time: row.time,
        row,
        key: keyOf?.(row),
        body: encode(row),
      };
      events.push(event);
      bytes += this.sizeOf(event);
      if (bytes >= this.batchBytes) break;
    }
    return events;
  }

  private sizeOf({ key, body }: OutgoingEvent<Sized>): number {
    return (key?.length ?? 0) + body.length + this.transport.overhead;
  }

  private async connected(): Promise<SinkConnection<Sized>> {
    const connection = await this.connection;
    if (connection?.open) return connection;
    connection?.close();
    this.connection = this.transport.connect();
    return this.connection;
  }

  private down(error: unknown, wasted: number, doubtful: number): SinkDown {
    const { name, hasBackup, notice } = this.options;
    const now = performance.now();
    this.outage ??= { since: now, pause: FIRST_PAUSE_MILLIS / 2, retryAt: 0, cause: "", told: 0 };
    const { outage } = this;
    outage.pause = Math.min(2 * outage.pause, LONGEST_PAUSE_MILLIS);
    const asked = error instanceof Refused ? error.pauseMillis : 0;
    outage.retryAt = now + Math.max(outage.pause, asked, hasBackup ? wasted * PAUSE_FOR_EACH_WASTED_MILLI : 0);

    const cause = causeOf(error);
    this.fault = { cause };
    if (doubtful > 0 || cause !== outage.cause || now - outage.told >= REMINDER_MILLIS) {
      const meanwhile = hasBackup ? "Rows go to its backup" : "The flow waits";
      const repeats = doubtful > 0 ? `; ${plural(doubtful, "row")} that it did not confirm may arrive twice` : "";
      notice(`warning: ${name} is down: ${cause}. ${meanwhile} until it is back${repeats}`);
      Object.assign(outage, { cause, told: now });
    }
    return new SinkDown(outage.retryAt);
  }

  private up(): void {
    this.fault = undefined;
    if (this.outage === undefined) return;
    this.options.notice(`${this.options.name} is back after ${roughSeconds(performance.now() - this.outage.since)}`);
    this.outage = undefined;
  }
}
