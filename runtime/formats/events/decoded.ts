// Events as rows of numbers in a Segment. One thread decodes and filters them, and the main one feeds them to the query's steps.
// A row begins with its event's line. NULL is NaN, and a text is its start and its end among the segment's bytes.

import type { Timestamp } from "../../core/values/timestamp.js";
import { millisOf, nanosOf, timestampOf } from "../../core/values/timestamp.js";
import type { EventBatch } from "./batch.js";
import { InPlace } from "./in-place.js";
import type { Segment } from "./segment.js";

const NO_TEXT = -1;
/** A text that is empty or not ASCII has its start counted down from this. */
const UTF8_BASE = -2;

export class EventEncoder {
  /** Where in the segment the current batch's bytes are. */
  private base = 0;
  private batch: Buffer | undefined;

  constructor(
    private readonly segment: Segment,
    private readonly width: number,
  ) {}

  /** Each segment has its own. */
  get values(): Float64Array {
    return this.segment.values;
  }

  /** Begins the current event's row, and gives its place. */
  add(events: EventBatch): number {
    const { segment } = this;
    const at = segment.count;
    segment.values[at] = events.count;
    segment.count = at + this.width;
    return at;
  }

  whole(value: number | bigint | null): number {
    if (typeof value !== "bigint") return value ?? Number.NaN;
    return Number.isSafeInteger(Number(value)) ? Number(value) : this.refuse();
  }

  /** NaN is a value here, so the second place says whether there is one. */
  real(at: number, value: number | null): void {
    this.values[at] = value ?? 0;
    this.values[at + 1] = value === null ? 0 : 1;
  }

  time(at: number, value: Timestamp | null): void {
    this.values[at] = value === null ? Number.NaN : millisOf(value);
    this.values[at + 1] = value === null ? 0 : nanosOf(value);
  }

  text(at: number, events: EventBatch, text: InPlace | string | null): void {
    const { values, segment } = this;
    if (text === null) {
      values[at] = NO_TEXT;
    } else if (typeof text !== "string" && text.bytes === events.bytes) {
      if (events.bytes !== this.batch) this.place(events.bytes);
      values[at] = this.base + text.start;
      values[at + 1] = this.base + text.end;
    } else {
      const [own, start] = [text.toString(), segment.used];
      const length = this.hasRoom(3 * own.length) ? segment.bytes.write(own, start) : 0;
      const isAscii = length === own.length && length > 0;
      if (!isAscii && !own.isWellFormed()) this.refuse();
      values[at] = isAscii ? start : UTF8_BASE - start;
      values[at + 1] = segment.used = start + length;
    }
  }

  /** A batch is the segment's own lines, unless its framer has written them again. */
  private place(batch: Buffer): void {
    const { segment } = this;
    this.batch = batch;
    this.base = batch.buffer === segment.bytes.buffer ? batch.byteOffset - segment.bytes.byteOffset : segment.used;
    if (batch.buffer !== segment.bytes.buffer && this.hasRoom(batch.length))
      segment.used += batch.copy(segment.bytes, segment.used);
  }

  private hasRoom(length: number): boolean {
    return this.segment.used + length <= this.segment.bytes.length || this.refuse() > 0;
  }

  /** Leaves the segment to the main thread. */
  private refuse(): number {
    this.segment.used = Number.POSITIVE_INFINITY;
    return 0;
  }
}

export class EventDecoder {
  values: Float64Array = new Float64Array(0);
  /** The place of the current row. */
  at = 0;
  private events: EventBatch | undefined;
  private end = 0;

  /** Goes on where it was, if it is given the same batch again. */
  next(events: EventBatch, width: number): boolean {
    if (events === this.events) this.at += width;
    else this.begin(events);
    if (this.at >= this.end) return false;
    events.count = (this.values[this.at] as number) | 0;
    return true;
  }

  private begin(events: EventBatch): void {
    const { values, count } = events.layout.segment as Segment;
    this.events = events;
    this.values = values;
    this.end = count;
    this.at = 0;
  }

  /** For INT, BIGINT and DATE. A small one is given as V8's own kind of integer, so that the arrays that hold it stay so. */
  whole(place: number): number | null {
    const value = this.values[this.at + place] as number;
    return (value | 0) === value ? value | 0 : Number.isNaN(value) ? null : value;
  }

  number(place: number): number {
    return this.values[this.at + place] as number;
  }

  flag(place: number): boolean | null {
    const value = this.values[this.at + place] as number;
    return Number.isNaN(value) ? null : value === 1;
  }

  units(place: number): bigint | null {
    const value = this.whole(place);
    return value === null ? null : BigInt(value);
  }

  real(place: number): number | null {
    return this.values[this.at + place + 1] === 0 ? null : this.number(place);
  }

  time(place: number): Timestamp | null {
    const millis = this.number(place);
    return Number.isNaN(millis) ? null : timestampOf(millis, this.number(place + 1));
  }
}

/** One column's texts. */
export class DecodedText {
  private place: InPlace | undefined;

  constructor(
    private readonly rows: EventDecoder,
    private readonly offset: number,
  ) {}

  inPlace(events: EventBatch): InPlace | string | null {
    const { rows, offset } = this;
    const [start, end] = [rows.number(offset) | 0, rows.number(offset + 1) | 0];
    if (start < 0) return start === NO_TEXT ? null : events.bytes.toString("utf8", UTF8_BASE - start, end);
    this.place ??= new InPlace(events);
    return this.place.moveTo(events, start, end);
  }
}
