import { excerpt } from "../printable.js";
import type { Fault } from "../values/fault.js";
import { millisOf, type Timestamp, timestampOf, timestampToIso } from "../values/timestamp.js";
import type { EventBatch } from "./batch.js";

/** How far ahead of the clock a live source's events may be. */
export const MAX_LEAD_MILLIS = 3_600_000;

/** The time of an event whose stream has a `timestamp.col`. */
export function columnTime(events: EventBatch, column: Timestamp | null, ahead: Fault<never>): number {
  if (column === null) return events.arrival;
  const millis = millisOf(column);
  return millis <= events.horizon ? millis : fromWrongClock(millis, ahead);
}

/** Flume's timestamp, or else the clock at arrival. */
export function sourceTime(events: EventBatch, ahead: Fault<never>, unreadable: Fault<null>): Timestamp {
  const event = events.flumeEvent();
  if (event === undefined || event.timestamp === null) return events.arrival;
  if (typeof event.timestamp === "number") return timestampOf(columnTime(events, event.timestamp, ahead), event.nanos);
  unreadable.raise(
    `${excerpt(event.timestamp)} is not milliseconds since 1970`,
    "Correct the sender, or set 'timestamp.col'.",
  );
  return events.arrival;
}

/** Whether `sourceTime` is the sender's, and not the clock's. */
export function hasSourceTime(events: EventBatch): boolean {
  return typeof events.flumeEvent()?.timestamp === "number";
}

function fromWrongClock(millis: number, ahead: Fault<never>): never {
  return ahead.raise(
    `${timestampToIso(millis)} is over an hour ahead of this machine's clock`,
    "Check the sender's clock and time zone.",
  );
}
