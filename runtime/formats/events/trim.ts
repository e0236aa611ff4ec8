// Senders put bytes around an event that are no part of it.
import { CARRIAGE_RETURN, type EventBatch, NEWLINE } from "./batch.js";

/** A zero byte, and the id of a schema in Confluent's registry. */
export const CONFLUENT_HEADER_BYTES = 5;

export function mayHaveConfluentHeader(bytes: Buffer, start: number, end: number): boolean {
  return end - start >= CONFLUENT_HEADER_BYTES && bytes[start] === 0;
}

/** Takes one LF or CRLF off the end of each event, as a file's lines lose theirs. */
export function withoutLineEnds(events: EventBatch): EventBatch {
  const { bytes, layout } = events;
  const { bounds = [] } = layout;
  let trimmed: number[] | undefined;
  for (let at = 0; at < bounds.length; at += 2) {
    const [start, end] = [bounds[at] as number, bounds[at + 1] as number];
    if (end === start || bytes[end - 1] !== NEWLINE) continue;
    trimmed ??= [...bounds];
    trimmed[at + 1] = end - (end - start > 1 && bytes[end - 2] === CARRIAGE_RETURN ? 2 : 1);
  }
  return withBounds(events, trimmed);
}

/** For a format whose events cannot begin with a zero byte. */
export function withoutConfluentHeaders(events: EventBatch): EventBatch {
  const { bounds = [] } = events.layout;
  let trimmed: number[] | undefined;
  for (let at = 0; at < bounds.length; at += 2) {
    const start = bounds[at] as number;
    if (!mayHaveConfluentHeader(events.bytes, start, bounds[at + 1] as number)) continue;
    trimmed ??= [...bounds];
    trimmed[at] = start + CONFLUENT_HEADER_BYTES;
  }
  return withBounds(events, trimmed);
}

function withBounds(events: EventBatch, bounds: readonly number[] | undefined): EventBatch {
  if (bounds === undefined) return events;
  return events.reshaped(events.bytes, { bounds, original: (index) => events.originalAt(index) });
}
