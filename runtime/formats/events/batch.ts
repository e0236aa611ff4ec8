import { isAscii } from "node:buffer";
import type { Bytes } from "../../core/values/binary.js";
import { findLineEnds } from "../simd/line-ends.js";
import type { DetectedFormat, TimesSoFar } from "./detected-format.js";
import { type Attribute, type FlumeEvent, findAttribute, INFO, PRIORITIES } from "./flume-event.js";
import type { Receipt } from "./receipt.js";
import type { Segment } from "./segment.js";

export const NEWLINE = 10;
export const CARRIAGE_RETURN = 13;
export const SPACE = 32;
const TAB = 9;
/** What DOS put at the end of a text file. */
const END_MARK = 26;
/** V8 asks the system for fresh memory for each string that is much longer. */
const WINDOW_BYTES = 1 << 15;

/** Where events come from, and how many have come. */
export interface Origin {
  readonly name: string;
  readonly unit: "line" | "event" | "offset";
  /** The attributes of each of the origin's events, if they are not Flume events. */
  readonly attributes?: readonly Attribute[];
  /** When a file was last changed, which gives a year to times that have none. */
  readonly modified?: number | undefined;
  count: number;
  /** Framers start from what this holds, and add to it. */
  readonly detected?: DetectedFormat;
  times?: TimesSoFar;
  /** Whether a reader has yet to find something in these events, and so must see each of them itself. */
  isWatched?: () => boolean;
  /** Hears that a reader keeps something of the current event for a later message. */
  readonly remembered?: () => void;
  /** Tells the user how a file is being read. */
  readonly notice?: (message: string) => void;
  /** The flow's inputs for which its bytes were framed. Events that came whole have none. */
  readonly inputs?: readonly number[];
  /** The origin's name among the parts of its source that each have a watermark of their own. */
  readonly partition?: string;
  /** Each of the origin's events may be from another sender. */
  readonly hasManyHosts?: boolean;
  /** Its events are JSON records, of which a format of text reads the first of these attributes that each has. */
  readonly messageKeys?: readonly Bytes[];
  /** Each batch may begin with the first line of a file that was posted. */
  readonly postsFiles?: boolean;
  /** How many events the sender put in its last call, if that was one call of Flume's. */
  callSize?: number | undefined;
  /** For the call that this batch is a part of, if its sender would repeat that. */
  receipt?: Receipt | undefined;
}

/** What was found wrong with an event while it was being cut out. */
export interface FramingError {
  readonly problem: string;
  readonly hint: string;
  /** What was done with it, if it is not rejected. */
  readonly outcome?: string;
}

/** What a field's text does not show: the row lacks it, the file lacks its column, or it is quoted and so not NULL. */
export const FieldMark = { missing: 1, null: 2, text: 3 } as const;

export interface FlumeEvents {
  at(index: number): FlumeEvent | undefined;
}

export interface BatchLayout {
  /** A start and an end for each event. Without them, events are lines, and the bytes end with a newline. */
  readonly bounds?: readonly number[];
  readonly flumeEvents?: FlumeEvents;
  /** The batch is one event that is past the size limit, or its beginning. */
  readonly oversized?: "whole" | "cut";
  /** The line of the batch on which each event begins, from 1, if they are not one a line; or each one's offset. */
  readonly lines?: readonly number[];
  /** Each event as it came, if the batch holds it in another form. */
  readonly original?: (index: number) => Bytes;
  /** By the event's index. */
  readonly flaws?: ReadonlyMap<number, FramingError>;
  /** A FieldMark at the start of each field that has one. */
  readonly marks?: Uint8Array;
  /** The places of the delimiters that are inside values. */
  readonly hidden?: readonly number[];
  /** The size of events that are held as values, and not as bytes. */
  readonly decodedBytes?: number;
  /** Another thread has read the events, so the scan takes its values and not the bytes. */
  readonly segment?: Segment;
}

/** A run of events in one buffer, with a cursor. Generated code calls `next` and reads between `start` and `end`. */
export class EventBatch {
  /** For reading four bytes at a time. */
  readonly words: DataView;
  readonly ascii: boolean;
  readonly hidden: readonly number[] | undefined;
  start = 0;
  end = 0;
  /** How many events the cursor has reached, blank lines included. */
  count = 0;
  /** The clock when the batch came. */
  arrival = 0;
  /** The batch's events are happening now. */
  live = false;
  /** A later time is ahead of the clock. */
  horizon = Number.POSITIVE_INFINITY;
  /** A line with nothing but spaces and this byte is blank. */
  filler = SPACE;
  /** Hears of each flawed event, while it is the current one. */
  onFramingError: ((flaw: FramingError) => void) | undefined = undefined;
  private nextLine = 0;
  private lineEnds: Int32Array | undefined = undefined;
  /** The text of the bytes from `windowStart` on, as far as it has been made. */
  private window: Bytes = "";
  private windowStart = 0;
  private readonly bounds: readonly number[] | undefined;

