import { EventBatch, type Origin } from "../../events/batch.js";
import { ByteQueue } from "../../events/byte-queue.js";
import { type Deliver, type Framer, type Framing, refuseForeignFile } from "../../events/framer.js";
import { NEWLINE } from "../../events/line-framer.js";
import { MAX_EVENT_BYTES, mebibytes } from "../../limits.js";
import { AvroInput, avroReader, Truncated } from "./codec.js";

/** Binary records in a file: back to back, or each followed by a newline, as Flume's file sinks write them. */
export function avroFraming(wireSchema: unknown): Framing {
  return (origin, deliver) =>
    new RecordFramer(avroReader(wireSchema), Object.assign(origin, { unit: "event" }), deliver);
}

/** A record may hold newline bytes, so only decoding it finds its end. */
class RecordFramer implements Framer {
  private readonly queue = new ByteQueue();
  /** Settled by what follows the first record. */
  private separated: boolean | undefined;

  constructor(
    private readonly read: (input: AvroInput) => unknown,
    private readonly origin: Origin,
    private readonly deliver: Deliver,
  ) {}

  get held(): number {
    return this.queue.length;
  }

  push(chunk: Buffer): Promise<void> {
    this.queue.append(chunk);
    return this.cut(false);
  }

  finish(): Promise<void> {
    return this.cut(true);
  }

  private async cut(final: boolean): Promise<void> {
    const bytes = this.queue.view();
    if (this.separated === undefined && bytes.toString("latin1", 0, 3) === "Obj") refuseForeignFile(this.origin, bytes);
    const bounds: number[] = [];
    let start = 0;
    let end: number | "more" | "lost" = "more";
    while (start < bytes.length) {
      end = this.eventEnd(bytes, start, final);
      if (typeof end !== "number") break;
      bounds.push(start, end);
      start = Math.min(end + Number(this.separated), bytes.length);
    }
    this.queue.drop(start);
    if (bounds.length > 0) await this.deliver(new EventBatch(this.origin, bytes.subarray(0, start), { bounds }));
    if (end === "lost") {
      const expected = `a record of the schema of at most ${mebibytes(MAX_EVENT_BYTES)}`;
      throw new Error(
        `${this.origin.name}: event ${this.origin.count + 1} is not ${expected}, so the next cannot be found`,
      );
    }
  }

  private eventEnd(bytes: Buffer, start: number, final: boolean): number | "more" | "lost" {
    const window = bytes.subarray(start, start + MAX_EVENT_BYTES + 1);
    const mayGrow = !final && window.length <= MAX_EVENT_BYTES;
    const input = new AvroInput(window, 0);
    try {
      this.read(input);
      const last = input.pos === window.length;
      if (last && mayGrow && this.separated !== false) return "more";
      this.separated ??= window[input.pos] === NEWLINE;
      const endsWell = !this.separated || last || window[input.pos] === NEWLINE;
      if (endsWell && input.pos > 0 && input.pos <= MAX_EVENT_BYTES) return start + input.pos;
    } catch (error) {
      if (error instanceof Truncated && mayGrow) return "more";
    }
    if (!this.separated) return "lost";
    // The rest of the line is passed on, to be rejected.
    const newline = window.indexOf(NEWLINE);
    if (newline >= 0) return start + newline;
    if (mayGrow) return "more";
    return final ? bytes.length : "lost";
  }
}
