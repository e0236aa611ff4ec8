// The language's types and values, as plainly as they can be written. Integers are bigints, PRECISE is a
// Decimal, BINARY is a Buffer and TIMESTAMP is a bigint of nanoseconds. Nothing here comes from the product.
import DecimalJs from "decimal.js";

export const Decimal = DecimalJs.clone({
  precision: 5000,
  rounding: DecimalJs.ROUND_HALF_EVEN,
  modulo: DecimalJs.ROUND_DOWN,
});

export const NUMBERS = ["INT", "BIGINT", "FLOAT", "DOUBLE", "PRECISE"];
export const REJECTED = Symbol("rejected");

export function bad(type) {
  if (type.nullable) return null;
  throw REJECTED;
}

const scaleOf = (type) => type.scale ?? { FLOAT: 24, DOUBLE: 53 }[type.kind] ?? 0;

export function widest(a, b) {
  const nullable = a.nullable || b.nullable;
  if (a.kind === "NULL") return { ...b, nullable };
  if (b.kind === "NULL") return { ...a, nullable };
  if (a.kind === "LIST") return { kind: "LIST", element: widest(a.element, b.element), nullable };
  const ranks = [a, b].map(({ kind }) => NUMBERS.indexOf(kind));
  if (ranks.includes(-1)) return { kind: a.kind === b.kind ? a.kind : "STRING", nullable };
  const widestKind = NUMBERS[Math.max(...ranks)];
  const kind = widestKind === "FLOAT" && a.kind !== b.kind ? "DOUBLE" : widestKind;
  return kind === "PRECISE" ? { kind, scale: Math.max(scaleOf(a), scaleOf(b)), nullable } : { kind, nullable };
}

function iso(time) {
  const [millis, nanos] = text(time, { kind: "TIMESTAMP" }).split(".");
  return new Date(Number(millis)).toISOString().replace("Z", nanos === "000000" ? "Z" : `${nanos}Z`);
}

export function text(value, type) {
  if (value === null) return "null";
  if (Object.is(value, -0)) return "-0";
  switch (type.kind) {
    case "FLOAT": {
      const digits = [1, 2, 3, 4, 5, 6, 7, 8, 9].find(
        (count) => Math.fround(Number(value.toPrecision(count))) === value,
      );
      return String(Number(value.toPrecision(digits)));
    }
    case "PRECISE":
      return (value.isZero() ? value.abs() : value).toFixed(type.scale);
    case "TIMESTAMP": {
      const nanos = ((value % 1_000_000n) + 1_000_000n) % 1_000_000n;
      return `${(value - nanos) / 1_000_000n}.${String(nanos).padStart(6, "0")}`;
    }
    case "BINARY":
      return `B[${value}]`;
    case "LIST":
      return `[${value.map((item) => text(item, type.element)).join(", ")}]`;
    default:
      return String(value);
  }
}

export function convert(value, from, to) {
  if (value === null) return null;
  if (to.kind === "LIST") return value.map((item) => convert(item, from.element, to.element));
  if (to.kind === "STRING" && from.kind === "TIMESTAMP") return iso(value);
  if (to.kind === "STRING") return from.kind === "BINARY" ? value.toString() : text(value, from);
  if (to.kind === "PRECISE") {
    if (typeof value === "number" && !Number.isFinite(value)) return bad(from);
    return new Decimal(text(value, from)).toDecimalPlaces(to.scale);
  }
  if (typeof value !== "bigint") return value;
  return to.kind === "DOUBLE" ? Number(value) : value;
}

/** The number that a text spells, or NULL. */
export function numberIn(value, type) {
  if (Array.isArray(value)) return value.map((item) => numberIn(item, type.element));
  const digits = value?.toString().trim();
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(digits))
    return type.kind !== "PRECISE" && /^(NaN|-?Infinity)$/.test(digits) ? Number(digits) : null;
  if (type.kind === "PRECISE") return new Decimal(digits).toDecimalPlaces(type.scale);
  return type.kind === "FLOAT" ? Math.fround(Number(digits)) : Number(digits);
}

/** Negative, zero or positive. NaN is the greatest number, and strings order as their UTF-8 does. */
export function compare(a, b) {
  if (a === null || b === null) return Number(a !== b);
  if (Array.isArray(a)) return Number(a.length !== b.length || a.some((item, index) => compare(item, b[index]) !== 0));
  if (typeof a === "string" || Buffer.isBuffer(a)) return Buffer.compare(Buffer.from(a), Buffer.from(b));
  if (Decimal.isDecimal(a)) return a.cmp(b);
  if (Number.isNaN(a) || Number.isNaN(b)) return Number.isNaN(a) - Number.isNaN(b);
  return (a > b) - (a < b);
}

export function calculate(operator, a, b, type) {
  if ("/%".includes(operator) && (type.kind === "PRECISE" ? b.isZero() : Number(b) === 0)) return bad(type);
  if (type.kind === "PRECISE") {
    return a[{ "+": "add", "-": "sub", "*": "mul", "/": "div", "%": "mod" }[operator]](b).toDecimalPlaces(type.scale);
  }
  const result = { "+": () => a + b, "-": () => a - b, "*": () => a * b, "/": () => a / b, "%": () => a % b }[
    operator
  ]();
  if (type.kind === "FLOAT") return Math.fround(result);
  if (typeof result !== "bigint") return result;
  const limit = type.kind === "INT" ? 2n ** 31n : 2n ** 63n;
  return result >= -limit && result < limit ? result : bad(type);
}
