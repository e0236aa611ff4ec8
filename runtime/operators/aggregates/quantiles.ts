// What is read off a Ranking. Each result is NULL if that is empty.
import { millisOf, NANOS_PER_MILLI, nanosOf, type Timestamp, timestampOf } from "../../core/values/timestamp.js";
import type { Ranking } from "./ranking.js";

function valueAt<T>(ranking: Ranking<T>, rank: number, descending: boolean): T {
  return ranking.at(descending ? ranking.total - 1 - rank : rank);
}

export function discreteQuantile<T>(ranking: Ranking<T>, share: number, descending: boolean): T | null {
  // 0.07 * 100 is a little over 7.
  const count = Math.ceil(share * ranking.total * (1 - 4 * Number.EPSILON));
  return ranking.total === 0 ? null : valueAt(ranking, Math.max(count - 1, 0), descending);
}

export function continuousQuantile<T>(
  ranking: Ranking<T>,
  share: number,
  descending: boolean,
  between: (from: T, to: T, part: number) => T,
): T | null {
  if (ranking.total === 0) return null;
  const place = share * (ranking.total - 1);
  const [from, to] = [valueAt(ranking, Math.floor(place), descending), valueAt(ranking, Math.ceil(place), descending)];
  return from === to ? from : between(from, to, place % 1);
}

export function modeOf<T>(ranking: Ranking<T>, descending: boolean): T | null {
  return ranking.total === 0 ? null : ranking.mode(descending);
}

export function numberBetween(from: number, to: number, part: number): number {
  return Number.isFinite(to - from) ? from + (to - from) * part : from * (1 - part) + to * part;
}

/** To the microsecond. The key of an INTERVAL has the form of a Timestamp too. */
export function timeBetween(from: Timestamp, to: Timestamp, part: number): Timestamp {
  const millis = (millisOf(to) - millisOf(from)) * part;
  const micros = Math.round((millis % 1) * 1000 + ((nanosOf(to) - nanosOf(from)) * part) / 1000);
  const nanos = nanosOf(from) + 1000 * micros;
  const carry = Math.floor(nanos / NANOS_PER_MILLI);
  return timestampOf(millisOf(from) + Math.trunc(millis) + carry, nanos - carry * NANOS_PER_MILLI);
}
