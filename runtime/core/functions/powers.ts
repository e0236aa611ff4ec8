// sqrt, ln and power. A PRECISE result is the true one, rounded half to even to the scale of the arguments.
import { shorten } from "../printable.js";
import type { Fault } from "../values/fault.js";
import { dividePrecise, multiplyPrecise, preciseToText, scaleUp } from "../values/precise.js";
import { bitLength, exponential, integerRoot, logarithm } from "./fixed-point.js";
import { absPrecise } from "./rounding.js";

/** The most digits that a power may have before its point. */
const MAX_POWER_DIGITS = 1000;
/** A whole power is multiplied out if it has no more bits than this. */
const MOST_EXACT_BITS = 20_000n;
const BITS_PER_DIGIT = Math.log2(10);
const GUARD_BITS = 96;

export function undefinedAt<F>(call: string, fault: Fault<F>): F {
  return fault.raise(`${call} is not a real number`, "Leave out such rows with WHERE.");
}

function show(value: bigint, scale: number): string {
  return shorten(preciseToText(value, scale));
}

export function sqrtDouble<F>(value: number, fault: Fault<F>): number | F {
  return value < 0 ? undefinedAt(`sqrt(${value})`, fault) : Math.sqrt(value);
}

export function lnDouble<F>(value: number, fault: Fault<F>): number | F {
  return value <= 0 ? undefinedAt(`ln(${value})`, fault) : Math.log(value);
}

export function powerDouble<F>(base: number, exponent: number, fault: Fault<F>): number | F {
  // JavaScript makes NaN of these, and C and PostgreSQL do not.
  if (base === 1 || (base === -1 && Math.abs(exponent) === Number.POSITIVE_INFINITY)) return 1;
  if ((base === 0 && exponent < 0) || (base < 0 && Math.abs(exponent % 1) > 0)) {
    return undefinedAt(`power(${base}, ${exponent})`, fault);
  }
  // V8 is off in the last digit for some of these, where it shows.
  const result = base === 10 && Number.isSafeInteger(exponent) ? Number(`1e${exponent}`) : base ** exponent;
  if (Number.isFinite(result) || !Number.isFinite(base) || !Number.isFinite(exponent)) return result;
  return fault.raise(`power(${base}, ${exponent}) overflows DOUBLE`, "Leave out such rows with WHERE.");
}

export function sqrtPrecise<F>(value: bigint, scale: number, fault: Fault<F>): bigint | F {
  if (value < 0n) return undefinedAt(`sqrt(${show(value, scale)})`, fault);
  return (integerRoot(scaleUp(4n * value, scale)) + 1n) / 2n;
}

/** Results near 1 and 0 come within a second `scale` digits of a half without being one. */
function workingDigits(scale: number): number {
  return 2 * scale + 20;
}

function bitsFor(digits: number): bigint {
  return BigInt(Math.ceil(digits * BITS_PER_DIGIT) + GUARD_BITS);
}

/** Rounding first to the working digits lets a true half be seen as one. */
function fromFixed(value: bigint, bits: bigint, scale: number): bigint {
  const digits = workingDigits(scale);
  const decimal = (scaleUp(value, digits) + (1n << (bits - 1n))) >> bits;
  return multiplyPrecise(decimal, 1n, digits - scale);
}

export function lnPrecise<F>(value: bigint, scale: number, fault: Fault<F>): bigint | F {
  if (value <= 0n) return undefinedAt(`ln(${show(value, scale)})`, fault);
  const bits = bitsFor(workingDigits(scale));
  return fromFixed(logarithm(value, scaleUp(1, scale), bits), bits, scale);
}

/** The base is above 0. Undefined if the result is far too large. */
function positivePower(base: bigint, exponent: bigint, scale: number): bigint | undefined {
  const one = scaleUp(1, scale);
  if (base === one) return one;
  const logOfResult = (bits: bigint): bigint => (logarithm(base, one, bits) * exponent) / one;
  const roughBits = bitsFor(scale);
  const digits = Number(logOfResult(roughBits) >> roughBits) / Math.LN10;
  if (digits > MAX_POWER_DIGITS + 1) return undefined;
  if (digits < -scale - 2) return 0n;
  const bits = bitsFor(Math.max(digits, 0) + workingDigits(scale)) + bitLength(absPrecise(exponent) / one);
  return fromFixed(exponential(logOfResult(bits), bits), bits, scale);
}

export function powerPrecise<F>(base: bigint, exponent: bigint, scale: number, fault: Fault<F>): bigint | F {
  const one = scaleUp(1, scale);
  const call = (): string => `power(${show(base, scale)}, ${show(exponent, scale)})`;
  const count = exponent % one === 0n ? absPrecise(exponent / one) : undefined;
  if ((base === 0n && exponent < 0n) || (base < 0n && count === undefined)) return undefinedAt(call(), fault);
  if (base === 0n) return exponent === 0n ? one : 0n;

  const size = absPrecise(base);
  let result: bigint | undefined;
  if (count !== undefined && count * bitLength(size + one) <= MOST_EXACT_BITS) {
    const [above, below] = exponent < 0n ? [one, size] : [size, one];
    result = dividePrecise(above ** count, below ** count, scale, fault) as bigint;
  } else result = positivePower(size, exponent, scale);
  if (result === undefined || result >= scaleUp(one, MAX_POWER_DIGITS)) {
    return fault.raise(`${call()} has over ${MAX_POWER_DIGITS} digits`, "Leave out such rows with WHERE.");
  }
  return base < 0n && (count as bigint) % 2n === 1n ? -result : result;
}
