// What string_agg keeps is a string, since V8 joins two of those without a copy.
import type { Fault } from "../../core/values/fault.js";

/** In UTF-16 units. A longer text stops growing, well before V8 would refuse it. */
const MAX_JOINED_LENGTH = 100_000_000;

export function appendText(first: string | null, separator: string, second: string | null): string | null {
  if (first === null || second === null) return first ?? second;
  if (second.length > MAX_JOINED_LENGTH) return second;
  return first.length > MAX_JOINED_LENGTH ? first : first + separator + second;
}

export function joinedText<F>(text: string | null, fault: Fault<F>): string | null | F {
  if (text === null || text.length <= MAX_JOINED_LENGTH) return text;
  return fault.raise(`the result is over ${MAX_JOINED_LENGTH} characters long`, "Add DISTINCT, or a FILTER.");
}
