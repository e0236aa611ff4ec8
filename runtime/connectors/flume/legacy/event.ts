import { type Bytes, showBytes } from "../../../core/values/binary.js";
import type { Long } from "../../../core/values/long.js";
import { isValidMillis, NANOS_PER_MILLI } from "../../../core/values/timestamp.js";
import { type Attribute, type FlumeEvent, INFO, PRIORITIES } from "../../../formats/events/flume-event.js";

/** The fields of a Flume 0.9 event, as they were sent. */
export interface LegacyFields {
  timestamp?: Long;
  priority?: number;
  body?: Bytes;
  nanos?: Long;
  host?: Bytes;
  attributes?: readonly Attribute[];
}

export function legacyEvent(fields: LegacyFields, peerHost: string): FlumeEvent {
  const { timestamp, priority = INFO, body = "", nanos = 0n, host, attributes = [] } = fields;
  const millis = Number(timestamp);
  return {
    body,
    timestamp: timestamp === undefined ? null : isValidMillis(millis) ? millis : String(timestamp),
    // Most senders put Java's System.nanoTime here, which is not a time of day.
    nanos: nanos >= 0 && nanos < NANOS_PER_MILLI ? Number(nanos) : 0,
    priority: priority in PRIORITIES ? priority : INFO,
    host: host === undefined ? peerHost : showBytes(host),
    attributes,
  };
}
