import { decodeUtf8, showBytes } from "../../core/values/binary.js";
import { timestampToIso } from "../../core/values/timestamp.js";
import type { EventBatch } from "../../formats/events/batch.js";
import { PRIORITIES } from "../../formats/events/flume-event.js";
import { lineWithColumns } from "../../formats/json/row-line.js";
import type { DerivedRow } from "../../operators/context.js";
import type { WaitingEvent } from "../../operators/stop-report.js";

/** The end of a message about events that `--rejects` keeps. */
export function whereKept(file: string | undefined): string {
  return file === undefined ? " (--rejects FILE would keep them)" : ` (kept in ${file})`;
}

/** A join does not hold an event's bytes, only the columns that the query uses. */
export function waitingRejectLine(operator: string, { side, time, columns, values }: WaitingEvent): string {
  const reason = "the flow was stopped while a partner could still have come";
  return lineWithColumns({ source: operator, time: timestampToIso(time), reason, side }, columns, values);
}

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

/** The lines for `--rejects` that have not been written yet. */
export class RejectBuffer {
  private lines = "";
  private lastRow = 0;

  add(line: string): void {
    this.lines += line;
  }

  /** A row that is rejected for several reasons is kept once. */
  addOnce(row: number, line: () => string): void {
    if (row !== this.lastRow) this.add(line());
    this.lastRow = row;
  }

  take(): string {
    const { lines } = this;
    this.lines = "";
    return lines;
  }
}
