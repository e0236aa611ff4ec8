import { MAX_MILLIS } from "../calendar/civil.js";
import { commonScanner } from "../calendar/common-forms.js";
import { TimeFields } from "../calendar/fields.js";
import { UTC } from "../calendar/zone.js";

/** TIMESTAMP: a `number` of milliseconds since 1970, or a `bigint` of nanoseconds when it is between two. */
export type Timestamp = number | bigint;

export const NANOS_PER_MILLI = 1_000_000;
const BIG_NANOS_PER_MILLI = 1_000_000n;
const scanCommon = /* @__PURE__ */ commonScanner();
const fields = /* @__PURE__ */ new TimeFields();

export function isValidMillis(millis: number | bigint): millis is number {
  return typeof millis === "number" && Math.abs(millis) <= MAX_MILLIS;
}

export function timestampOf(millis: number, nanos: number): Timestamp {
  return nanos === 0 ? millis : BigInt(millis) * BIG_NANOS_PER_MILLI + BigInt(nanos);
}

export function nanosOf(time: Timestamp): number {
  return typeof time === "number" ? 0 : (Number(time % BIG_NANOS_PER_MILLI) + NANOS_PER_MILLI) % NANOS_PER_MILLI;
}

export function millisOf(time: Timestamp): number {
  return typeof time === "number" ? time : Number((time - BigInt(nanosOf(time))) / BIG_NANOS_PER_MILLI);
}

export function compareTimestamps(a: Timestamp, b: Timestamp): number {
  if (typeof a === "number" && typeof b === "number") return a - b;
  return millisOf(a) - millisOf(b) || nanosOf(a) - nanosOf(b);
}

function nanoDigits(time: Timestamp): string {
  return String(nanosOf(time)).padStart(6, "0");
}

export function timestampToText(time: Timestamp): string {
  return `${millisOf(time)}.${nanoDigits(time)}`;
}

export function timestampToIso(time: Timestamp): string {
  const iso = new Date(millisOf(time)).toISOString();
  return typeof time === "number" ? iso : `${iso.slice(0, -1)}${nanoDigits(time)}Z`;
}

export function parseMillis(text: string): number | undefined {
  const millis = /^[+-]?\d+$/.test(text) ? Number(text) + 0 : Number.NaN;
  return isValidMillis(millis) ? millis : undefined;
}

/** Reads milliseconds since 1970, or any common form that has a year, which is in UTC unless it says otherwise. */
export function parseTimestamp(text: string): Timestamp | undefined {
  const millis = parseMillis(text);
  if (millis !== undefined || !scanCommon(text, 0, text.length, fields)) return millis;
  const instant = fields.instant(UTC);
  return Number.isNaN(instant) ? undefined : timestampOf(instant, fields.spareNanos());
}

/** Reads what `timestampToText` prints too. Data is not read so, since it could as well be seconds and a fraction. */
export function parseTimestampLiteral(text: string): Timestamp | undefined {
  const [, whole, nanos] = /^(-?\d+)\.(\d{6})$/.exec(text) ?? [];
  const millis = parseTimestamp(whole ?? text);
  return nanos === undefined || millis === undefined ? millis : timestampOf(Number(millis), Number(nanos));
}
