import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import type { SourceContext } from "../../../api/source.js";
import { Condition } from "../../../core/condition.js";
import { roughSeconds } from "../../../core/duration.js";
import { plural } from "../../../core/printable.js";
import type { EventBatch, Origin } from "../../../formats/events/batch.js";
import { batchesOf } from "../../../formats/events/batches.js";
import type { PartitionStatus } from "../../../operators/watermarks/source-traits.js";
import { formatAddress, plainAddress } from "./address.js";
import type { AdmissionQueue } from "./admission-queue.js";
import type { Call } from "./protocol.js";
import { deliverOnce } from "./resends.js";

/** A sender that ends its side sooner than this has not given up; it has only nothing more to send. */
const TIMEOUT_MILLIS = 900;
// A Flume 0.9 sender counts an event as delivered once it is in the socket. So at a stop, reading goes on until
// the sender has kept us waiting for a moment, or has sent more than the sockets can have held.
const WAIT_AFTER_STOP_MILLIS = 200;
const BYTES_AFTER_STOP = 16 << 20;
/** A sender from which this much was read in one tick has not kept us waiting. */
const BACKLOG_BYTES = 1 << 15;

type Answer = Pick<Call, "reply" | "confirm">;

/** What a sender needs of its port. */
export interface SenderContext {
  readonly context: SourceContext;
  readonly admission: AdmissionQueue;
  readonly stallMillis: number;
  /** The open connections, by the names of their partitions. */
  readonly partitions: Map<string, Sender>;
  /** Some sender holds this many more bytes than it did. */
  account(growth: number): void;
}

/** One connection to a port. Whatever goes wrong here closes this connection and no other. */
export class Sender implements PartitionStatus {
  readonly host: string;
  readonly origin: Origin & { partition: string };
  /** The socket, or the last of the layers over it. */
  stream: Duplex;
  /** Bytes that have come and are not yet delivered. */
  held = 0;
  /** How long the sender has kept the port waiting since its last whole call. */
  stalled = 0;
  private proven = false;
  private owed: string | undefined;
  private busy: { millis: number; resends: boolean } | undefined;
  private withdraw: (() => boolean) | undefined;
  private closed = false;
  private readonly changed = new Condition();
  private readonly onStreamEvent = (): void => this.changed.notify();
  private waitAfterStop = WAIT_AFTER_STOP_MILLIS;
  private bytesAfterStop = BYTES_AFTER_STOP;
  private bytesThisTick = 0;

  constructor(
    private readonly socket: Socket,
    private readonly reception: SenderContext,
  ) {
    this.host = plainAddress(socket.remoteAddress);
    const name = formatAddress(this.host, socket.remotePort ?? 0);
    this.origin = { name, unit: "event", count: 0, partition: this.freePartition() };
    this.stream = socket;
    this.follow(socket);
  }

  /** A sender that connects again has a new port, so its partition is named by the first number that is free. */
  private freePartition(): string {
    for (let number = 1; ; number++) {
      const name = `${this.host} ${number}`;
      if ((this.reception.partitions.get(name) ?? this) === this) return name;
    }
  }

  /** The sender's last connection may have seemed open when this one came, and the stream would then wait for both. */
  private claimPartition(): void {
    const { origin, reception } = this;
    reception.partitions.delete(origin.partition);
    origin.partition = this.freePartition();
    reception.partitions.set(origin.partition, this);
  }

  get stopping(): boolean {
    return this.reception.context.stop.aborted;
  }

  get unread(): boolean {
    return this.busy !== undefined;
  }

  /** Whether the sender has never made a whole call. */
  get silent(): boolean {
    return !this.proven && this.busy === undefined;
  }

  notice(message: string): void {
    this.reception.context.notice(`${this.origin.name}: ${message}`);
  }

  /** Puts a layer, such as TLS, over the stream. `cover` may wait for the sender. */
  async addLayer(what: string, cover: (lower: Duplex) => Promise<Duplex>): Promise<void> {
    this.stream.off("readable", this.onStreamEvent).off("end", this.onStreamEvent);
    this.stream = await this.owing(what, cover(this.stream));
    this.follow(this.stream);
  }

  private follow(stream: Duplex): void {
    for (const event of ["readable", "end", "error", "close"]) stream.on(event, this.onStreamEvent);
  }

  /** The next bytes, or undefined at their end. */
  async read(): Promise<Buffer | undefined> {
    for (const { stream } = this; !this.closed && this.bytesAfterStop > 0; ) {
      const chunk = stream.read() as Buffer | null;
      if (chunk !== null) {
        this.bytesThisTick += chunk.length;
        if (this.stopping) this.bytesAfterStop -= chunk.length;
        return chunk;
      }
      // A sender that resets an idle connection has lost nothing.
      const { errored } = stream;
      if (errored !== null && (this.held > 0 || !("syscall" in errored))) throw errored;
      if (stream.readableEnded || stream.destroyed) break;
      await this.owing(this.held > 0 ? "the rest of a frame" : undefined, this.changed.wait());
    }
    return undefined;
  }

  /** The first bytes, which `read` will give again. Undefined if it leaves without a word. */
  async peek(length: number): Promise<Buffer | undefined> {
    let head = Buffer.alloc(0);
    while (head.length < length) {
      const chunk = await this.read();
      if (chunk === undefined) return this.checkEnd();
      head = Buffer.concat([head, chunk]);
      this.hold(head.length);
    }
    this.hold(0);
    this.stream.unshift(head);
    return head;
  }

