import type { Timestamp } from "../../core/values/timestamp.js";
import { millisOf } from "../../core/values/timestamp.js";

/** The time as of which a changing table is calculated. */
export class TableClock {
  now = Number.NEGATIVE_INFINITY;
  /** The first time at which something that reads `now()` may come out otherwise. All rows are then calculated again. */
  wake = Number.NEGATIVE_INFINITY;
  /** No event has come yet, so an alert's time has gone by the machine's clock, and the first events may put it back. */
  isProvisional = true;
  /** When an alert last had an event. */
  lastEvent = Number.POSITIVE_INFINITY;
}

/** In a long gap between events, rounds are further apart, so that one stray year does not take a round for each of its seconds. */
const ROUNDS_PER_GAP = 3600;

let current = new TableClock();

/** To be called before each piece of a round, since the rounds of several tables take turns. */
export function useClock(clock: TableClock): void {
  current = clock;
}

/** `now()`, for a value that changes whenever that does. */
export function tableTime(): number {
  const { now, lastEvent, wake } = current;
  current.wake = Math.min(wake, now + Math.max(1, (now - lastEvent) / ROUNDS_PER_GAP));
  return now;
}

/** `now()`, for a comparison that can only come out otherwise at `millis` after this time. */
export function tableTimeAgainst(time: Timestamp | null, millis: number): number {
  const turn = time === null ? Number.NEGATIVE_INFINITY : millisOf(time) + millis;
  if (turn >= current.now) current.wake = Math.min(current.wake, Math.max(turn, current.now + 1));
  return current.now;
}
