// JavaScript's own bitwise operators cut a number to 32 bits.
import { type Long, toLong } from "../../core/values/long.js";

function isSmall(value: Long): value is number {
  return typeof value === "number" && (value | 0) === value;
}

/** NULL stands for no value yet. */
export function combineBits<T extends Long>(a: T | null, operator: "&" | "|" | "^", b: T | null): T | null {
  if (a === null || b === null) return a ?? b;
  if (isSmall(a) && isSmall(b)) return (operator === "&" ? a & b : operator === "|" ? a | b : a ^ b) as T;
  const [x, y] = [BigInt(a), BigInt(b)];
  return toLong(operator === "&" ? x & y : operator === "|" ? x | y : x ^ y) as T;
}
