// What sum and avg keep. An integer total is a Long with no bound, so that only a final result can overflow.
import type { Fault } from "./fault.js";
import { fitsLong, type Long, toLong } from "./long.js";

export function addExactly(a: Long, b: Long): Long {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a + b)) return a + b;
  return toLong(BigInt(a) + BigInt(b));
}

export function intTotal<F>(total: Long, fault: Fault<F>): number | F {
  if (typeof total === "number" && (total | 0) === total) return total;
  return fault.raise(`the total ${total} overflows INT`, "Declare the column as BIGINT.");
}

export function longTotal<F>(total: Long, fault: Fault<F>): Long | F {
  if (typeof total === "number" || fitsLong(total)) return total;
  return fault.raise(`the total ${total} overflows BIGINT`, "Declare the column as PRECISE(0).");
}

export function longMean(total: Long, count: number): Long {
  return typeof total === "number" ? (total - (total % count)) / count + 0 : toLong(total / BigInt(count));
}

export function intMean(total: Long, count: number): number {
  return Number(longMean(total, count));
}

/** What `a + b` rounds away. Carried beside a total, it makes the order of the additions all but irrelevant. */
export function roundingError(a: number, b: number): number {
  const sum = a + b;
  const share = sum - a;
  return Number.isFinite(sum) ? a - (sum - share) + (b - share) : 0;
}
