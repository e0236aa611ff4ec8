// PRECISE(n) is a `bigint`: the value times 10^n. Both operands of an operator have the same scale.
import { MAX_PRECISE_DIGITS } from "../limits.js";
import { divisionByZero, type Fault } from "./fault.js";
import { floatToText } from "./float-text.js";
import type { Long } from "./long.js";

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const powers: bigint[] = [];

function powerOfTen(exponent: number): bigint {
  powers[exponent] ??= 10n ** BigInt(exponent);
  return powers[exponent];
}

function divideHalfEven(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  const remainder = dividend % divisor;
  if (remainder === 0n) return quotient;
  const excess = magnitude(remainder) * 2n - magnitude(divisor);
  if (excess < 0n || (excess === 0n && quotient % 2n === 0n)) return quotient;
  return dividend < 0n === divisor < 0n ? quotient + 1n : quotient - 1n;
}

function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function multiplyPrecise(a: bigint, b: bigint, scale: number): bigint {
  return divideHalfEven(a * b, powerOfTen(scale));
}

export function dividePrecise<F>(a: bigint, b: bigint, scale: number, fault: Fault<F>): bigint | F {
  return b === 0n ? divisionByZero(fault) : divideHalfEven(a * powerOfTen(scale), b);
}

export function preciseMean(total: bigint, count: number, moreDigits: number): bigint {
  return divideHalfEven(total * powerOfTen(moreDigits), BigInt(count));
}

export function remainderPrecise<F>(a: bigint, b: bigint, fault: Fault<F>): bigint | F {
  return b === 0n ? divisionByZero(fault) : a % b;
}

/** Gives an integer, or a PRECISE value, more digits after the point. */
export function scaleUp(value: Long, digits: number): bigint {
  return BigInt(value) * powerOfTen(digits);
}

/** Gives a PRECISE value fewer digits after the point. */
export function scaleDown(value: bigint, digits: number): bigint {
  return divideHalfEven(value, powerOfTen(digits));
}

export function doubleToPrecise<F>(value: number, scale: number, fault: Fault<F>): bigint | F {
  return parsePrecise(String(value), scale) ?? notFinite(value, fault);
}

export function floatToPrecise<F>(value: number, scale: number, fault: Fault<F>): bigint | F {
  return parsePrecise(floatToText(value), scale) ?? notFinite(value, fault);
}

function notFinite<F>(value: number, fault: Fault<F>): F {
  return fault.raise(`${value} has no PRECISE value`, "Leave out such rows with WHERE.");
}

export function parsePrecise(text: string, scale: number, mostDigits: number = MAX_PRECISE_DIGITS): bigint | undefined {
  const match = DECIMAL.exec(text);
  if (match === null) return undefined;
  const [, sign, whole, fraction = "", exponent = "0"] = match;
  const digits = `${whole}${fraction}`.replace(/^0+/, "");
  const kept = digits.length - fraction.length + Number(exponent) + scale;
  if (digits === "" || kept < 0) return 0n;
  if (kept - scale > mostDigits) return undefined;
  // Rounding needs only the next digit, and whether any after it is not zero.
  const sticky = /[1-9]/.test(digits.slice(kept + 1)) ? "1" : "0";
  return divideHalfEven(BigInt(`${sign}${digits.slice(0, kept + 1).padEnd(kept + 1, "0")}${sticky}`), 100n);
}

export function preciseToText(value: bigint, scale: number): string {
  if (scale === 0) return String(value);
  const digits = String(magnitude(value)).padStart(scale + 1, "0");
  return `${value < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}
