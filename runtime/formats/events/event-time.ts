import { roughDuration } from "../../core/duration.js";
import { excerpt } from "../../core/printable.js";
import type { Fault } from "../../core/values/fault.js";
import { millisOf, type Timestamp, timestampOf, timestampToIso } from "../../core/values/timestamp.js";
import type { EventBatch } from "./batch.js";

/** Hears of each time that is ahead of the clock. */
export type AheadReport = (millis: number, events: EventBatch) => void;

export function aheadWarning(stream: string, flow: { notice(message: string): void }): AheadReport {
  let warned = false;
  return (millis, events) => {
    if (warned) return;
    warned = true;
    flow.notice(
      `warning: ${events.place()}: the time of ${stream}, ${timestampToIso(millis)}, is ` +
        `${roughDuration(millis - events.arrival)} ahead of this machine's clock. Such events count at their own times. ` +
        "If the log is in local time, set 'timestamp.zone'; if not, check the sender's clock.",
    );
  };
}

/** The time of an event whose stream has a time column. */
export function columnTime(events: EventBatch, column: Timestamp | null, ahead?: AheadReport): number {
  if (column === null) return events.arrival;
  const millis = millisOf(column);
  if (millis > events.horizon) ahead?.(millis, events);
  return millis;
}

/** Flume's timestamp, or else the clock at arrival. */
export function sourceTime(events: EventBatch, unreadable: Fault<null>, ahead?: AheadReport): Timestamp {
  const event = events.flumeEvent();
  if (event === undefined || event.timestamp === null) return events.arrival;
  if (typeof event.timestamp === "number") return timestampOf(columnTime(events, event.timestamp, ahead), event.nanos);
  unreadable.raise(
    `${excerpt(event.timestamp)} is not milliseconds since 1970`,
    "Correct the sender, or set 'timestamp.col'.",
  );
  return events.arrival;
}

/** For a column that only its name makes the time: the sender's timestamp if there is one, and else the column. */
export function impliedTime(
  events: EventBatch,
  column: Timestamp | null,
  unreadable: Fault<null>,
  ahead?: AheadReport,
): Timestamp {
  if (column === null || hasSourceTime(events)) return sourceTime(events, unreadable, ahead);
  columnTime(events, column, ahead);
  return column;
}

/** Whether `sourceTime` is the sender's, and not the clock's. */
export function hasSourceTime(events: EventBatch): boolean {
  return typeof events.flumeEvent()?.timestamp === "number";
}
