// Flume 1.x's events, left in the bytes of their call. An object for each, as avsc gives, made a flow half as fast.

import { CHUNK_BYTES, MAX_EVENT_BYTES } from "../../../core/limits.js";
import type { Bytes } from "../../../core/values/binary.js";
import { AvroInput } from "../../../formats/avro/input.js";
import { EventBatch, type FlumeEvents, type Origin } from "../../../formats/events/batch.js";
import type { PackedEvents } from "../../../formats/events/batches.js";
import type { Attribute, FlumeEvent } from "../../../formats/events/flume-event.js";
import { eventFromHeaders } from "../../../formats/events/flume-headers.js";

/** Neighbouring events. Each one's headers come just before its body. */
interface Run {
  readonly start: number;
  /** From `start`: where each event begins, and the start and end of each body. */
  readonly heads: number[];
  readonly bounds: number[];
}

export class AvroEvents implements PackedEvents {
  count = 0;
  private readonly runs: Run[] = [];

  /** Checks one event, or an array of them, and notes where each lies. */
  constructor(
    private readonly input: AvroInput,
    isArray: boolean,
    private readonly peerHost: string,
  ) {
    if (!isArray) this.note();
    else for (let left = input.readCount(); left > 0; left = left - 1 || input.readCount()) this.note();
  }

  private note(): void {
    const { input, runs } = this;
    const head = input.pos;
    for (let pairs = input.readCount(); pairs > 0; pairs = input.readCount()) {
      for (let strings = 2 * pairs; strings > 0; strings--) input.passBytes();
    }
    const body = input.passBytes();
    let run = runs[runs.length - 1];
    if (run === undefined || input.pos - run.start > CHUNK_BYTES) {
      run = { start: head, heads: [], bounds: [] };
      runs.push(run);
    }
    run.heads.push(head - run.start);
    run.bounds.push(body - run.start, input.pos - run.start);
    this.count++;
  }

  *batches(origin: Origin): Generator<EventBatch> {
    for (const run of this.runs) {
      const { start, bounds } = run;
      const end = bounds.at(-1) as number;
      const bytes = this.input.buf.subarray(start, start + end);
      const flumeEvents = new LazyEvents(bytes, run, this.peerHost);
      // An event that is larger than a batch is always alone in one.
      const oversized = end - (bounds.at(-2) as number) > MAX_EVENT_BYTES ? "whole" : undefined;
      yield new EventBatch(origin, bytes, { bounds, flumeEvents, oversized });
    }
  }
}

/** Reads an event's headers only if the query asks about it. */
class LazyEvents implements FlumeEvents {
  private readonly input: AvroInput;
  private text: Bytes | undefined;
  private index = -1;
  private event: FlumeEvent | undefined;

  constructor(
    bytes: Buffer,
    private readonly run: Run,
    private readonly peerHost: string,
  ) {
    this.input = new AvroInput(bytes, 0);
  }

  at(index: number): FlumeEvent | undefined {
    if (index === this.index) return this.event;
    const { input } = this;
    const attributes: Attribute[] = [];
    input.restart(this.run.heads[index] as number);
    for (let left = input.readCount(); left > 0; left = left - 1 || input.readCount()) {
      attributes.push({ key: this.readBytes(), value: this.readBytes() });
    }
    this.index = index;
    this.event = eventFromHeaders(attributes, this.readBytes(), this.peerHost);
    return this.event;
  }

  private readBytes(): Bytes {
    this.text ??= this.input.buf.toString("latin1");
    return this.text.slice(this.input.passBytes(), this.input.pos);
  }
}
