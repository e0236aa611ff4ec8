import type { EventBatch } from "../events/batch.js";
import { PRIORITIES } from "../events/flume-event.js";
import { decodeUtf8, showBytes } from "../values/binary.js";
import { timestampToIso } from "../values/timestamp.js";
import type { DerivedRow } from "./bad-values.js";

/** A row that a window or a join made is no event, so only its origin and time can be kept. */
export function derivedRejectLine({ operator, time }: DerivedRow, reason: string): string {
  return `${JSON.stringify({ source: operator, time: timestampToIso(time), reason })}\n`;
}

/** One line of `--rejects`: the batch's current event, whole, and why it was rejected. */
export function rejectLine(stream: string, events: EventBatch, reason: string): string {
  const body = events.original();
  const text = decodeUtf8(body);
  const flume = events.flumeEvent();
  const record = {
    stream,
    source: events.origin.name,
    position: events.position(),
    reason,
    event: text ?? showBytes(body),
    base64: text === undefined ? Buffer.from(body, "latin1").toString("base64") : undefined,
    truncated: events.layout.oversized === "cut" || undefined,
    flume: flume && {
      timestamp: flume.timestamp,
      nanos: flume.nanos,
      priority: PRIORITIES[flume.priority],
      host: flume.host,
      attributes: Object.fromEntries(flume.attributes.map(({ key, value }) => [showBytes(key), showBytes(value)])),
    },
  };
  return `${JSON.stringify(record)}\n`;
}