  constructor(
    readonly origin: Origin,
    readonly bytes: Buffer,
    readonly layout: BatchLayout = {},
  ) {
    this.words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.ascii = isAscii(bytes);
    this.bounds = layout.bounds;
    this.hidden = layout.hidden;
  }

  /** Made on first use, since many queries need no string. Like the bytes, it must be asked for before the next batch. */
  get text(): Bytes {
    if (this.window.length < this.bytes.length) this.moveWindow(0, this.bytes.length);
    return this.window;
  }

  /** `text.slice`, which makes only the text nearby. */
  slice(start: number, end: number): Bytes {
    if (start < this.windowStart || end > this.windowStart + this.window.length) this.reach(start, end);
    return this.window.slice(start - this.windowStart, end - this.windowStart);
  }

  private reach(start: number, end: number): void {
    if (this.window.length === this.bytes.length) return;
    // A segment's texts are in two places, between which a window would go back and forth.
    if (this.layout.segment !== undefined) {
      this.moveWindow(0, this.bytes.length);
      return;
    }
    // Fields are read in any order, so one of the current event brings all the others.
    const isCurrent = start >= this.start && end <= this.end;
    const from = isCurrent ? this.start : start;
    this.moveWindow(from, Math.max(isCurrent ? this.end : end, from + WINDOW_BYTES));
  }

  private moveWindow(start: number, end: number): void {
    this.window = this.bytes.toString("latin1", start, end);
    this.windowStart = start;
  }

  next(): boolean {
    if (this.bounds !== undefined) return this.nextBounded(this.bounds);
    this.lineEnds ??= findLineEnds(this);
    const { lineEnds } = this;
    while (this.count < lineEnds.length) {
      const start = this.nextLine;
      const newline = lineEnds[this.count++] as number;
      this.nextLine = newline + 1;
      const end = newline > start && this.bytes[newline - 1] === CARRIAGE_RETURN ? newline - 1 : newline;
      const first = this.bytes[start] as number;
      if ((first > SPACE && first !== this.filler) || !isBlank(this.slice(start, end), 0, end - start, this.filler)) {
        this.start = start;
        this.end = end;
        return true;
      }
    }
    return false;
  }

  private nextBounded(bounds: readonly number[]): boolean {
    while (2 * this.count < bounds.length) {
      this.start = bounds[2 * this.count] as number;
      this.end = bounds[2 * this.count + 1] as number;
      const flaw = this.layout.flaws?.get(this.count);
      this.count++;
      if (flaw === undefined) return true;
      this.onFramingError?.(flaw);
      if (flaw.outcome !== undefined) return true;
    }
    return false;
  }

  rewind(): void {
    this.count = 0;
    this.nextLine = 0;
  }

  /** An event's number in its origin, from 1; by default the current one's. */
  position(index: number = this.count - 1): number {
    return this.origin.count + (this.layout.lines?.[index] ?? index + 1);
  }

  /** An event's position, worded for a message. */
  place(index?: number): string {
    const { name, unit } = this.origin;
    return unit === "line" ? `${name}:${this.position(index)}` : `${name}, ${unit} ${this.position(index)}`;
  }

  body(): Bytes {
    return this.slice(this.start, this.end);
  }

  /** The current event as it came. */
  original(): Bytes {
    return this.layout.original?.(this.count - 1) ?? this.body();
  }

  /** Makes a batch of the same events with other bytes. */
  reshaped(bytes: Buffer, layout: BatchLayout): EventBatch {
    const events = new EventBatch(this.origin, bytes, { ...this.layout, ...layout });
    events.arrival = this.arrival;
    events.live = this.live;
    events.horizon = this.horizon;
    return events;
  }

  /** For a batch that has bounds. */
  originalAt(index: number): Bytes {
    return this.layout.original?.(index) ?? this.text.slice(this.bounds?.[2 * index], this.bounds?.[2 * index + 1]);
  }

  flumeEvent(): FlumeEvent | undefined {
    return this.layout.flumeEvents?.at(this.count - 1);
  }

  host(): string {
    return this.flumeEvent()?.host ?? "localhost";
  }

  priorityLevel(): number {
    return this.flumeEvent()?.priority ?? INFO;
  }

  priority(): string {
    return PRIORITIES[this.priorityLevel()] as string;
  }

  attribute(key: Bytes): Bytes | null {
    const { attributes } = this.flumeEvent() ?? this.origin;
    return attributes === undefined ? null : findAttribute(attributes, key);
  }
}

export function isBlank(text: Bytes, start: number, end: number, filler: number = SPACE): boolean {
  for (let at = start; at < end; at++) {
    const byte = text.charCodeAt(at);
    if (byte !== filler && byte !== SPACE && byte !== TAB && byte !== CARRIAGE_RETURN && byte !== END_MARK)
      return false;
  }
  return true;
}

/** Takes every event of a batch through the query. */
export type Scan = (events: EventBatch) => void;
