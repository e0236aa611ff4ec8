// Real numbers as bigints with `bits` binary digits after the point. The last few dozen of those may be wrong.
// decimal.js cannot serve: its logarithms stop at about 1,000 digits in all, and PRECISE has as many after the point.

export function bitLength(value: bigint): bigint {
  const hex = value.toString(16);
  return BigInt(4 * (hex.length - 1) + 32 - Math.clz32(Number.parseInt(hex.charAt(0), 16)));
}

/** The greatest integer whose square is not above the value. */
export function integerRoot(value: bigint): bigint {
  if (value === 0n) return 0n;
  for (let root = 1n << (bitLength(value) / 2n + 1n); ; ) {
    const nearer = (root + value / root) / 2n;
    if (nearer >= root) return root;
    root = nearer;
  }
}

/** ln(a / b) for a ratio between 1/2 and 2, as twice the sum of z^n / n over odd n, where z = (a - b) / (a + b). */
function nearLogarithm(a: bigint, b: bigint, bits: bigint): bigint {
  if (a < b) return -nearLogarithm(b, a, bits);
  const z = ((a - b) << bits) / (a + b);
  const square = (z * z) >> bits;
  let sum = 0n;
  for (let term = z, n = 1n; term > 0n; term = (term * square) >> bits, n += 2n) sum += term / n;
  return 2n * sum;
}

/** ln(a / b), for integers above 0. */
export function logarithm(a: bigint, b: bigint, bits: bigint): bigint {
  const doublings = bitLength(a) - bitLength(b);
  if (doublings === 0n) return nearLogarithm(a, b, bits);
  const rest = doublings > 0n ? nearLogarithm(a, b << doublings, bits) : nearLogarithm(a << -doublings, b, bits);
  return rest + doublings * nearLogarithm(2n, 1n, bits);
}

export function exponential(value: bigint, bits: bigint): bigint {
  const ln2 = nearLogarithm(2n, 1n, bits);
  const doublings = value / ln2 - (value < 0n ? 1n : 0n);
  const rest = value - doublings * ln2;
  let sum = 0n;
  for (let term = 1n << bits, n = 1n; term > 0n; term = ((term * rest) >> bits) / n++) sum += term;
  return sum << doublings;
}
