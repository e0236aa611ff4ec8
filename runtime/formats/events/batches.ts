import { CHUNK_BYTES, MAX_EVENT_BYTES } from "../../core/limits.js";
import { EventBatch, type Origin } from "./batch.js";
import type { FlumeEvent } from "./flume-event.js";

/** Events that are already laid out, and so need no object each. */
export interface PackedEvents {
  readonly count: number;
  batches(origin: Origin): Iterable<EventBatch>;
}

/** Lays events' bodies side by side, so that generated code reads them as it reads a file's lines. */
export function* batchesOf(
  origin: Origin,
  events: readonly FlumeEvent[],
  mostBytes: number = MAX_EVENT_BYTES,
): Generator<EventBatch> {
  let pending: FlumeEvent[] = [];
  let size = 0;
  for (const event of events) {
    if (pending.length > 0 && size + event.body.length > CHUNK_BYTES) {
      yield batchOf(origin, pending, mostBytes);
      pending = [];
      size = 0;
    }
    pending.push(event);
    size += event.body.length + 1;
  }
  if (pending.length > 0) yield batchOf(origin, pending, mostBytes);
}

function batchOf(origin: Origin, flumeEvents: readonly FlumeEvent[], mostBytes: number): EventBatch {
  const bounds: number[] = [];
  let text = "";
  for (const { body } of flumeEvents) {
    bounds.push(text.length, text.length + body.length);
    text += body;
  }
  // An event that is larger than a batch is always alone in one.
  const oversized = text.length > mostBytes ? "whole" : undefined;
  return new EventBatch(origin, Buffer.from(text, "latin1"), { bounds, flumeEvents, oversized });
}
