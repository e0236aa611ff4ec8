// What a flow learns when time has moved on too soon without a quiet stream or partition.
import { IDLE_TIME } from "../settings.js";
import { roughSeconds } from "./duration.js";

const LONGEST_LEARNED_IDLE = 600_000;

/** `needed` is how long it should have waited. */
export function learnedIdle(idle: number, needed: number): number {
  return Math.max(idle, Math.min(Math.ceil(2 * needed), LONGEST_LEARNED_IDLE));
}

export function idleWarning(what: string, idle: number): string {
  return (
    `warning: ${what}; any event that is late because of it is reported. ` +
    `From now on the flow waits ${roughSeconds(idle)} (${IDLE_TIME}=${idle}).`
  );
}
