import { MAX_EVENT_BYTES } from "../limits.js";
import { EventBatch, type Origin } from "./batch.js";
import { ByteQueue } from "./byte-queue.js";
import { type Deliver, type Framer, type Framing, refuseForeignFile } from "./framer.js";

export const NEWLINE = 10;
const BYTE_ORDER_MARK = "\xef\xbb\xbf";

export const lines: Framing = (origin, deliver) => new LineFramer(origin, deliver);

/** Chunks must be no larger than an event may be: then only a line that spans chunks can be too long. */
class LineFramer implements Framer {
  private readonly queue = new ByteQueue();
  private atStart = true;
  private skippingLongLine = false;

  constructor(
    private readonly origin: Origin,
    private readonly deliver: Deliver,
  ) {}

  get held(): number {
    return this.queue.length;
  }

  async push(chunk: Buffer): Promise<void> {
    const firstNewline = chunk.indexOf(NEWLINE);
    const lineRest = firstNewline < 0 ? chunk.length : firstNewline;
    if (!this.skippingLongLine && this.queue.length + lineRest > MAX_EVENT_BYTES) {
      this.queue.append(chunk.subarray(0, lineRest));
      const bytes = this.take(this.queue.length);
      const oversized = firstNewline < 0 ? "cut" : "whole";
      await this.deliver(new EventBatch(this.origin, bytes, { bounds: [0, bytes.length], oversized }));
      this.skippingLongLine = true;
    }
    if (this.skippingLongLine && firstNewline < 0) return;
    const fresh = this.skippingLongLine ? chunk.subarray(firstNewline + 1) : chunk;
    this.skippingLongLine = false;

    const complete = fresh.lastIndexOf(NEWLINE) + 1;
    const held = this.queue.length;
    this.queue.append(fresh);
    if (complete > 0) await this.deliver(new EventBatch(this.origin, this.take(held + complete)));
  }

  async finish(): Promise<void> {
    if (this.queue.length > 0 || this.skippingLongLine) await this.push(Buffer.of(NEWLINE));
  }

  private take(length: number): Buffer {
    const bytes = this.queue.view().subarray(0, length);
    this.queue.drop(length);
    if (!this.atStart) return bytes;
    this.atStart = false;
    refuseForeignFile(this.origin, bytes);
    return bytes.toString("latin1", 0, 3) === BYTE_ORDER_MARK ? bytes.subarray(3) : bytes;
  }
}
