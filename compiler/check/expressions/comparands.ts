// Converts an operand that is compared with a number into a number, and text beside a DATE or an INTERVAL into one.

import { floatToText, parseDouble, parseSingle } from "../../../runtime/core/values/float-text.js";
import { fitsLong } from "../../../runtime/core/values/long.js";
import { isNumeric, type Type } from "../../../runtime/core/values/type.js";
import type { Diagnostics, Span } from "../../diagnostics/diagnostic.js";
import { constant } from "../../ir/expr.js";
import { placed } from "../../ir/place.js";
import type { Expr } from "../../ir/plan.js";
import { PORTABLE_SCALE } from "../../language/limits.js";
import type { Callable } from "../../library/implementation.js";
import { quoteString } from "../../parse/words.js";
import { commonType, scaleOf } from "../../types/promotion.js";
import { isText, nullable, required, scalarOf, withScalar } from "../../types/type.js";
import { DECIMAL, exactLiteral, numberLiteral, numberText, type Operand, withoutParentheses } from "./literals.js";

/** The operands' expressions, of which any that has been refused is undefined. */
export function comparands(
  operands: readonly Operand[],
  purpose: Callable["compares"],
  diagnostics: Diagnostics,
): (Expr | undefined)[] {
  const written = operands.map(({ expr }) => expr);
  const { formerTypes, addsCasts } = diagnostics.dialect;
  const calendar = written.map(({ type }) => scalarOf(type)).find(({ kind }) => kind === "DATE" || kind === "INTERVAL");
  if (purpose !== undefined && calendar !== undefined)
    return written.map((expr) => (scalarOf(expr.type).kind === "STRING" ? readAs(expr, calendar) : expr));
  const hasTruth = written.some(({ type }) => scalarOf(type).kind === "BOOLEAN");
  if (purpose === undefined || formerTypes || hasTruth || numberAmong(written) === undefined) return written;
  const literals = operands.map(literalText);
  if (addsCasts && literals.some((text) => text !== undefined && parseDouble(text.trim()) === undefined))
    return written;

  const timeless = withFloatLiterals(operands).map((operand) => withMillis(operand, diagnostics));
  // Beside a FLOAT, an integer literal does not make the quoted ones DOUBLE.
  const beside = (numberAmong(timeless.filter(({ kind }) => kind !== "constant")) ?? numberAmong(timeless)) as Type;
  const known = operands.map(({ node }, index) => {
    const text = literals[index];
    return text === undefined ? timeless[index] : numberIn(text, beside, node.span, diagnostics);
  });
  const type = readingType(numberAmong(known) as Type, purpose);
  return known.map((expr) =>
    expr !== undefined && (isText(scalarOf(expr.type)) || expr.type.kind === "JSON") ? readAs(expr, type) : expr,
  );
}

/** `f = 0.1` is true of the FLOAT that is written 0.1. A literal with more digits than a FLOAT has stays a DOUBLE. */
function withFloatLiterals(operands: readonly Operand[]): readonly Operand[] {
  const texts = operands.map(({ node }) => numberText(withoutParentheses(node)));
  const others = operands.filter((operand, index) => (texts[index] ?? literalText(operand)) === undefined);
  const kinds = new Set(others.map(({ expr }) => scalarOf(expr.type).kind).filter((kind) => kind !== "NULL"));
  if ([...kinds].join() !== "FLOAT") return operands;
  return operands.map((operand, index) => {
    const text = operand.expr.type.kind === "DOUBLE" ? texts[index] : undefined;
    const value = text === undefined ? undefined : parseSingle(text);
    if (value === undefined || Number(floatToText(value)) !== Number(text)) return operand;
    return { ...operand, expr: placed(constant(value, required("FLOAT")), operand.node.span) };
  });
}

function literalText({ node, expr }: Operand): string | undefined {
  const literal = withoutParentheses(node);
  return literal.kind === "string" && expr.type.kind === "STRING" ? literal.value : undefined;
}

/** The type in which the numbers meet; undefined if there are none. */
function numberAmong(exprs: readonly (Expr | undefined)[]): Type | undefined {
  const numbers = exprs.flatMap((expr) => (expr === undefined ? [] : scalarOf(expr.type))).filter(isNumeric);
  return numbers.length === 0 ? undefined : numbers.reduce((a, b) => commonType(a, b) as Type);
}

function withMillis({ node, expr }: Operand, diagnostics: Diagnostics): Expr {
  if (scalarOf(expr.type).kind !== "TIMESTAMP") return expr;
  const message = "beside a number, this time is its milliseconds since 1970";
  const hint = "write a time in quotes, like '2024-03-01 12:30:00', or use epoch_ms()";
  diagnostics.warn("compares-milliseconds", node.span, message, hint);
  return placed({ kind: "cast", args: [expr], type: withScalar(expr.type, required("BIGINT")) }, node.span);
}

/** As in PostgreSQL, a literal beside a FLOAT is read as a FLOAT. Beside an integer it keeps its fraction. */
function numberIn(written: string, beside: Type, span: Span, diagnostics: Diagnostics): Expr | undefined {
  const text = written.trim().replace(/^\+(?=[\d.])/, "");
  const value = beside.kind === "FLOAT" ? parseSingle(text) : parseDouble(text);
  if (value === undefined) {
    const message = `${quoteString(written)} is compared with a number, but is not one`;
    return diagnostics.error("bad-literal", span, message, "to compare text, write CAST(x AS STRING) for the number");
  }
  if (beside.kind === "FLOAT") return constant(value, required("FLOAT"));
  if (beside.kind === "DOUBLE" || !DECIMAL.test(text) || !Number.isFinite(value))
    return constant(value, required("DOUBLE"));
  if (/^-?\d+$/.test(text) && fitsLong(BigInt(text))) return numberLiteral(text, span, diagnostics);
  // A DOUBLE holds every INT, but can round two different BIGINTs to the same value.
  const needsDigits = beside.kind === "PRECISE" || (beside.kind === "BIGINT" && Math.abs(value) >= 2 ** 52);
  return needsDigits ? exactLiteral(text, span, diagnostics) : constant(value, required("DOUBLE"));
}

/** A type that holds the numbers, and the fraction of a text such as '99.5'. A result should not gain 17 zeros. */
function readingType(beside: Type, purpose: Callable["compares"]): Type {
  if (beside.kind === "INT") return nullable("DOUBLE");
  if (purpose === "to choose" || beside.kind === "FLOAT" || beside.kind === "DOUBLE") return beside;
  return { kind: "PRECISE", scale: Math.max(scaleOf(beside), PORTABLE_SCALE), nullable: true };
}

/** Text that is no number gives NULL, as in CAST. */
function readAs(expr: Expr, number: Type): Expr {
  const typeFor = (type: Type): Type =>
    type.kind === "LIST" ? { ...type, element: typeFor(type.element) } : { ...number, nullable: true };
  const implied = scalarOf(expr.type).kind === "STRING" && { implied: true as const };
  return { kind: "cast", args: [expr], type: typeFor(expr.type), ...implied };
}
