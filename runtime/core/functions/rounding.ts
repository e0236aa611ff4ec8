// Magnitudes and rounding. A half goes away from zero, and no result is -0, hence each `+ 0`.
import type { Fault } from "../values/fault.js";
import { doubleToText, floatToText, parseSingle } from "../values/float-text.js";
import { fitsLong, type Long, toLong } from "../values/long.js";
import { scaleUp } from "../values/precise.js";

/** The powers of ten that a DOUBLE holds exactly. */
const EXACT_POWERS: readonly number[] = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

export function absInt<F>(value: number, fault: Fault<F>): number | F {
  return value === -0x80000000 ? overflow(`abs(${value})`, "INT", fault) : Math.abs(value);
}

export function absLong<F>(value: Long, fault: Fault<F>): Long | F {
  if (typeof value === "number") return Math.abs(value);
  return fitsLong(-value) ? absPrecise(value) : overflow(`abs(${value})`, "BIGINT", fault);
}

export function absDouble(value: number): number {
  return Math.abs(value);
}

export function absPrecise(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function floorDouble(value: number): number {
  return Math.floor(value) + 0;
}

export function ceilDouble(value: number): number {
  return Math.ceil(value) + 0;
}

/** Gives a PRECISE(0). */
export function floorPrecise(value: bigint, scale: number): bigint {
  const unit = scaleUp(1, scale);
  return value / unit - (value % unit < 0n ? 1n : 0n);
}

export function ceilPrecise(value: bigint, scale: number): bigint {
  return -floorPrecise(-value, scale);
}

function overflow<F>(call: string, type: "INT" | "BIGINT" | "FLOAT" | "DOUBLE", fault: Fault<F>): F {
  return fault.raise(`${call} overflows ${type}`, `CAST the number to ${type === "INT" ? "BIGINT" : "PRECISE(0)"}.`);
}

/** The value without its last `count` digits, rounded. */
function dropDigits(value: bigint, count: number): bigint {
  // The count may come from an event, and be far too large to raise ten to.
  if (count > 40 && count > String(value).length) return 0n;
  const unit = scaleUp(1, count);
  return (value + (value < 0n ? -unit : unit) / 2n) / unit;
}

export function roundPrecise(value: bigint, digits: number, scale: number, resultScale: number): bigint {
  const kept = Math.min(digits, scale);
  const rounded = dropDigits(value, scale - kept);
  return rounded === 0n ? 0n : scaleUp(rounded, resultScale - kept);
}

export function roundInt<F>(value: number, digits: number, fault: Fault<F>): number | F {
  const rounded = digits < 0 ? Number(roundPrecise(BigInt(value), digits, 0, 0)) : value;
  return (rounded | 0) === rounded ? rounded : overflow(`round(${value}, ${digits})`, "INT", fault);
}

export function roundLong<F>(value: Long, digits: number, fault: Fault<F>): Long | F {
  if (digits >= 0) return value;
  const rounded = roundPrecise(BigInt(value), digits, 0, 0);
  return fitsLong(rounded) ? toLong(rounded) : overflow(`round(${value}, ${digits})`, "BIGINT", fault);
}

/** Rounds a number as it is printed, so that 1.005 is a half, although the nearest DOUBLE is a little less. */
function roundText(text: string, digits: number, drop: typeof dropDigits = dropDigits): string {
  const [mantissa = "", exponent = "0"] = text.split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  const excess = fraction.length - Number(exponent) - digits;
  return excess > 0 ? `${drop(BigInt(whole + fraction), excess)}e${-digits}` : text;
}

export function roundDouble<F>(value: number, digits: number, fault: Fault<F>): number | F {
  const unit = EXACT_POWERS[digits] ?? Number.NaN;
  const scaled = value * unit;
  const nearest = Math.round(scaled);
  // Away from a half, the error of that product cannot matter.
  if (Math.abs(scaled) < 1e12 && Math.abs(scaled - nearest) < 0.499) return nearest / unit + 0;
  if (!Number.isFinite(value)) return value;
  const rounded = Number(roundText(doubleToText(value), digits)) + 0;
  return Number.isFinite(rounded) ? rounded : overflow(`round(${value}, ${digits})`, "DOUBLE", fault);
}

export function roundFloat<F>(value: number, digits: number, fault: Fault<F>): number | F {
  if (!Number.isFinite(value) || (digits >= 0 && Number.isInteger(value))) return value + 0;
  const text = floatToText(value);
  const rounded = (parseSingle(roundText(text, digits)) as number) + 0;
  return Number.isFinite(rounded) ? rounded : overflow(`round(${text}, ${digits})`, "FLOAT", fault);
}

/** As `dropDigits`, toward zero. */
function cutDigits(value: bigint, count: number): bigint {
  return count > 40 && count > String(value).length ? 0n : value / scaleUp(1, count);
}

export function truncatePrecise(value: bigint, digits: number, scale: number, resultScale: number): bigint {
  const kept = Math.min(digits, scale);
  const cut = cutDigits(value, scale - kept);
  return cut === 0n ? 0n : scaleUp(cut, resultScale - kept);
}

export function truncateLong<T extends Long>(value: T, digits: number): T {
  return digits >= 0 ? value : (toLong(truncatePrecise(BigInt(value), digits, 0, 0)) as T);
}

export function truncateDouble(value: number, digits: number): number {
  if (digits === 0 || !Number.isFinite(value)) return Math.trunc(value) + 0;
  return Number(roundText(doubleToText(value), digits, cutDigits)) + 0;
}

export function truncateFloat(value: number, digits: number): number {
  if (digits === 0 || !Number.isFinite(value)) return Math.trunc(value) + 0;
  return (parseSingle(roundText(floatToText(value), digits, cutDigits)) as number) + 0;
}
