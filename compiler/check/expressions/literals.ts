import { isMillis, parseCount } from "../../../runtime/core/calendar/epoch.js";
import { parseDate } from "../../../runtime/core/values/date.js";
import { parseInterval } from "../../../runtime/core/values/interval-text.js";
import { fitsLong, toLong } from "../../../runtime/core/values/long.js";
import { parsePrecise } from "../../../runtime/core/values/precise.js";
import { QUIET_FAULT } from "../../../runtime/core/values/quiet-fault.js";
import { parseTimestampLiteral } from "../../../runtime/core/values/timestamp.js";
import { valueToText } from "../../../runtime/core/values/to-text.js";
import { isNumeric } from "../../../runtime/core/values/type.js";
import { textToJson } from "../../../runtime/formats/json/documents.js";
import type { Diagnostics, Span } from "../../diagnostics/diagnostic.js";
import { constant, constantValue } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import { MAX_SCALE } from "../../language/limits.js";
import { foldExpression } from "../../library/fold-constants.js";
import type { Expression, Text } from "../../parse/ast.js";
import { quoteString } from "../../parse/words.js";
import type { Signature } from "../../types/signature.js";
import { required } from "../../types/type.js";
import { boundsOf, parameterAt } from "../../types/unify.js";

export const DECIMAL = /^-?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** An argument, as written and as checked. */
export interface Operand {
  readonly node: Expression;
  readonly expr: Expr;
}

export function withoutParentheses(node: Expression): Expression {
  return node.kind === "parentheses" ? withoutParentheses(node.operand) : node;
}

/** A minus sign is part of a number, or else the least INT and BIGINT could not be written. */
export function numberText(node: Expression): string | undefined {
  if (node.kind === "number") return node.text;
  return node.kind === "unary" && node.operator === "-" && node.operand.kind === "number"
    ? `-${node.operand.text}`
    : undefined;
}

export function numberLiteral(text: string, span: Span, diagnostics: Diagnostics): Expr | undefined {
  const approximation = Number(text);
  if (!Number.isFinite(approximation))
    return diagnostics.error("bad-literal", span, "this number is too large for DOUBLE");
  if (/[.e]/i.test(text)) return constant(approximation, required("DOUBLE"));
  const value = BigInt(text);
  if (fitsLong(value)) return constant(toLong(value), required(BigInt.asIntN(32, value) === value ? "INT" : "BIGINT"));
  const hint = "with .0 after it, it is DOUBLE, or exact beside a PRECISE value";
  return diagnostics.error("bad-literal", span, "this number is too large for BIGINT", hint);
}

/** Undefined unless the expression is a constant number. */
export function numberOf(expr: Expr): number | undefined {
  const folded = isNumeric(expr.type) ? foldExpression(expr) : undefined;
  if (folded?.kind !== "constant" || folded.text === null) return undefined;
  return Number(valueToText(constantValue(folded), folded.type));
}

/** The text of a string literal that would be a valid number without its quotes. */
export function quotedNumber(node: Expression): string | undefined {
  const literal = withoutParentheses(node);
  return literal.kind === "string" && isNumberText(literal.value) ? literal.value : undefined;
}

export function isNumberText(text: string): boolean {
  return DECIMAL.test(text) && Number.isFinite(Number(text)) && (/[.e]/i.test(text) || fitsLong(BigInt(text)));
}

/** As in PostgreSQL, a quoted number is a number where it must have the type of other values, which all are. */
export function withoutQuotes(signature: Signature, operands: readonly Operand[], diagnostics: Diagnostics): Operand[] {
  const texts = operands.map(({ node }) => quotedNumber(node));
  const others = boundsOf(
    signature,
    operands.map(({ expr }) => expr.type),
  ).filter(({ argument, type }) => texts[argument] === undefined && type.kind !== "NULL");
  return operands.map((operand, index) => {
    const [text, parameter, { span }] = [texts[index], parameterAt(signature, index), operand.node];
    if (text === undefined || parameter.kind !== "variable") return operand;
    const neighbours = others.filter(({ variable }) => variable.name === parameter.name);
    if (neighbours.length === 0 || !neighbours.every(({ type }) => isNumeric(type))) return operand;
    return { node: { kind: "number", text, span }, expr: numberLiteral(text, span, diagnostics) as Expr };
  });
}

/** A decimal literal is exact beside a PRECISE value, and a string literal is a time beside a TIMESTAMP or in place of one.
 * It is a DATE, an INTERVAL or JSON in the same way. */
