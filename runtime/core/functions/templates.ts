// Fills in a template of `format` or `printf`, which the compiler has read.
import type { Fault } from "../values/fault.js";
import { parsePrecise, preciseToText } from "../values/precise.js";
import { codePointCount } from "../values/string.js";
import { MAX_COMPUTED_LENGTH, textTooLong } from "./growth.js";
import { leftOfText } from "./text.js";

export interface Placeholder {
  /** Which of the values, counted from 0. */
  readonly index: number;
  /** As in printf; `I` and `L` quote a name and a string for SQL. */
  readonly style: string;
  /** Any of `-+ 0,`. */
  readonly flags: string;
  readonly width: number;
  readonly precision?: number | undefined;
  /** Of a PRECISE value. */
  readonly scale?: number | undefined;
}

type Filling = string | number | bigint | null;

/** The most digits after the point that `toFixed` gives. */
export const MAX_PRECISION = 100;
const RADIXES: Readonly<Record<string, number>> = { x: 16, X: 16, o: 8, b: 2 };

/** The value is not negative. As in C, an exact half goes to the even digit, where `toFixed` would take it up. */
function digitsOf(value: number | bigint, { style, precision = 6, scale = 0 }: Placeholder): string {
  if (typeof value === "number" && !Number.isFinite(value)) return Number.isNaN(value) ? "nan" : "inf";
  if (style !== "f" && style !== "e")
    return style === "X" ? value.toString(16).toUpperCase() : value.toString(RADIXES[style]);
  const exact =
    typeof value === "bigint" || value >= 1e21 ? preciseToText(BigInt(value), scale) : value.toFixed(MAX_PRECISION);
  if (style === "e")
    return Number(typeof value === "bigint" ? exact : value)
      .toExponential(precision)
      .replace(/(?<=e.)\d$/, "0$&");
  return preciseToText(parsePrecise(exact, precision, Number.POSITIVE_INFINITY) as bigint, precision);
}

function numberText(value: number | bigint, placeholder: Placeholder): string {
  const { flags, width } = placeholder;
  const sign = value < 0 ? "-" : flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";
  const plain = digitsOf(value < 0 ? -value : value, placeholder);
  const digits = flags.includes(",") ? plain.replace(/^\d+/, (whole) => BigInt(whole).toLocaleString("en-US")) : plain;
  return sign + (flags.includes("0") && !flags.includes("-") ? digits.padStart(width - sign.length, "0") : digits);
}

function textOf(value: Filling, placeholder: Placeholder): string {
  const { style, precision } = placeholder;
  if (value === null) return style === "L" ? "NULL" : "";
  if (typeof value !== "string") return numberText(value, placeholder);
  if (style === "I") return /^[a-z_][a-z\d_]*$/.test(value) ? value : `"${value.replaceAll('"', '""')}"`;
  if (style === "L") return `${value.includes("\\") ? "E" : ""}'${value.replace(/['\\]/g, "$&$&")}'`;
  return precision === undefined ? value : leftOfText(value, precision);
}

export function fillTemplate<F>(
  pieces: readonly (string | Placeholder)[],
  values: readonly Filling[],
  fault: Fault<F>,
): string | F {
  let result = "";
  for (const piece of pieces) {
    if (typeof piece === "string") result += piece;
    else {
      const text = textOf(values[piece.index] as Filling, piece);
      const padding = " ".repeat(Math.max(piece.width - codePointCount(text), 0));
      result += piece.flags.includes("-") ? text + padding : padding + text;
    }
    if (result.length > MAX_COMPUTED_LENGTH) return textTooLong(fault);
  }
  return result;
}
