// A value is tallied as its first three significant digits, which gives 900 bins to each power of ten.
import { discreteQuantile } from "./quantiles.js";
import type { RankedTally } from "./ranked-tally.js";

/** Added to an exponent, so that the bin of every positive number is positive. */
const BIAS = 400;
const INFINITE = 1_000_000;
const NOT_A_NUMBER = INFINITE + 1;
/** The powers of ten that a double holds exactly. */
const POWERS = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** Bins are whole numbers, in the order of their values. */
export function histogramBin(value: number): number {
  if (value === 0) return 0;
  if (!Number.isFinite(value)) return Number.isNaN(value) ? NOT_A_NUMBER : Math.sign(value) * INFINITE;
  const size = Math.abs(value);
  let exponent = Math.floor(Math.log10(size)) - 2;
  const power = POWERS[Math.abs(exponent)];
  let digits = power === undefined ? 0 : Math.round(exponent < 0 ? size * power : size / power);
  if (digits < 100 || digits > 999) {
    const [mantissa, scale] = size.toExponential(2).split("e");
    [digits, exponent] = [Math.round(Number(mantissa) * 100), Number(scale) - 2];
  }
  return Math.sign(value) * ((exponent + BIAS) * 1000 + digits);
}

function valueOfBin(bin: number): number {
  const size = Math.abs(bin);
  if (size === 0) return 0;
  if (size >= INFINITE) return size === NOT_A_NUMBER ? Number.NaN : bin * Number.POSITIVE_INFINITY;
  return Math.sign(bin) * Math.min(Number(`${size % 1000}e${Math.floor(size / 1000) - BIAS}`), Number.MAX_VALUE);
}

function compareBins(a: number, b: number): number {
  return a - b;
}

/** Null only if the group's window holds no value. */
export function percentileOf(tally: RankedTally, group: number, share: number): number | null {
  const tree = tally.treeOf(group, compareBins);
  if (tree !== undefined) return valueOfBin(discreteQuantile(tree, share, false) as number);
  const { countOf, keys, total } = tally.sorted(group);
  // 0.07 * 100 is a little over 7.
  let left = share * total * (1 - 4 * Number.EPSILON);
  for (const bin of keys) {
    left -= countOf(bin);
    if (left <= 0) return valueOfBin(bin);
  }
  return null;
}
