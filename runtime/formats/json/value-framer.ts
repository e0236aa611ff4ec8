import { MAX_EVENT_BYTES } from "../../core/limits.js";
import type { Bytes } from "../../core/values/binary.js";
import type { FramingError } from "../events/batch.js";
import { EventBatch, NEWLINE, type Origin } from "../events/batch.js";
import { ByteQueue } from "../framing/byte-queue.js";
import type { Deliver, Framer } from "../framing/framer.js";
import { deliverLines } from "../framing/line-framer.js";
import { Backlog } from "./backlog.js";
import { firstKey, nextItem } from "./next-item.js";
import { BACKSLASH, CLOSE_ARRAY, CLOSE_OBJECT, COLON, COMMA, isSpace, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from "./scan.js";
import { lacksArray, Wrapper } from "./wrapper.js";

/** How deep it remembers whether it is in an array. */
const KNOWN_DEPTH = 64;
/** The most bytes from an object's brace to the bracket of its first value, if that is to be known for a wrapper. */
const LONGEST_OPENING = 256;
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];

const PASSED_DAMAGE: FramingError = {
  problem: "an item of the array is damaged",
  hint: "All from there to the next whole item is rejected as one event.",
};
const NO_NEXT_ITEM: FramingError = {
  problem: "an item of the array is damaged, and nothing shows where the next begins",
  hint: "Any other events on the rest of this line may be dropped with it.",
};

/**
 * Cuts out objects that are not one a line: pretty-printed, side by side, or the items of an array. It follows only
 * brackets and strings, and leaves the checking to the reader, for which all else is cut out too.
 */
export class ValueFramer implements Framer {
  private readonly queue = new ByteQueue();
  private readonly inArray = new Uint8Array(KNOWN_DEPTH);
  private state: "between" | "value" | "string" | "escape" = "between";
  private depth = 0;
  private openArrays = 0;
  /** The last byte outside strings that was not a space. */
  private previous = 0;
  /** The line ends that have been passed since the origin's count, and the line on which the held value begins. */
  private lineCount = 0;
  private line = 0;
  private skipping = false;
  private readonly wrapper: Wrapper | undefined;
  /** The item that is being passed came with no comma before it, or at the very start of a line. */
  private isUnannounced = false;
  private lastByte: number | undefined;
  private readonly warned = new Set<string>();
  private hasMetArray = false;
  private firstKey: Bytes | undefined;
  private readonly backlog = new Backlog({
    cut: (piece) => this.cut(piece, false),
    passDamage: (line) => this.passDamage(line),
  });
  /** How far into its item the last damage was noticed. */
  private damagedAt = 0;
  /** How many of the next bytes have been searched for an item in vain. */
  private hopeless = 0;

  /** `records` is the path to the array of events, if objects wrap them. */
  constructor(
    private readonly origin: Origin,
    private readonly deliver: Deliver,
    records?: string,
  ) {
    this.wrapper = records === undefined ? undefined : new Wrapper(records, (fault) => this.warn(fault));
  }

  get held(): number {
    return this.queue.length + this.backlog.length;
  }

  push(chunk: Buffer): Promise<void> {
    return this.backlog.push(chunk);
  }

  async finish(): Promise<void> {
    await this.backlog.catchUp(true);
    const { name, count, notice } = this.origin;
    const rest =
      this.state === "between" ? "" : `, or the event on line ${count + 1} is damaged; all from there on is dropped`;
    await this.cut(Buffer.alloc(0), true);
    if (this.openArrays > 0) notice?.(`warning: ${name} ends before its array does${rest}`);
    else if (this.wrapper?.depth) notice?.(`warning: ${name} ends before its object does`);
    else if (this.wrapper !== undefined && !this.hasMetArray) this.warn(lacksArray(this.wrapper.path));
  }

