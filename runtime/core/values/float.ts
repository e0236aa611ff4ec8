// FLOAT and DOUBLE are both `number`s. A FLOAT is always one that 32 bits can hold.
import { divisionByZero, type Fault } from "./fault.js";
import type { Long } from "./long.js";

export function addFloat(a: number, b: number): number {
  return Math.fround(a + b);
}

export function subtractFloat(a: number, b: number): number {
  return Math.fround(a - b);
}

export function multiplyFloat(a: number, b: number): number {
  return Math.fround(a * b);
}

export function divideFloat<F>(a: number, b: number, fault: Fault<F>): number | F {
  return b === 0 ? divisionByZero(fault) : Math.fround(a / b);
}

export function divideDouble<F>(a: number, b: number, fault: Fault<F>): number | F {
  return b === 0 ? divisionByZero(fault) : a / b;
}

/** Exact, so it serves FLOAT too. */
export function remainderDouble<F>(a: number, b: number, fault: Fault<F>): number | F {
  return b === 0 ? divisionByZero(fault) : a % b;
}

/** As in PostgreSQL, NaN equals itself and is greater than every number. */
export function compareDoubles(a: number, b: number): number {
  if (a < b) return -1;
  if (a > b) return 1;
  return a === b ? 0 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

export function longToDouble(value: Long): number {
  return Number(value);
}

export function longToFloat(value: Long): number {
  if (typeof value === "number") return Math.fround(value);
  // Rounding to a double first could make a tie of what is not one, so the dropped bits leave a trace.
  const sticky = (value & 0x7ffn) === 0n ? 0n : 1n;
  return Math.fround(Number((value >> 11n) | sticky) * 2048);
}
