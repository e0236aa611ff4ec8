// Reads what Java's Double.valueOf and Float.valueOf read, and prints the shortest text that reads back.

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?[fd]?$/i;
const HEXADECIMAL = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)[fd]?$/i;
const NOT_FINITE = /^[+-]?(?:NaN|Infinity)$/;
/** More digits than any boundary between two floats has. */
const DECIDING_DIGITS = 200;

interface Layout {
  readonly significantBits: number;
  readonly lowestExponent: number;
}
const SINGLE: Layout = { significantBits: 24, lowestExponent: -149 };
const DOUBLE: Layout = { significantBits: 53, lowestExponent: -1074 };

/** Rounds `integer × 2^exponent` half to even. */
function roundBinary(integer: bigint, exponent: number, layout: Layout): number {
  if (integer === 0n) return 0;
  const bits = integer.toString(2).length;
  const dropped = Math.max(bits - layout.significantBits, layout.lowestExponent - exponent, 0);
  if (dropped > bits) return 0;
  let kept = integer >> BigInt(dropped);
  const twiceTheRest = (integer - (kept << BigInt(dropped))) * 2n;
  const unit = 1n << BigInt(dropped);
  if (twiceTheRest > unit || (twiceTheRest === unit && kept % 2n === 1n)) kept++;
  const half = Math.trunc((exponent + dropped) / 2);
  return half > 1024 ? Number.POSITIVE_INFINITY : Number(kept) * 2 ** half * 2 ** (exponent + dropped - half);
}

function parseUnusual(text: string, layout: Layout): number | undefined {
  if (NOT_FINITE.test(text)) return Number(text);
  const match = HEXADECIMAL.exec(text);
  if (match === null) return undefined;
  const [, sign, whole, fraction = "", exponent] = match;
  const magnitude = roundBinary(BigInt(`0x${whole}${fraction}`), Number(exponent) - 4 * fraction.length, layout);
  return sign === "-" ? -magnitude : magnitude;
}

export function parseDouble(text: string): number | undefined {
  return DECIMAL.test(text) ? Number.parseFloat(text) : parseUnusual(text, DOUBLE);
}

export function parseSingle(text: string): number | undefined {
  const match = DECIMAL.exec(text);
  if (match === null) {
    const value = parseUnusual(text, SINGLE);
    return value === undefined ? undefined : Math.fround(value);
  }
  const double = Number.parseFloat(text);
  const single = Math.fround(double);
  if (Math.fround(double * (1 + Number.EPSILON)) === Math.fround(double * (1 - Number.EPSILON))) return single;

  // The double is about halfway between two floats, so only the digits can decide.
  const [, sign, whole, fraction = "", exponent = "0"] = match;
  const digits = `${whole}${fraction}`.replace(/^0+/, "");
  const rest = digits.slice(DECIDING_DIGITS);
  const power = Number(exponent) - fraction.length + rest.length;
  const numerator = (BigInt(digits.slice(0, DECIDING_DIGITS)) * 10n ** BigInt(Math.max(power, 0))) << 200n;
  const denominator = 10n ** BigInt(Math.max(-power, 0));
  const sticky = numerator % denominator !== 0n || /[1-9]/.test(rest) ? 1n : 0n;
  const magnitude = Math.fround(roundBinary((numerator / denominator) | sticky, -200, SINGLE));
  return sign === "-" ? -magnitude : magnitude;
}

export function doubleToText(value: number): string {
  return Object.is(value, -0) ? "-0" : String(value);
}

export function floatToText(value: number): string {
  if (value === 0 || !Number.isFinite(value)) return doubleToText(value);
  for (let digits = 1; ; digits++) {
    const text = value.toPrecision(digits);
    if (parseSingle(text) === value) return String(Number(text));
  }
}
