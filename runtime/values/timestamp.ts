/** TIMESTAMP: a `number` of milliseconds since 1970, or a `bigint` of nanoseconds when it is between two. */
export type Timestamp = number | bigint;

export const NANOS_PER_MILLI = 1_000_000;
/** The range of a JavaScript Date: about 273,000 years either side of 1970. */
const MAX_MILLIS = 8.64e15;
const BIG_NANOS_PER_MILLI = 1_000_000n;
const CALENDAR =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?(?:Z|UTC|([+-])(\d\d)(?::?(\d\d))?)?)?$/i;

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

/** Reads milliseconds since 1970, or an ISO 8601 time, which is in UTC unless it has an offset. */
export function parseTimestamp(text: string): Timestamp | undefined {
  if (!/^[+-]?\d+$/.test(text)) return parseCalendarTime(text);
  const millis = Number(text) + 0;
  return isValidMillis(millis) ? millis : undefined;
}

/** Reads what `timestampToText` prints too. Data is not read so, since it could as well be seconds and a fraction. */
export function parseTimestampLiteral(text: string): Timestamp | undefined {
  const [, whole, nanos] = /^(-?\d+)\.(\d{6})$/.exec(text) ?? [];
  const millis = parseTimestamp(whole ?? text);
  return nanos === undefined || millis === undefined ? millis : timestampOf(Number(millis), Number(nanos));
}

function parseCalendarTime(text: string): Timestamp | undefined {
  const match = CALENDAR.exec(text);
  if (match === null) return undefined;
  const part = (group: number): number => Number(match[group] ?? 0);
  const date = new Date(0);
  date.setUTCFullYear(part(1), part(2) - 1, part(3));
  const dayExists = date.getUTCMonth() === part(2) - 1;
  if (!dayExists || part(4) > 23 || part(5) > 59 || part(6) > 59 || part(9) > 18 || part(10) > 59) return undefined;
  const offsetMinutes = (match[8] === "-" ? -1 : 1) * (part(9) * 60 + part(10));
  const nanos = Number((match[7] ?? "").padEnd(9, "0"));
  const millis = date.setUTCHours(part(4), part(5) - offsetMinutes, part(6), Math.floor(nanos / NANOS_PER_MILLI));
  return timestampOf(millis, nanos % NANOS_PER_MILLI);
}