  checkEnd(): undefined {
    if (this.held > 0 && !this.stopping) throw new Error("it ended in the middle of a frame");
    return undefined;
  }

  async write(bytes: Buffer): Promise<void> {
    let written = false;
    this.stream.write(bytes, () => {
      written = true;
      this.changed.notify();
    });
    // A layer whose socket has gone may never call back.
    while (!written && !this.closed && !this.stream.destroyed)
      await this.owing("it to read its answers", this.changed.wait());
  }

  private async owing<T>(what: string | undefined, event: Promise<T>): Promise<T> {
    this.owed = what;
    const result = await event;
    this.owed = undefined;
    return result;
  }

  hold(bytes: number): void {
    const growth = (this.closed ? 0 : bytes) - this.held;
    this.held += growth;
    this.reception.account(growth);
  }

  /** When the flow can take them, decodes some calls and delivers their events. Resolves once they may be answered. */
  async submit(resends: boolean, decode: () => readonly Call[]): Promise<readonly Answer[]> {
    const { context } = this.reception;
    const busy = { millis: 0, resends };
    this.busy = busy;
    let count = 0;
    let receipts: readonly string[] = [];
    const expectAgain = (): void => {
      for (const key of this.hasGivenUp() ? receipts : []) context.lastCalls?.abandon(key);
    };
    const delivered = await this.inTurn(async () => {
      const decoded = decode();
      if (this.origin.count === 0) this.claimPartition();
      count = decoded.reduce((sum, { events, packed }) => sum + events.length + (packed?.count ?? 0), 0);
      receipts = await this.deliver(decoded, resends);
      // The same call may be next in turn, on the sender's new connection.
      expectAgain();
      // The events are not kept while the sinks are waited for.
      return decoded.map(({ reply, confirm }): Answer => ({ reply, confirm }));
    });
    const answers = delivered ?? [];
    if (answers.length > 0) {
      this.proven = true;
      this.stalled = 0;
      if (resends || answers.some(({ reply, confirm }) => reply ?? confirm)) await context.settled();
    }
    expectAgain();
    if (count > 0 && this.hasGivenUp() && context.lastCalls === undefined) {
      this.notice(
        `left before it was answered; if it sends its last ${plural(count, "event")} again, they count twice`,
      );
    }
    this.busy = undefined;
    return answers;
  }

  /** Resolves to the keys of the calls' receipts, if they have any. */
  private async deliver(calls: readonly Call[], resends: boolean): Promise<string[]> {
    const { host, origin } = this;
    const { context } = this.reception;
    const keys: string[] = [];
    origin.receipt = undefined;
    if (!resends || context.lastCalls === undefined) {
      for (const batch of this.batchesIn(calls)) await context.deliver(batch);
      return keys;
    }
    const isFirst = origin.count === 0;
    for (const [index, call] of calls.entries()) {
      const batches = [...this.batchesIn([call])];
      const caller = { host, origin, connection: `${origin.partition} ${index}`, mayRepeat: call.isPooled || isFirst };
      if (batches.length > 0) keys.push(await deliverOnce(batches, caller, context.lastCalls, context));
    }
    return keys;
  }

  private *batchesIn(calls: readonly Call[]): Generator<EventBatch> {
    yield* batchesOf(
      this.origin,
      calls.length === 1 ? (calls[0] as Call).events : calls.flatMap(({ events }) => events),
    );
    for (const { packed } of calls) yield* packed?.batches(this.origin) ?? [];
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T | undefined> {
    const { admission } = this.reception;
    return new Promise((resolve, reject) => {
      const job = (): Promise<void> => work().then(resolve, reject);
      this.withdraw = (): boolean => {
        const withdrawn = admission.withdraw(job);
        if (withdrawn) resolve(undefined);
        return withdrawn;
      };
      if (this.closed) resolve(undefined);
      else admission.add(job);
    });
  }

  private hasGivenUp(): boolean {
    const { busy, stream } = this;
    return busy?.resends === true && busy.millis >= TIMEOUT_MILLIS && (stream.readableEnded || stream.destroyed);
  }

  /** Time is counted in ticks, so that a flow which was itself held up blames no sender. */
  tick(millis: number): void {
    const hasBacklog = this.bytesThisTick >= BACKLOG_BYTES;
    this.bytesThisTick = 0;
    if (this.busy !== undefined) {
      this.busy.millis += millis;
      // A stream shows that it has ended only when it is read.
      this.stream.read(0);
      // The sender will send this call again, so delivering it now would repeat it.
      if (this.hasGivenUp() && this.withdraw?.()) this.close();
    } else if (this.stopping) {
      if (!hasBacklog) this.waitAfterStop -= millis;
      if (this.waitAfterStop < 0) this.close();
    } else if (this.owed !== undefined) {
      this.stalled += millis;
      const { stallMillis } = this.reception;
      if (this.stalled > stallMillis) this.close(`it stalled; we waited ${roughSeconds(stallMillis)} for ${this.owed}`);
    }
  }

  close(reason?: string): void {
    if (this.closed) return;
    this.closed = true;
    if (reason !== undefined)
      this.reception.context.notice(`closed the connection from ${this.origin.name}: ${reason}`);
    this.withdraw?.();
    this.hold(0);
    this.stream.destroy();
    this.socket.destroy();
    this.changed.notify();
  }
}
