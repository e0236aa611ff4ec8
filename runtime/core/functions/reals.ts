// Functions of DOUBLE values.
import { divisionByZero, type Fault } from "../values/fault.js";
import { addInt } from "../values/int.js";
import type { Long } from "../values/long.js";
import { undefinedAt } from "./powers.js";

const RADIANS_PER_DEGREE = Math.PI / 180;

/** The functions that `Math` has under the name that SQL gives them. */
export type MathName =
  "exp" | "log10" | "log2" | "cbrt" | `${"" | "a"}${"sin" | "cos" | "tan"}` | `${"sin" | "cos" | "tan"}h`;

/** Only NaN may give NaN, and only an infinity an infinity. */
export function realFunction<F>(value: number, name: MathName, fault: Fault<F>): number | F {
  const result = Math[name](value);
  if (Number.isFinite(result) || Number.isNaN(value)) return result;
  if (Number.isNaN(result) || value === 0) return undefinedAt(`${name}(${value})`, fault);
  return Number.isFinite(value)
    ? fault.raise(`${name}(${value}) overflows DOUBLE`, "Leave out such rows with WHERE.")
    : result;
}

export function logarithmTo<F>(base: number, value: number, fault: Fault<F>): number | F {
  if (base <= 0 || base === 1 || value <= 0) return undefinedAt(`log(${base}, ${value})`, fault);
  const result = Math.log10(value) / Math.log10(base);
  // The quotient can miss a whole power in its last digit.
  return (base ** Math.round(result) === value ? Math.round(result) : result) + 0;
}

export function cotangent(value: number): number {
  return 1 / Math.tan(value);
}

export function angleOf(y: number, x: number): number {
  return Math.atan2(y, x);
}

export function toDegrees(radians: number): number {
  return radians / RADIANS_PER_DEGREE;
}

export function toRadians(degrees: number): number {
  return degrees * RADIANS_PER_DEGREE;
}

export function signOf(value: Long): number {
  return value > 0 ? 1 : value < 0 ? -1 : 0;
}

export function isNotANumber(value: number): boolean {
  return Number.isNaN(value);
}

export function isFiniteNumber(value: number): boolean {
  return Number.isFinite(value);
}

export function isInfinite(value: number): boolean {
  return Math.abs(value) === Number.POSITIVE_INFINITY;
}

export function wholeQuotient<F>(dividend: number, divisor: number, fault: Fault<F>): number | F {
  return divisor === 0 ? divisionByZero(fault) : Math.trunc(dividend / divisor) + 0;
}

/** Gives a PRECISE(0). */
export function wholeQuotientPrecise<F>(dividend: bigint, divisor: bigint, fault: Fault<F>): bigint | F {
  return divisor === 0n ? divisionByZero(fault) : dividend / divisor;
}

export function bucketOfWidth<F>(value: number, low: number, high: number, count: number, fault: Fault<F>): number | F {
  if (count < 1 || low === high || Number.isNaN(value) || !Number.isFinite(high - low)) {
    const hint = "Give it a number, two different finite bounds, and at least 1 bucket.";
    return fault.raise(`width_bucket(${value}, ${low}, ${high}, ${count}) has no value`, hint);
  }
  if (low < high ? value < low : value > low) return 0;
  if (low < high ? value >= high : value <= high) return addInt(count, 1, fault);
  return Math.min(Math.floor((count * (value - low)) / (high - low)), count - 1) + 1;
}
