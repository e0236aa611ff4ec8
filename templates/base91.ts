// Bytes as printable ASCII that a string literal holds without escapes. Two characters carry 13 bits, lowest first.
// Base 64 would make each flow 12 KB larger.

const BASE = 91;
/** The digits are `#` to `}`, with `~` in place of the backslash. */
const ZERO = 35;
const PAIR_BITS = 13;

export function toBase91(bytes: Uint8Array): string {
  // An odd digit at the end carries up to six bits.
  const digits = Buffer.alloc(Math.ceil((16 * bytes.length) / PAIR_BITS));
  for (let at = 0, bit = 0; at < digits.length; at += 2, bit += PAIR_BITS) {
    const first = bit >> 3;
    const bits = (bytes[first] ?? 0) | ((bytes[first + 1] ?? 0) << 8) | ((bytes[first + 2] ?? 0) << 16);
    const pair = (bits >> (bit & 7)) & (2 ** PAIR_BITS - 1);
    digits[at] = ZERO + (pair % BASE);
    digits[at + 1] = ZERO + Math.floor(pair / BASE);
  }
  return digits.toString("latin1").replaceAll("\\", "~");
}

export function fromBase91(text: string): Uint8Array {
  const digits = Buffer.from(text.replaceAll("~", "\\"), "latin1");
  // A typed array ignores what is written past its end.
  const bytes = new Uint8Array((PAIR_BITS * text.length) >> 4);
  for (let at = 0, to = 0, bits = 0, count = 0, end = text.length; at < end; ) {
    bits |= ((digits[at++] as number) + BASE * (digits[at++] ?? ZERO) - ZERO * (BASE + 1)) << count;
    for (count += PAIR_BITS; count >= 8; count -= 8, bits >>= 8) bytes[to++] = bits;
  }
  return bytes;
}
