// A shipper's records become JSON objects, so that the `json` format reads their fields as columns.

import { causeOf } from "../../../core/errors.js";
import { CHUNK_BYTES, MAX_EVENT_BYTES, MAX_FRAME_BYTES, MAX_FRAME_ITEMS, mebibytes } from "../../../core/limits.js";
import { plural } from "../../../core/printable.js";
import type { Bytes } from "../../../core/values/binary.js";
import { timestampToIso } from "../../../core/values/timestamp.js";
import type { FlumeEvents, Origin } from "../../../formats/events/batch.js";
import { EventBatch } from "../../../formats/events/batch.js";
import type { PackedEvents } from "../../../formats/events/batches.js";
import type { Attribute, FlumeEvent } from "../../../formats/events/flume-event.js";
import { INFO } from "../../../formats/events/flume-event.js";
import { partsOf, textOf } from "../../../formats/json/parts.js";
import { NULL } from "../../../formats/json/scan.js";
import { BadCall, isTooLarge, tooLarge } from "./errors.js";

/** Each record repeats its call's tag or resource, so the size of the call does not bound that of its records. */
const MAX_EXPANDED_BYTES = 4 * MAX_FRAME_BYTES;
/** How deep the lists and maps of a record may nest. */
export const MAX_RECORD_DEPTH = 100;

const MOST_SKIPPED = 10_000;

const NEEDS_ESCAPE = /[^ !#-[\]-\xff]/;

/** JSON needs no escape for the bytes of UTF-8, so they pass as they are, well-formed or not. */
export function jsonString(text: Bytes): Bytes {
  return NEEDS_ESCAPE.test(text) ? JSON.stringify(text) : `"${text}"`;
}

export function jsonNumber(value: number): Bytes {
  return Number.isFinite(value) ? String(value) : `"${value}"`;
}

export interface RecordTime {
  readonly seconds: number;
  readonly nanos: number;
}

let lastSecond = { seconds: Number.NaN, text: "" };

export function jsonTime(time: RecordTime | undefined): Bytes {
  if (time === undefined) return "null";
  const { seconds, nanos } = time;
  if (seconds !== lastSecond.seconds) lastSecond = { seconds, text: timestampToIso(seconds * 1000).slice(0, -4) };
  return `"${lastSecond.text}${String(1e9 + nanos).slice(1)}Z"`;
}

/** What the records of one tag or resource have in common. */
export interface RecordSender {
  readonly host: string;
  readonly attributes: readonly Attribute[];
}

export interface ShippedRecord {
  readonly json: Bytes;
  readonly time: RecordTime | undefined;
  readonly sender: RecordSender;
  readonly priority?: number;
}

/** It holds no text: a string that was joined from many pieces takes many times their size. */
class RecordEvent implements FlumeEvent {
  readonly timestamp: number | null;
  readonly nanos: number;
  readonly host: string;
  readonly priority: number;
  private readonly sender: RecordSender;
  private readonly end: number;

  constructor(
    { json, time, sender, priority = INFO }: ShippedRecord,
    private readonly bytes: Buffer,
    private readonly start: number,
  ) {
    this.timestamp = time === undefined ? null : time.seconds * 1000 + Math.floor(time.nanos / 1e6);
    this.nanos = time === undefined ? 0 : time.nanos % 1e6;
    this.host = sender.host;
    this.priority = priority;
    this.sender = sender;
    this.end = start + json.length;
  }

  get body(): Bytes {
    return this.bytes.toString("latin1", this.start, this.end);
  }

  /** Events are compared as JSON, to tell a call that is sent again from a new one. */
  toJSON(): Bytes {
    return this.body;
  }

  /** The sender's, and the record's members as text, the last first since that one counts. Few queries ask. */
  get attributes(): readonly Attribute[] {
    if (lastAsked?.event === this) return lastAsked.attributes;
    const { body, start: offset } = this;
    const attributes = [...this.sender.attributes];
    for (const { key, start, end } of partsOf(this.bytes, offset, this.end).reverse()) {
      const value = this.bytes[start] === NULL ? undefined : textOf(body.slice(start - offset, end - offset));
      if (key !== undefined && value !== undefined) attributes.push({ key, value });
    }
    lastAsked = { event: this, attributes };
    return attributes;
  }
}

/** A query may ask for several attributes of one event, and a call's events together would hold too many. */
let lastAsked: { readonly event: RecordEvent; readonly attributes: readonly Attribute[] } | undefined;

/** The records of one batch. */
interface Run {
  readonly bytes: Buffer;
  readonly bounds: number[];
  readonly events: RecordEvent[];
}

/** The records of one call, within the limits of one. */
export class Records implements PackedEvents {
  /** How many are past the limit of an event, for which the flow will reject them. */
  oversized = 0;
  /** How many could not be read, and why the first could not. */
  skipped = 0;
  problem: string | undefined;
  /** Their bytes, as JSON. */
  size = 0;
  count = 0;
  private readonly runs: Run[] = [];

  /** `messageKeys` are the members that may hold a record's line of text. */
  constructor(private readonly messageKeys: readonly Bytes[]) {}

  add(record: ShippedRecord): void {
    const { length } = record.json;
    this.size += length;
    if (++this.count > MAX_FRAME_ITEMS) throw tooLarge(`it holds over ${MAX_FRAME_ITEMS} records`);
    if (this.size > MAX_EXPANDED_BYTES)
      throw tooLarge(`its records, as JSON, take over ${mebibytes(MAX_EXPANDED_BYTES)}`);
    if (length > MAX_EVENT_BYTES) this.oversized++;
    const { bytes, bounds, events } = this.runFor(length);
    const start = bounds.at(-1) ?? 0;
    bytes.write(record.json, start, "latin1");
    bounds.push(start, start + length);
    events.push(new RecordEvent(record, bytes, start));
  }

  /** A record that is larger than a batch is alone in one. */
  private runFor(length: number): Run {
    const last = this.runs.at(-1);
    if (last !== undefined && (last.bounds.at(-1) as number) + length <= last.bytes.length) return last;
    const run = { bytes: Buffer.allocUnsafe(Math.max(length, CHUNK_BYTES)), bounds: [], events: [] };
    this.runs.push(run);
    return run;
  }

  /** A record that cannot be read costs only itself, unless it shows that the whole call is too large. */
  skip(error: unknown): void {
    if (isTooLarge(error)) throw error;
    this.problem ??= causeOf(error);
    // Each has cost an exception, which takes far longer than a record does.
    if (++this.skipped > MOST_SKIPPED)
      throw new BadCall(`over ${MOST_SKIPPED} of its records cannot be read: ${this.problem}`);
  }

  /** What to say of the records that were skipped, if any were. */
  get warning(): string | undefined {
    return this.problem && `skipped ${plural(this.skipped, "record")} that cannot be read: ${this.problem}`;
  }

  *batches(origin: Origin): Generator<EventBatch> {
    Object.assign(origin, { messageKeys: this.messageKeys });
    for (const { bytes, bounds, events } of this.runs) {
      const oversized = bytes.length > MAX_EVENT_BYTES ? "whole" : undefined;
      // The bytes hold all that a record says, so a receipt need not hash its attributes too, as it would an array's.
      const flumeEvents: FlumeEvents = { at: (index) => events[index] };
      yield new EventBatch(origin, bytes.subarray(0, bounds.at(-1)), { bounds, flumeEvents, oversized });
    }
  }
}
