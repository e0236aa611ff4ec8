// Which type holds a column of numbers without loss, and which decimal separator a file's numbers have.

import { excerpt } from "../../runtime/core/printable.js";
import { encodeUtf8 } from "../../runtime/core/values/binary.js";
import { fitsLong } from "../../runtime/core/values/long.js";
import { type DecimalSeparator, withPlainPoint } from "../../runtime/formats/fields/text-numbers.js";

export interface Choice {
  readonly type: string;
  readonly note?: string;
}

const NUMBER = /^[+-]?(?=\.?\d)(\d{0,100})(?:\.(\d{0,100}))?(e[+-]?\d{1,3})?$/i;
const NOT_FINITE = /^(?:NaN|-?Infinity)$/;
/** A program that prints a DOUBLE gives it up to this many digits. */
const DOUBLE_DIGITS = 17;
const SAFE_DOUBLE_DIGITS = 15;

function plainly(values: readonly string[], separator: DecimalSeparator | undefined): string[] {
  return values.map((value) =>
    separator === undefined ? value : (withPlainPoint(encodeUtf8(value), separator) ?? ""),
  );
}

function areNumbers(values: readonly string[], separator: DecimalSeparator | undefined): boolean {
  const isNumber = (value: string): boolean => NUMBER.test(value) || NOT_FINITE.test(value);
  return values.every((value) => plainly([value], separator).every(isNumber));
}

/** Undefined unless some column needs a separator, and no column suggests the other separator. */
export function decimalSeparatorOf(columns: readonly (readonly string[])[]): DecimalSeparator | undefined {
  const only = (one: DecimalSeparator, other: DecimalSeparator): boolean =>
    columns.some((values) => areNumbers(values, one) && !areNumbers(values, other));
  const [comma, point] = [only(",", "."), only(".", ",")];
  if (comma === point) return undefined;
  const separator = comma ? "," : ".";
  return columns.some((values) => areNumbers(values, separator) && !areNumbers(values, undefined))
    ? separator
    : undefined;
}

/** For a column that `numberType` does not take: what keeps it from being numbers, if it nearly is. */
export function nearMiss(values: readonly string[], separator: DecimalSeparator | undefined): string | undefined {
  const others = values.filter((value) => !areNumbers([value], separator));
  const mostly =
    2 * others.length <= values.length ? `numbers, but for such as ${excerpt(others[0] ?? "")}` : undefined;
  return separatorNote(values) ?? mostly;
}

function separatorNote(values: readonly string[]): string | undefined {
  const fitting = ([",", "."] as const).filter((separator) => areNumbers(values, separator));
  const example = values.find((value) => /[.,]/.test(value) && !NUMBER.test(value));
  if (example === undefined || fitting.length === 0) return undefined;
  const choices = fitting.map((separator) => `'${separator}'`).join(" or ");
  return `if ${excerpt(example)} is a number, declare DOUBLE and set 'decimal.separator' = ${choices}`;
}

/** Undefined unless all the values are numbers. */
export function numberType(values: readonly string[], separator: DecimalSeparator | undefined): Choice | undefined {
  if (!areNumbers(values, separator)) return undefined;
  const numbers = plainly(values, separator);
  const padded = numbers.findIndex((value) => /^[+-]?0\d/.test(value));
  if (padded >= 0)
    return { type: "STRING", note: `a number would lose the zero of ${excerpt(values[padded] as string)}` };

  if (numbers.every((value) => /^[+-]?\d+$/.test(value))) {
    if (numbers.some((value) => /^\+\d{7}/.test(value))) return { type: "STRING" };
    return { type: numbers.every((value) => fitsLong(BigInt(value))) ? "BIGINT" : "PRECISE(0)" };
  }
  // A hash such as 12e345 looks like a number, but overflows.
  if (!numbers.every((value) => NOT_FINITE.test(value) || Number.isFinite(Number(value)))) return undefined;
  const scale = numbers.reduce((most, value) => Math.max(most, NUMBER.exec(value)?.[2]?.length ?? 0), 0);
  if (numbers.every((value) => !/[eN]/i.test(value)) && !numbers.every(fitsDouble)) {
    return { type: `PRECISE(${scale})`, note: "a DOUBLE would lose digits" };
  }
  const doubtful = separator === undefined && values.every((value) => /^-?[1-9]\d{0,2}(?:\.\d{3})?$/.test(value));
  const example = excerpt(values.find((value) => value.includes(".")) ?? "");
  return {
    type: "DOUBLE",
    note: doubtful ? `if the point of ${example} groups thousands, set 'decimal.separator' = ','` : undefined,
  };
}

function fitsDouble(value: string): boolean {
  const digits = value.replace(/\D/g, "").replace(/^0+/, "").replace(/0+$/, "");
  if (digits.length <= SAFE_DOUBLE_DIGITS) return true;
  const printed = Math.abs(Number(value)).toExponential(Math.min(digits.length, DOUBLE_DIGITS) - 1);
  return printed.replace(/\.|e.*/g, "") === digits;
}
