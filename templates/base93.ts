// Bytes as printable ASCII that a string literal holds without escapes. Two characters carry 13 or 14 bits, lowest first.
// Base 64 would make each flow 12 KB larger.

const BASE = 93;
/** The digits are the space to `|`, with `}` in place of the quote and `~` in place of the backslash. */
const ZERO = 32;
const LOW_BITS = 2 ** 13 - 1;

/** A pair whose low 13 bits are few enough has room for a 14th. */
const bitsIn = (pair: number): number => ((pair & LOW_BITS) < BASE * BASE - LOW_BITS - 1 ? 14 : 13);

export function toBase93(bytes: Uint8Array): string {
  const digits: number[] = [];
  for (let bit = 0; bit < 8 * bytes.length; ) {
    const first = bit >> 3;
    const bits = ((bytes[first] ?? 0) | ((bytes[first + 1] ?? 0) << 8) | ((bytes[first + 2] ?? 0) << 16)) >> (bit & 7);
    const pair = bits & (2 ** bitsIn(bits) - 1);
    digits.push(ZERO + (pair % BASE));
    // An odd digit at the end carries up to six bits.
    if (8 * bytes.length - bit > 6) digits.push(ZERO + Math.floor(pair / BASE));
    bit += bitsIn(bits);
  }
  return Buffer.from(digits).toString("latin1").replaceAll('"', "}").replaceAll("\\", "~");
}

export function fromBase93(text: string): Uint8Array {
  const digits = Buffer.from(text.replaceAll("}", '"').replaceAll("~", "\\"), "latin1");
  const bytes = new Uint8Array(text.length);
  let to = 0;
  for (let at = 0, bits = 0, count = 0, end = text.length; at < end; ) {
    const pair = (digits[at++] as number) + BASE * (digits[at++] ?? ZERO) - ZERO * (BASE + 1);
    bits |= pair << count;
    for (count += at > end ? 6 : bitsIn(pair); count >= 8; count -= 8, bits >>= 8) bytes[to++] = bits;
  }
  return bytes.subarray(0, to);
}
