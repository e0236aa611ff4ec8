// Whole numbers as they usually come, with no sign and no spaces. They are read four digits at a time, since
// each read of memory costs JavaScript a check.
import type { TextBytes } from "../events/in-place.js";

export const NOT_DIGITS = -1;
const ZEROS = 0x30303030;
/** Added to a byte, this sets its high bit if it is over 9. */
const OVER_NINE = 0x76767676;
const HIGH_BITS = 0x80808080;
/** Nine digits fit in 31 bits, and fifteen are a safe integer. */
const INT_DIGITS = 9;
const MOST = 15;

/** The value of the digits in a word, from which ZEROS has been subtracted. The first digit is in the lowest byte. */
function numberOf(digits: number): number {
  const pairs = (Math.imul(digits, 10) + (digits >>> 8)) & 0x00ff00ff;
  return (Math.imul(pairs & 0xff, 100) + (pairs >>> 16)) | 0;
}

/** The value of a word's last `count` bytes, which is one to four. */
export function digitsIn(word: number, count: number): number {
  const digits = (word ^ ZEROS) & (-1 << (32 - 8 * count));
  return ((digits | (digits + OVER_NINE)) & HIGH_BITS) === 0 ? numberOf(digits) : NOT_DIGITS;
}

/** Reads one to eight digits. There must be at least eight bytes before their end. */
function fewDigitsBefore(words: DataView, end: number, count: number): number {
  if (count <= 4) return digitsIn(words.getInt32(end - 4, true), count);
  const high = digitsIn(words.getInt32(end - 8, true), count - 4);
  const low = digitsIn(words.getInt32(end - 4, true), 4);
  return (high | low) < 0 ? NOT_DIGITS : (Math.imul(high, 10_000) + low) | 0;
}

export function digitsAt(text: TextBytes, start: number, end: number): number {
  const count = end - start;
  return count > 0 && count <= 8 && end >= 8
    ? fewDigitsBefore(text.words, end, count)
    : anyDigitsAt(text.bytes, start, end);
}

/** Like `digitsAt`, for an INT. */
export function intAt(text: TextBytes, start: number, end: number): number {
  return end - start <= INT_DIGITS ? digitsAt(text, start, end) | 0 : NOT_DIGITS;
}

function anyDigitsAt(bytes: Buffer, start: number, end: number): number {
  if (end <= start || end - start > MOST) return NOT_DIGITS;
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = (bytes[at] as number) ^ (ZEROS & 0xff);
    if (digit > 9) return NOT_DIGITS;
    value = value * 10 + digit;
  }
  return value;
}
