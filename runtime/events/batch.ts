import { isAscii } from "node:buffer";
import type { Bytes } from "../values/binary.js";
import { type Attribute, type FlumeEvent, findAttribute, INFO, PRIORITIES } from "./flume-event.js";

const CARRIAGE_RETURN = 13;

/** Where events come from, and how many have come. */
export interface Origin {
  readonly name: string;
  readonly unit: "line" | "event";
  /** Those of each of its events, if they are not Flume's. */
  readonly attributes?: readonly Attribute[];
  /** When a file was last changed, which gives a year to times that have none. */
  readonly modified?: number | undefined;
  count: number;
}

export interface FlumeEvents {
  at(index: number): FlumeEvent | undefined;
}

export interface BatchLayout {
  /** A start and an end for each event. Without them, events are lines, and the bytes end with a newline. */
  readonly bounds?: readonly number[];
  readonly flumeEvents?: FlumeEvents;
  /** The batch is one event that is past the size limit, or its beginning. */
  readonly oversized?: "whole" | "cut";
}

/** A run of events in one buffer, with a cursor. Generated code calls `next` and reads between `start` and `end`. */
export class EventBatch {
  readonly text: Bytes;
  readonly ascii: boolean;
  start = 0;
  end = 0;
  /** How many events the cursor has reached, blank lines included. */
  count = 0;
  /** The clock when the batch came. */
  arrival = 0;
  /** Events later than this come from a wrong clock. */
  horizon = Number.POSITIVE_INFINITY;
  private nextLine = 0;
  private readonly bounds: readonly number[] | undefined;

  constructor(
    readonly origin: Origin,
    readonly bytes: Buffer,
    readonly layout: BatchLayout = {},
  ) {
    this.text = bytes.toString("latin1");
    this.ascii = isAscii(bytes);
    this.bounds = layout.bounds;
  }

  next(): boolean {
    if (this.bounds !== undefined) return this.nextBounded(this.bounds);
    for (;;) {
      const start = this.nextLine;
      const newline = this.text.indexOf("\n", start);
      if (newline < 0) return false;
      this.nextLine = newline + 1;
      this.count++;
      const end = newline > start && this.bytes[newline - 1] === CARRIAGE_RETURN ? newline - 1 : newline;
      if (end > start) {
        this.start = start;
        this.end = end;
        return true;
      }
    }
  }

  private nextBounded(bounds: readonly number[]): boolean {
    if (2 * this.count === bounds.length) return false;
    this.start = bounds[2 * this.count] as number;
    this.end = bounds[2 * this.count + 1] as number;
    this.count++;
    return true;
  }

  rewind(): void {
    this.count = 0;
    this.nextLine = 0;
  }

  /** The current event's number in its origin, from 1. */
  position(): number {
    return this.origin.count + this.count;
  }

  body(): Bytes {
    return this.text.slice(this.start, this.end);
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
