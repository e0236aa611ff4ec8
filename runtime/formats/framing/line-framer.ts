import { MAX_EVENT_BYTES } from "../../core/limits.js";
import { EventBatch, NEWLINE, type Origin } from "../events/batch.js";
import { ByteQueue } from "./byte-queue.js";
import type { Deliver, Framer } from "./framer.js";

export { NEWLINE };

const BYTE_ORDER_MARK = Buffer.of(0xef, 0xbb, 0xbf);
/** A writer that has stopped inside a line has more to say, so it is waited for this many times as long. */
const PATIENCE_INSIDE_A_LINE = 10;

/** Makes events of whole lines. Those that it holds are not yet in the origin's count. */
export interface LineStage {
  readonly take: Deliver;
  /** Like a Framer's `waited`. At the end of the input, `millis` is infinite. */
  waited(millis: number): Promise<void>;
  /** Gives what no wait would make it give, since only the end of the input shows that no more of it will come. */
  finish?(): Promise<void>;
  readonly held: number;
}

export function eachLine(take: Deliver): LineStage {
  return { take, waited: async () => {}, held: 0 };
}

/** Delivers events that stand for so many lines, which is not one each. */
export async function deliverLines(deliver: Deliver, events: EventBatch, lineCount: number): Promise<void> {
  const { count } = events.origin;
  if (events.layout.bounds?.length !== 0) await deliver(events);
  events.origin.count = count + lineCount;
}

export class LineFramer implements Framer {
  private readonly queue = new ByteQueue();
  private skippingLongLine = false;

  constructor(
    private readonly origin: Origin,
    private readonly stage: LineStage,
  ) {}

  get held(): number {
    return this.queue.length + this.stage.held;
  }

  async push(chunk: Buffer): Promise<void> {
    for (let at = 0; at < chunk.length; at += MAX_EVENT_BYTES) await this.cut(chunk.subarray(at, at + MAX_EVENT_BYTES));
  }

  waited(millis: number): Promise<void> {
    return this.stage.waited(this.queue.length > 0 ? millis / PATIENCE_INSIDE_A_LINE : millis);
  }

  async finish(): Promise<void> {
    if (this.queue.length > 0 || this.skippingLongLine) await this.cut(Buffer.of(NEWLINE));
    await (this.stage.finish?.() ?? this.stage.waited(Number.POSITIVE_INFINITY));
  }

  /** The chunk is no larger than an event may be, so only a line that spans chunks can be too long. */
  private async cut(chunk: Buffer): Promise<void> {
    const firstNewline = chunk.indexOf(NEWLINE);
    const lineRest = firstNewline < 0 ? chunk.length : firstNewline;
    if (!this.skippingLongLine && this.queue.length + lineRest > MAX_EVENT_BYTES) {
      this.queue.append(chunk.subarray(0, lineRest));
      const bytes = withoutMarks(this.take(this.queue.length));
      const oversized = firstNewline < 0 ? "cut" : "whole";
      await this.stage.take(new EventBatch(this.origin, bytes, { bounds: [0, bytes.length], oversized }));
      this.skippingLongLine = true;
    }
    if (this.skippingLongLine && firstNewline < 0) return;
    const fresh = this.skippingLongLine ? chunk.subarray(firstNewline + 1) : chunk;
    this.skippingLongLine = false;

    const complete = fresh.lastIndexOf(NEWLINE) + 1;
    const held = this.queue.length;
    if (held === 0 && complete === fresh.length && complete > 0) return this.stage.take(this.batchOf(fresh));
    this.queue.append(fresh);
    if (complete > 0) await this.stage.take(this.batchOf(this.take(held + complete)));
  }

  private batchOf(lines: Buffer): EventBatch {
    const events = new EventBatch(this.origin, lines);
    const bytes = events.ascii ? events.bytes : withoutMarks(events.bytes);
    return bytes === events.bytes ? events : new EventBatch(this.origin, bytes);
  }

  private take(length: number): Buffer {
    const bytes = this.queue.view().subarray(0, length);
    this.queue.drop(length);
    return bytes;
  }
}

/** Files that have been joined have a mark at the top of each. */
function withoutMarks(bytes: Buffer): Buffer {
  if (!bytes.includes(BYTE_ORDER_MARK)) return bytes;
  return Buffer.from(bytes.toString("latin1").replace(/(?<![^\n])(?:\xef\xbb\xbf)+/g, ""), "latin1");
}
