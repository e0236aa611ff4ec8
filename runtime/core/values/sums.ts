// What sum and avg keep. An integer total is a Long with no bound, so that only a final result can overflow.
import type { Fault } from "./fault.js";
import { fitsLong, type Long, toLong } from "./long.js";

export function addExactly(a: Long, b: Long): Long {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a + b)) return a + b;
  return toLong(BigInt(a) + BigInt(b));
}

export function longTotal<F>(total: Long, fault: Fault<F>): Long | F {
  if (typeof total === "number" || fitsLong(total)) return total;
  return fault.raise(`the total ${total} overflows BIGINT`, "Declare the column as PRECISE(0).");
}

/** The DOUBLE that is nearest to the exact mean. */
export function integerMean(total: Long, count: number): number {
  if (typeof total === "number") return total / count;
  // Converting the total first would round twice. The quotient has more bits than a DOUBLE, and its last notes any rest.
  const scaled = (total < 0n ? -total : total) << 64n;
  const sticky = scaled % BigInt(count) === 0n ? 0n : 1n;
  return Number((scaled / BigInt(count)) | sticky) / (total < 0n ? -(2 ** 64) : 2 ** 64);
}

/** What `a + b` rounds away. Carried beside a total, it makes the order of the additions all but irrelevant. */
export function roundingError(a: number, b: number): number {
  const sum = a + b;
  const share = sum - a;
  return Number.isFinite(sum) ? a - (sum - share) + (b - share) : 0;
}
