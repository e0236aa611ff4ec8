import type { Socket } from "node:net";
import { causeOf } from "../errors.js";
import type { Origin } from "../events/batch.js";
import { ByteQueue } from "../events/byte-queue.js";
import { CHUNK_BYTES, type Intake } from "../sources/source.js";
import { batchesOf } from "./batches.js";
import type { Call, Peer, Protocol } from "./protocol.js";
import { recognise } from "./recognise.js";

// A Flume 0.9 sender counts an event as delivered once it is in the socket. So at a stop, reading goes on until
// the sender has kept us waiting for a moment, or has sent more than the sockets can have held.
const TICK_MILLIS = 20;
const TICKS_OF_WAITING = 10;
const BYTES_AFTER_STOP = 16 << 20;

export function formatAddress(host: string, port: number): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

/** One sender. Whatever goes wrong here closes this connection and no other. */
export class Connection {
  private readonly origin: Origin;
  private readonly peer: Peer;
  private readonly queue = new ByteQueue();
  private protocol: Protocol | undefined;
  private delivering = false;
  private bytesLeft = Number.POSITIVE_INFINITY;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly socket: Socket,
    private readonly intake: Intake,
  ) {
    const host = socket.remoteAddress ?? "unknown";
    const name = formatAddress(host, socket.remotePort ?? 0);
    this.origin = { name, unit: "event", count: 0 };
    this.peer = { host, notice: (message) => intake.notice(`${name}: ${message}`) };
  }

  async serve(): Promise<void> {
    try {
      for await (const chunk of this.socket as AsyncIterable<Buffer>) {
        this.queue.append(chunk);
        while (await this.answerCalls());
        this.bytesLeft -= chunk.length;
        if (this.bytesLeft < 0) return;
      }
      if (this.queue.length > 0) throw new Error("it ended in the middle of a frame");
    } catch (error) {
      // A sender that resets an idle connection has lost nothing.
      if (this.queue.length > 0 && !this.intake.stop.aborted) {
        this.intake.notice(`closed the connection from ${this.origin.name}: ${causeOf(error)}`);
      }
    } finally {
      clearInterval(this.timer);
      this.socket.destroy();
    }
  }

  windDown(): void {
    let ticks = 0;
    this.bytesLeft = BYTES_AFTER_STOP;
    this.timer = setInterval(() => {
      if (!this.delivering && ++ticks > TICKS_OF_WAITING) this.socket.destroy();
    }, TICK_MILLIS);
  }

  /** Handles about a batch's worth of whole calls, and resolves to whether more may be waiting. */
  private async answerCalls(): Promise<boolean> {
    const calls: Call[] = [];
    try {
      this.protocol ??= recognise(this.queue.view(), this.peer);
      for (let size = 0; size < CHUNK_BYTES; ) {
        const call = this.protocol?.read(this.queue.view());
        if (call === undefined) return false;
        this.queue.drop(call.length);
        calls.push(call);
        for (const { body, attributes } of call.events) size += 1 + body.length + attributes.length;
      }
      return true;
    } finally {
      // The calls before a malformed one are good.
      await this.answer(calls);
    }
  }

  private async answer(calls: readonly Call[]): Promise<void> {
    const events = calls.flatMap((call) => call.events);
    this.delivering = true;
    for (const batch of batchesOf(this.origin, events)) await this.intake.deliver(batch);
    this.delivering = false;
    const replies = calls.flatMap(({ reply }) => reply ?? []);
    if (replies.length > 0) await new Promise((resolve) => this.socket.write(Buffer.concat(replies), resolve));
  }
}
