// Times as counts since 1970.
import { isValidMillis, millisOf, nanosOf, type Timestamp, timestampOf } from "../values/timestamp.js";

/** How many digits lie between each unit and a nanosecond. */
const UNIT_DIGITS: Readonly<Record<string, number>> = { epoch_s: 9, epoch_ms: 6, epoch_us: 3, epoch_ns: 0 };
const MILLI_DIGITS = 6;
const LONGEST_COUNT = 64;
/** An exponent is allowed since JSON writers give one to large floats. */
const COUNT = /^([+-]?)(\d+)(?:[.,](\d+))?(?:e([+-]?\d\d?))?$/i;

export function epochFormats(): string[] {
  return Object.keys(UNIT_DIGITS);
}

/** Undefined if the format is a pattern. */
export function epochDigits(format: string): number | undefined {
  return Object.hasOwn(UNIT_DIGITS, format) ? UNIT_DIGITS[format] : undefined;
}

/** What is finer than a nanosecond is dropped. */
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

/** With as much of a fraction as the time needs. */
export function formatEpoch(time: Timestamp, unitDigits: number): string {
  const nanos = BigInt(millisOf(time)) * 1_000_000n + BigInt(nanosOf(time));
  const digits = String(nanos < 0n ? -nanos : nanos).padStart(unitDigits + 1, "0");
  const point = digits.length - unitDigits;
  const fraction = digits.slice(point).replace(/0+$/, "");
  return `${nanos < 0n ? "-" : ""}${digits.slice(0, point)}${fraction && `.${fraction}`}`;
}
