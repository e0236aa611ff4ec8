import { MAX_EVENT_BYTES, mebibytes } from "../../core/limits.js";
import { EventBatch, type Origin } from "../events/batch.js";
import { ByteQueue } from "../framing/byte-queue.js";
import type { Deliver, Framer } from "../framing/framer.js";
import { NEWLINE } from "../framing/line-framer.js";
import { AvscInput } from "./codec.js";
import { Truncated } from "./input.js";

/** Why no record could be taken: more bytes are needed, or these are none. */
type Obstacle = "more" | "damage";

/**
 * Binary records in a file: back to back, or `separated` by a newline after each, as Flume's file sinks write them.
 * If that is null, the first bytes must show it. A record may hold newline bytes, so only decoding it finds its end.
 */
export class RecordFramer implements Framer {
  private readonly queue = new ByteQueue();

  constructor(
    private readonly read: (input: AvscInput) => unknown,
    private separated: boolean | null,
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
    this.separated ??= this.guess(bytes, final);
    if (this.separated === null) return;

    const bounds: number[] = [];
    let start = 0;
    let end: number | Obstacle = "more";
    while (start < bytes.length) {
      end = this.recordEnd(bytes, start, this.separated, final);
      if (end === "damage" && this.separated) end = lineEnd(bytes, start, final);
      if (typeof end !== "number") break;
      bounds.push(start, end);
      start = Math.min(end + Number(this.separated), bytes.length);
    }
    this.queue.drop(start);
    if (bounds.length > 0) await this.deliver(new EventBatch(this.origin, bytes.subarray(0, start), { bounds }));
    if (end === "damage") {
      const expected = `a record of the schema of at most ${mebibytes(MAX_EVENT_BYTES)}`;
      throw new Error(
        `${this.origin.name}: event ${this.origin.count + 1} is not ${expected}, so the next cannot be found`,
      );
    }
  }

  /** A record can begin with the byte of a newline, so both readings are tried on all that has come. */
  private guess(bytes: Buffer, final: boolean): boolean | null {
    const first = this.recordEnd(bytes, 0, false, final);
    if (first === "more" || (first === bytes.length && !final)) return null;
    if (first === "damage" || bytes[first] !== NEWLINE) return false;
    const [withNewlines, without] = [true, false].map((separated) => {
      let at: number | Obstacle = 0;
      while (typeof at === "number" && at < bytes.length) {
        at = this.recordEnd(bytes, at, separated, final);
        if (separated && typeof at === "number") at++;
      }
      return at;
    });
    if (without === "damage" || (without === "more" && typeof withNewlines === "number")) return true;
    if (withNewlines === "damage" || (withNewlines === "more" && typeof without === "number")) return false;
    throw new Error(
      `${this.origin.name}: its records may or may not have newlines between them; set 'record.separator' to 'newline' or 'none'`,
    );
  }

  private recordEnd(bytes: Buffer, start: number, separated: boolean, final: boolean): number | Obstacle {
    const window = bytes.subarray(start, start + MAX_EVENT_BYTES + 1);
    const mayGrow = !final && window.length <= MAX_EVENT_BYTES;
    const input = new AvscInput(window, 0);
    try {
      this.read(input);
    } catch (error) {
      return error instanceof Truncated && mayGrow ? "more" : "damage";
    }
    if (input.pos === 0 || input.pos > MAX_EVENT_BYTES) return "damage";
    if (separated && input.pos === window.length) return mayGrow ? "more" : start + input.pos;
    return !separated || window[input.pos] === NEWLINE ? start + input.pos : "damage";
  }
}

/** The rest of a damaged line is passed on, to be rejected. */
function lineEnd(bytes: Buffer, start: number, final: boolean): number | Obstacle {
  const newline = bytes.indexOf(NEWLINE, start);
  if (newline >= 0 || final) return newline < 0 ? bytes.length : newline;
  return bytes.length - start <= MAX_EVENT_BYTES ? "more" : "damage";
}