  /** Rejects the damaged item that begins the line, and gives its length. With 0, the brackets must show its end. */
  private async passDamage(line: Buffer): Promise<number> {
    const next = nextItem(line, { at: this.damagedAt, depth: this.wrapper?.depth ?? 0, key: this.firstKey });
    this.lastByte = undefined;
    this.previous = next === undefined && this.isUnannounced ? 0 : COMMA;
    if (next === undefined) {
      this.hopeless = line.length;
      if (/\}\s*,\s*\{/.test(line.toString("latin1"))) this.warn(NO_NEXT_ITEM);
      return 0;
    }
    let end = next;
    while (isSpace(line[end - 1]) || line[end - 1] === COMMA) end--;
    this.warn(PASSED_DAMAGE);
    await deliverLines(
      this.deliver,
      new EventBatch(this.origin, line.subarray(0, end), { bounds: [0, end], lines: [1] }),
      0,
    );
    return next;
  }

  /** Once in a file for each kind of problem. */
  private warn({ problem, hint }: FramingError): void {
    const { name, count, notice } = this.origin;
    if (this.warned.size < this.warned.add(problem).size)
      notice?.(`warning: ${name}:${count + this.lineCount + 1}: ${problem}. ${hint}`);
  }

  /** At a damaged item it stops, and gives the bytes from that on. They are valid until the next call. */
  private async cut(chunk: Buffer, final: boolean): Promise<Buffer | undefined> {
    const from = this.queue.length;
    this.queue.append(chunk);
    const bytes = this.queue.view();
    const bounds: number[] = this.state === "between" ? [] : [0];
    const lines: number[] = this.state === "between" ? [] : [this.line];
    const stop = this.scan(bytes, from, bounds, lines);
    this.hopeless = Math.max(0, this.hopeless - (stop - from));
    this.lastByte = chunk.at(-1);
    if (bounds.length > 1) this.firstKey ??= firstKey(bytes, bounds[0] as number);
    if (final && bounds.length % 2 === 1) bounds.push(bytes.length);

    // Only a value that began before this chunk can be too long.
    const firstEnd = bounds[1] ?? stop;
    if (!this.skipping && bounds[0] === 0 && firstEnd > MAX_EVENT_BYTES) await this.reject(bytes, bounds[1]);
    if (this.skipping && bounds.length > 1) {
      bounds.splice(0, 2);
      lines.shift();
      this.skipping = false;
    }

    const isOpen = bounds.length % 2 === 1;
    const heldFrom = isOpen ? (bounds.pop() as number) : bytes.length;
    const passed = isOpen ? (lines.pop() as number) - 1 : this.lineCount;
    const isDamaged = stop < bytes.length;
    if (isDamaged) {
      this.damagedAt = stop - heldFrom;
      this.state = "between";
    }
    this.queue.drop(this.skipping || isDamaged ? bytes.length : heldFrom);
    this.lineCount -= passed;
    this.line = 1;
    await deliverLines(
      this.deliver,
      new EventBatch(this.origin, bytes.subarray(0, heldFrom), { bounds, lines }),
      passed,
    );
    return isDamaged ? bytes.subarray(heldFrom) : undefined;
  }

  private async reject(bytes: Buffer, end: number | undefined): Promise<void> {
    const kept = bytes.subarray(0, end);
    const oversized = end === undefined ? "cut" : "whole";
    this.skipping = true;
    await deliverLines(this.deliver, new EventBatch(this.origin, kept, { bounds: [0, kept.length], oversized }), 0);
    if (this.origin.count > 0 || this.openArrays > 0) return;
    const hint = "If it wraps an array of records, name that, as in 'records' = 'Records'";
    this.origin.notice?.(`${this.origin.name} begins with one very large object. ${hint}`);
  }

