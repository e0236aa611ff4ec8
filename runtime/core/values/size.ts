import type { Value } from "./type.js";

const BYTES_A_VALUE = 32;

/** About how much memory a value takes. */
export function sizeOf(value: Value): number {
  if (typeof value === "string") return BYTES_A_VALUE + value.length;
  return Array.isArray(value) ? value.reduce((sum, item) => sum + sizeOf(item), BYTES_A_VALUE) : BYTES_A_VALUE;
}
