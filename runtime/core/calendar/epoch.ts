// Times as counts since 1970.
import { isValidMillis, millisOf, nanosOf, parseMillis, type Timestamp, timestampOf } from "../values/timestamp.js";

/** How many digits lie between each unit and a nanosecond. */
const UNIT_DIGITS: Readonly<Record<string, number>> = { epoch_s: 9, epoch_ms: 6, epoch_us: 3, epoch_ns: 0 };
const MILLI_DIGITS = 6;
const LONGEST_COUNT = 64;
/** The years 2000 to 2099, in seconds. No count lies in them in two units. */
export const CENTURY = { from: 946_684_800, to: 4_102_444_800 };
/** An exponent is allowed since JSON writers give one to large floats. */
const COUNT = /^([+-]?)(\d+)(?:[.,](\d+))?(?:e([+-]?\d\d?))?$/i;

export function epochFormats(): string[] {
  return Object.keys(UNIT_DIGITS);
}

/** Undefined if the format is a pattern. */
export function epochDigits(format: string): number | undefined {
  return Object.hasOwn(UNIT_DIGITS, format) ? UNIT_DIGITS[format] : undefined;
}

/** Digits finer than a nanosecond are dropped. */
export function parseEpoch(text: string, unitDigits: number): Timestamp | undefined {
  const match = text.length <= LONGEST_COUNT ? COUNT.exec(text) : null;
  if (match === null) return undefined;
  const [, sign, whole = "", fraction = "", exponent = 0] = match;
  const length = Math.max(0, whole.length + Number(exponent) + unitDigits);
  const digits = (whole + fraction).padEnd(length, "0").slice(0, length);
  const [millis, nanos] = [Number(digits.slice(0, -MILLI_DIGITS)), Number(digits.slice(-MILLI_DIGITS))];
  if (!isValidMillis(millis)) return undefined;
  return sign === "-" ? timestampOf(0 - millis, 0 - nanos) : timestampOf(millis, nanos);
}

export function isInCentury(seconds: number): boolean {
  return seconds >= CENTURY.from && seconds < CENTURY.to;
}

/** The digits of the unit that puts the count in this century, if one does. */
function centuryDigits(count: number): number | undefined {
  for (let digits = 9, perSecond = 1; digits >= 0; digits -= 3, perSecond *= 1000) {
    if (isInCentury(count / perSecond)) return digits;
  }
  return undefined;
}

/** Whether a count that names no unit is one of milliseconds. */
export function isMillis(count: number): boolean {
  return (centuryDigits(count) ?? MILLI_DIGITS) === MILLI_DIGITS;
}

/** A count that names no unit has the one that puts it in this century. Any other is whole milliseconds. */
export function parseCount(text: string): Timestamp | undefined {
  const millis = parseMillis(text);
  if (millis !== undefined && isMillis(millis)) return millis;
  const digits = centuryDigits(Number(text.replace(",", ".")));
  return digits === undefined ? undefined : parseEpoch(text, digits);
}

/** With as much of a fraction as the time needs. */
export function formatEpoch(time: Timestamp, unitDigits: number): string {
  const nanos = BigInt(millisOf(time)) * 1_000_000n + BigInt(nanosOf(time));
  const digits = String(nanos < 0n ? -nanos : nanos).padStart(unitDigits + 1, "0");
  const point = digits.length - unitDigits;
  const fraction = digits.slice(point).replace(/0+$/, "");
  return `${nanos < 0n ? "-" : ""}${digits.slice(0, point)}${fraction && `.${fraction}`}`;
}
