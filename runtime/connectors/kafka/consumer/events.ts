// From batches of records to batches of events. The bodies stay where they are, and the rest is read on demand.

import { CENTURY, isInCentury } from "../../../core/calendar/epoch.js";
import { CHUNK_BYTES, MAX_EVENT_BYTES } from "../../../core/limits.js";
import { AvroInput } from "../../../formats/avro/input.js";
import { EventBatch, type FlumeEvents, type Origin } from "../../../formats/events/batch.js";
import { type Attribute, type FlumeEvent, findAttribute } from "../../../formats/events/flume-event.js";
import { eventFromHeaders } from "../../../formats/events/flume-headers.js";
import { type RecordBatch, recordsOf, timeIn } from "../wire/batches.js";
import { bodyInEnvelope, passNullable, readHeaders, readNullable } from "../wire/records.js";

export interface PartitionOrigin extends Origin {
  readonly topic: string;
  readonly partition: string;
}

/** Whether values are in Flume's envelope: all of them, none, or those that prove to be. */
export type Envelopes = boolean | "some";

export interface Piece {
  readonly events: EventBatch;
  /** The offset after it. */
  readonly next: number;
}

/** Neighbouring records. Places are from `start`. */
interface Run {
  readonly start: number;
  readonly end: number;
  readonly keys: readonly number[];
  readonly bounds: readonly number[];
  readonly offsets: readonly number[];
  readonly times: readonly number[];
  readonly flaws: ReadonlyMap<number, typeof NO_ENVELOPE>;
}

/** Makes runs in arrays that it uses again, since growing new ones for each was most of a reader's garbage. */
class Runs {
  private finished: Run[] = [];
  private start = 0;
  private end = 0;
  private count = 0;
  private readonly keys: number[] = [];
  private readonly bounds: number[] = [];
  private readonly offsets: number[] = [];
  private readonly times: number[] = [];
  private flaws = new Map<number, typeof NO_ENVELOPE>();

  clear(): void {
    this.finished = [];
    this.begin(0);
  }

  /** The record between these places comes next. */
  open(start: number, end: number): void {
    if (this.count > 0 && end - this.start > CHUNK_BYTES) {
      this.finish();
      this.begin(start);
    }
    this.end = end;
  }

  lacksEnvelope(): void {
    this.flaws.set(this.count, NO_ENVELOPE);
  }

  add(key: number, bodyStart: number, bodyEnd: number, offset: number, time: number): void {
    const { start } = this;
    const index = this.count++;
    this.keys[index] = key - start;
    this.bounds[2 * index] = bodyStart - start;
    this.bounds[2 * index + 1] = bodyEnd - start;
    this.offsets[index] = offset;
    this.times[index] = time;
  }

  /** At least one, which may be empty. */
  take(): Run[] {
    this.finish();
    return this.finished;
  }

  private begin(start: number): void {
    this.start = this.end = start;
    this.count = 0;
    this.flaws = new Map();
  }

  private finish(): void {
    const { start, end, count, flaws } = this;
    this.finished.push({
      start,
      end,
      keys: this.keys.slice(0, count),
      bounds: this.bounds.slice(0, 2 * count),
      offsets: this.offsets.slice(0, count),
      times: this.times.slice(0, count),
      flaws,
    });
  }
}

const RUNS = new Runs();

const NO_ENVELOPE = {
  problem: "it is not in Flume's envelope of headers and a body",
  hint: "Leave out envelope=true, or set parseAsFlumeEvent = true on the agent's Kafka channel.",
};

/**
 * Takes batches from the front of the queue, at least one, and gives their events from offset `from` on.
 * A batch that cannot be read is an error only once all before it have been taken.
 */
