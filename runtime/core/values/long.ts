import { divisionByZero, type Fault } from "./fault.js";

/** BIGINT: a `number` while it is a safe integer, and a `bigint` beyond. Never -0, hence each `+ 0`. */
export type Long = number | bigint;

export function toLong(value: bigint): Long {
  const approximation = Number(value);
  return Number.isSafeInteger(approximation) ? approximation : value;
}

export function fitsLong(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}

function checked<F>(result: bigint, a: Long, operator: string, b: Long, fault: Fault<F>): Long | F {
  if (fitsLong(result)) return toLong(result);
  return fault.raise(`${a} ${operator} ${b} overflows BIGINT`, "Declare the column as PRECISE(0).");
}

export function addLong<F>(a: Long, b: Long, fault: Fault<F>): Long | F {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a + b)) return a + b;
  return checked(BigInt(a) + BigInt(b), a, "+", b, fault);
}

export function subtractLong<F>(a: Long, b: Long, fault: Fault<F>): Long | F {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a - b)) return a - b;
  return checked(BigInt(a) - BigInt(b), a, "-", b, fault);
}

export function multiplyLong<F>(a: Long, b: Long, fault: Fault<F>): Long | F {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a * b)) return a * b + 0;
  return checked(BigInt(a) * BigInt(b), a, "*", b, fault);
}

export function divideLong<F>(a: Long, b: Long, fault: Fault<F>): Long | F {
  if (b === 0) return divisionByZero(fault);
  if (typeof a === "number" && typeof b === "number") return (a - (a % b)) / b + 0;
  return checked(BigInt(a) / BigInt(b), a, "/", b, fault);
}

export function remainderLong<F>(a: Long, b: Long, fault: Fault<F>): Long | F {
  if (b === 0) return divisionByZero(fault);
  if (typeof a === "number" && typeof b === "number") return (a % b) + 0;
  return toLong(BigInt(a) % BigInt(b));
}

export function negateLong<F>(a: Long, fault: Fault<F>): Long | F {
  return subtractLong(0, a, fault);
}
