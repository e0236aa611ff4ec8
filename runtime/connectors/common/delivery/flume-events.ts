// What the clients of Flume's protocols have in common.

import { idHeader, type OutgoingEvent, Refused, type SinkConnection } from "../../../api/transport.js";
import { SCHEMA_HEADER } from "../../../formats/events/flume-event.js";
import type { ClientSocket } from "../net/dial.js";

/** With the schema in a header, Flume's HDFS sink can write container files. */
export function headersOf(event: OutgoingEvent, schema: string | undefined): Record<string, string> {
  return {
    timestamp: String(event.time),
    ...(schema !== undefined && { [SCHEMA_HEADER]: schema }),
    ...idHeader(event),
  };
}

/** Both of Flume 1.x's protocols have 0 for OK and 1 for FAILED. */
export function checkFlumeStatus(status: number | undefined, count: number): void {
  if (status === 0) return;
  if (status !== 1) throw new Error("it answers neither OK nor FAILED");
  throw new Refused(
    `it answers FAILED, so its channel is full${count > 1 ? ", or takes smaller batches (see batch=)" : ""}`,
  );
}

export function connectionOver(line: ClientSocket, send: SinkConnection["send"]): SinkConnection {
  return {
    get open(): boolean {
      return line.open;
    },
    send,
    close: () => line.close(),
  };
}
