// Whole numbers as they usually come, with no sign and no spaces.

export const NOT_DIGITS = -1;
const ZERO = 48;
/** So many digits fit in 31 bits, in which V8 calculates fastest. */
const FEW = 9;
/** And so many are a safe integer. */
const MOST = 15;

export function fewDigitsAt(bytes: Buffer, start: number, end: number): number {
  if (end <= start || end - start > FEW) return NOT_DIGITS;
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = (bytes[at] as number) - ZERO;
    if (digit >>> 0 > 9) return NOT_DIGITS;
    value = (Math.imul(value, 10) + digit) | 0;
  }
  return value;
}

export function digitsAt(bytes: Buffer, start: number, end: number): number {
  return end - start <= FEW ? fewDigitsAt(bytes, start, end) : manyDigitsAt(bytes, start, end);
}

function manyDigitsAt(bytes: Buffer, start: number, end: number): number {
  if (end - start > MOST) return NOT_DIGITS;
  const high = fewDigitsAt(bytes, start, end - FEW);
  const low = fewDigitsAt(bytes, end - FEW, end);
  return (high | low) < 0 ? NOT_DIGITS : high * 1e9 + low;
}