  /** Adds the start and the line of each value that begins, and the end of each that ends. Gives where it stopped. */
  private scan(bytes: Buffer, from: number, bounds: number[], lines: number[]): number {
    for (let at = from; at < bytes.length; at++) {
      const byte = bytes[at] as number;
      if (this.wrapper !== undefined && this.openArrays === 0) {
        this.passAround(byte, this.wrapper);
        continue;
      }
      if (this.state === "string" || this.state === "escape") {
        if (this.state === "escape") this.state = "string";
        else if (byte === QUOTE) this.state = "value";
        else if (byte === BACKSLASH) this.state = "escape";
        if (byte !== NEWLINE) continue;
        // No string holds a line end, so this one was cut short.
        this.state = "value";
      }
      const ends = this.state === "value" && this.endsBefore(byte);
      if (this.state === "value" && (ends ? this.depth > 0 : this.isOutOfPlace(byte))) {
        // In an item of several lines, their ends keep the damage from spreading.
        const isOneLine = lines.at(-1) === this.lineCount + 1;
        const isSmall = at - (bounds.at(-1) as number) <= MAX_EVENT_BYTES && !(this.skipping && bounds.length === 1);
        if (this.openArrays === 1 && isOneLine && isSmall && at - from >= this.hopeless) return at;
      }
      if (ends) {
        bounds.push(at);
        this.state = "between";
      }
      if (byte === NEWLINE) this.lineCount++;
      if (isSpace(byte) || (this.state === "between" && this.passesBetween(byte))) continue;
      if (this.state === "between") {
        bounds.push(at);
        lines.push(this.lineCount + 1);
        this.state = "value";
        this.depth = 0;
        const startsLine = (at > 0 ? bytes[at - 1] : this.lastByte) === NEWLINE;
        this.isUnannounced = startsLine || (this.previous !== COMMA && this.previous !== OPEN_ARRAY);
      } else if (byte === OPEN_ARRAY && this.isUnannounced && this.beginsWrapper(bytes, bounds.at(-1) as number, at)) {
        bounds.pop();
        lines.pop();
        this.previous = byte;
        this.state = "between";
        continue;
      }
      this.previous = byte;
      if (byte === QUOTE) this.state = "string";
      else if (byte === OPEN_OBJECT || (byte === OPEN_ARRAY && this.depth > 0))
        this.inArray[this.depth++] = Number(byte === OPEN_ARRAY);
      else if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && this.depth > 0 && --this.depth === 0) {
        bounds.push(at + 1);
        this.state = "between";
      }
    }
    return bytes.length;
  }

  /** The signs of a lost quote or bracket, after which the item's end would be missed. */
  private isOutOfPlace(byte: number): boolean {
    const { depth, previous } = this;
    if (byte === QUOTE)
      return previous !== COLON && previous !== COMMA && previous !== OPEN_OBJECT && previous !== OPEN_ARRAY;
    if (byte === COLON) return depth === 0;
    if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) return this.inArray[depth - 1] === Number(byte === CLOSE_OBJECT);
    return previous === QUOTE && byte !== COMMA && !isSpace(byte);
  }

  private passAround(byte: number, wrapper: Wrapper): void {
    if (wrapper.pass(byte)) {
      this.openArrays = 1;
      this.previous = OPEN_ARRAY;
      this.hasMetArray = true;
    }
    if (byte === NEWLINE) this.lineCount++;
  }

  /** A wrapper that was cut short leaves its array open, so the next wrapper looks like an item of it. */
  private beginsWrapper(bytes: Buffer, start: number, at: number): boolean {
    if (this.wrapper === undefined || this.skipping || at - start > LONGEST_OPENING) return false;
    return this.wrapper.beginsAgain(bytes.toString("latin1", start, at));
  }

  /** An object that opens where none can stand is the next event, after one that was cut short. */
  private endsBefore(byte: number): boolean {
    if (this.depth === 0) return byte === NEWLINE || byte === COMMA || byte === OPEN_OBJECT || byte === CLOSE_ARRAY;
    if (byte !== OPEN_OBJECT || this.depth > KNOWN_DEPTH) return false;
    const { previous } = this;
    return this.inArray[this.depth - 1] ? previous !== COMMA && previous !== OPEN_ARRAY : previous !== COLON;
  }

  private passesBetween(byte: number): boolean {
    if (byte === COMMA) this.previous = byte;
    if (byte === OPEN_ARRAY) this.openArrays++;
    else if (byte === CLOSE_ARRAY && this.openArrays > 0) this.openArrays--;
    else return byte === COMMA || BYTE_ORDER_MARK.includes(byte);
    return true;
  }
}