export function takePieces(queue: RecordBatch[], from: number, origin: PartitionOrigin, envelopes: Envelopes): Piece[] {
  const sections: Buffer[] = [];
  let size = 0;
  for (const batch of queue) {
    try {
      size += (sections[sections.push(batch.count === 0 ? Buffer.alloc(0) : recordsOf(batch)) - 1] as Buffer).length;
    } catch (error) {
      if (sections.length === 0) throw error;
      break;
    }
    if (size >= CHUNK_BYTES) break;
  }
  const batches = queue.splice(0, sections.length);
  const input = new AvroInput(sections.length === 1 ? (sections[0] as Buffer) : Buffer.concat(sections, size), 0);
  RUNS.clear();
  for (const [index, batch] of batches.entries()) {
    const end = input.pos + (sections[index] as Buffer).length;
    for (let left = batch.count; left > 0; left--) noteRecord(input, batch, from, envelopes, RUNS);
    if (input.pos !== end) throw new Error(`the records at offset ${batch.firstOffset} are damaged`);
  }
  const runs = RUNS.take();
  return runs.map((run, index) => ({
    events: eventsOf(input.buf.subarray(run.start, run.end), run, origin),
    next: runs[index + 1]?.offsets[0] ?? (batches.at(-1) as RecordBatch).nextOffset,
  }));
}

function noteRecord(input: AvroInput, batch: RecordBatch, from: number, envelopes: Envelopes, runs: Runs): void {
  const start = input.passBytes();
  const end = input.pos;
  input.pos = start + 1;
  const time = timeIn(batch, input.readLong());
  const offset = batch.firstOffset + input.readLong();
  const key = input.pos;
  passNullable(input);
  const length = passNullable(input);
  const valueEnd = input.pos;
  if (valueEnd > end) throw new Error(`the record at offset ${offset} is damaged`);
  // A null value deletes its key from a compacted topic, and is no event.
  if (offset >= from && length >= 0) {
    runs.open(start, end);
    input.pos = valueEnd - length;
    const body = envelopes === false ? undefined : bodyInEnvelope(input, valueEnd);
    if (body === undefined && envelopes === true) runs.lacksEnvelope();
    runs.add(key, body ?? valueEnd - length, valueEnd, offset, time);
  }
  input.pos = end;
}

function eventsOf(bytes: Buffer, run: Run, origin: PartitionOrigin): EventBatch {
  const { bounds, offsets, flaws } = run;
  // An event that is larger than a batch is always alone in one.
  const oversized = (bounds[1] ?? 0) - (bounds[0] ?? 0) > MAX_EVENT_BYTES ? "whole" : undefined;
  const flumeEvents = new LazyEvents(new AvroInput(bytes, 0), run, origin);
  return new EventBatch(origin, bytes, {
    bounds,
    lines: offsets,
    flumeEvents,
    oversized,
    ...(flaws.size > 0 && { flaws }),
  });
}

class LazyEvents implements FlumeEvents {
  private index = -1;
  private event: FlumeEvent | undefined;

  constructor(
    private readonly input: AvroInput,
    private readonly run: Run,
    private readonly origin: PartitionOrigin,
  ) {}

  at(index: number): FlumeEvent | undefined {
    if (index !== this.index) this.event = this.read(index);
    this.index = index;
    return this.event;
  }

  private read(index: number): FlumeEvent {
    const { input, run, origin } = this;
    const [start, end] = [run.bounds[2 * index] as number, run.bounds[2 * index + 1] as number];
    const attributes: Attribute[] = [];
    input.restart(run.keys[index] as number);
    const key = readNullable(input);
    input.readLong();
    for (let pairs = input.pos < start ? input.readLong() : 0; pairs > 0; pairs = input.readLong()) {
      for (const header of readHeaders(input, pairs)) attributes.push(header);
    }
    input.pos = end;
    for (const header of readHeaders(input, input.readLong())) attributes.push(header);
    // Flume's Kafka source adds the same.
    const place = { key, topic: origin.topic, partition: origin.partition, offset: `${run.offsets[index]}` };
    for (const name in place) {
      const value = place[name as keyof typeof place];
      if (value !== null && findAttribute(attributes, name) === null) attributes.push({ key: name, value });
    }
    const event = eventFromHeaders(attributes, input.buf.toString("latin1", start, end), "localhost");
    const time = run.times[index] as number;
    return isEventTime(event.timestamp) || time < 0 ? event : { ...event, timestamp: time };
  }
}

/** Flume and flows write milliseconds in the `timestamp` header. Other producers write anything under that name. */
function isEventTime(header: FlumeEvent["timestamp"]): boolean {
  return typeof header === "number" && header < 1000 * CENTURY.to && !isInCentury(header);
}