export function adaptLiterals(
  signature: Signature,
  operands: readonly Operand[],
  diagnostics: Diagnostics,
): (Expr | undefined)[] {
  const bounds = boundsOf(
    signature,
    operands.map(({ expr }) => expr.type),
  );
  const neighbours = new Set(bounds.map(({ variable, type }) => `${variable.name} ${type.kind}`));
  return operands.map(({ node, expr }, index) => {
    const parameter = parameterAt(signature, index);
    const literal = withoutParentheses(node);
    const isTime =
      parameter.kind === "variable" ? neighbours.has(`${parameter.name} TIMESTAMP`) : parameter.kind === "TIMESTAMP";
    if (literal.kind === "string" && isTime) return timeLiteral(literal.value, node.span, diagnostics);
    const kind = SPELT_KINDS.find((each) =>
      parameter.kind === "variable" ? neighbours.has(`${parameter.name} ${each}`) : parameter.kind === each,
    );
    if (literal.kind === "string" && kind !== undefined) return speltLiteral(literal, kind, diagnostics);
    if (parameter.kind !== "variable") return expr;
    const decimal = expr.type.kind === "DOUBLE" ? numberText(literal) : undefined;
    return decimal !== undefined && neighbours.has(`${parameter.name} PRECISE`)
      ? exactLiteral(decimal, node.span, diagnostics)
      : expr;
  });
}

const SPELLINGS = {
  DATE: { parse: parseDate, hint: "write it like '2024-03-01'" },
  INTERVAL: { parse: parseInterval, hint: "write it like '1 hour 30 minutes' or '01:30:00'" },
  JSON: {
    parse: (text: string) => textToJson(text, QUIET_FAULT) ?? undefined,
    hint: "a string of JSON has double quotes of its own; ->> gives text where -> gives JSON",
  },
} as const;
const SPELT_KINDS = Object.keys(SPELLINGS) as readonly (keyof typeof SPELLINGS)[];

function speltLiteral({ value, span }: Text, kind: keyof typeof SPELLINGS, diagnostics: Diagnostics): Expr | undefined {
  const parsed = SPELLINGS[kind].parse(value.trim());
  if (parsed !== undefined) return constant(parsed, required(kind));
  return diagnostics.error("bad-literal", span, `${quoteString(value)} has no ${kind} value`, SPELLINGS[kind].hint);
}

/** Whether a string literal plainly spells a value of the kind. A bare number spells none of them. */
export function spells(text: string, kind: string): boolean {
  if (DECIMAL.test(text.trim())) return false;
  if (kind === "TIMESTAMP") return parseTimestampLiteral(text.trim()) !== undefined;
  return SPELT_KINDS.some((each) => each === kind && SPELLINGS[each].parse(text.trim()) !== undefined);
}

export function exactLiteral(text: string, span: Span, diagnostics: Diagnostics): Expr | undefined {
  const [, fraction = "", exponent = "0"] = /^-?\d*\.?(\d*)(?:e(.*))?$/i.exec(text) ?? [];
  const scale = Math.max(0, fraction.length - Number(exponent));
  if (scale > MAX_SCALE)
    return diagnostics.error("limit", span, `PRECISE has at most ${MAX_SCALE} digits after the point`);
  return constant(parsePrecise(text, scale) as bigint, { kind: "PRECISE", scale, nullable: false });
}

export function warnOfSmallTime(text: string, span: Span, diagnostics: Diagnostics): void {
  if (!/^\d{4,10}$/.test(text.trim()) || !isMillis(Number(text))) return;
  const message = `${quoteString(text)} is taken as milliseconds, which is a moment early in 1970`;
  diagnostics.warn("small-timestamp", span, message, "write a date like '2024-03-01'");
}

function timeLiteral(text: string, span: Span, diagnostics: Diagnostics): Expr | undefined {
  // Release 0.1.0 took every count for milliseconds, and such a constant is part of a stored fingerprint.
  const count = diagnostics.dialect.formerTypes ? undefined : parseCount(text.trim());
  const time = count ?? parseTimestampLiteral(text.trim());
  warnOfSmallTime(text, span, diagnostics);
  if (time !== undefined) return constant(time, required("TIMESTAMP"));
  const hint = "write it like '2024-03-01 12:30:00' (UTC), '2024-03-01T12:30:00+01:00' or '1709296200000'";
  return diagnostics.error(
    "bad-literal",
    span,
    `${quoteString(text)} stands beside a TIMESTAMP, but is not a time`,
    hint,
  );
}
