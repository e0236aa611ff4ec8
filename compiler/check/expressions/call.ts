// Types one use of a function or an operator, from its signature.

import { plural, shorten } from "../../../runtime/core/printable.js";
import { isNumeric, type Type, typeName } from "../../../runtime/core/values/type.js";
import type { Diagnostics, Span } from "../../diagnostics/diagnostic.js";
import { constantsOf } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import { MAX_COLUMNS, MAX_LIST_DEPTH } from "../../language/limits.js";
import { foldExpression } from "../../library/fold-constants.js";
import type { Callable } from "../../library/implementation.js";
import { foldAsFormerly, narrowedFor } from "../../migration/former-rules.js";
import type { Expression } from "../../parse/ast.js";
import { fieldPlaces, promotes } from "../../types/promotion.js";
import { formatSignature, type Pattern } from "../../types/signature.js";
import { isText, listDepth, nullable, sameShape, scalarOf, withNullability } from "../../types/type.js";
import { type Mismatch, parameterAt, unify } from "../../types/unify.js";
import { comparands } from "./comparands.js";
import { adaptLiterals, type Operand, spells, withoutParentheses, withoutQuotes } from "./literals.js";

export interface CallSite {
  readonly callable: Pick<Callable, "name" | "signature" | "nullWhen" | "compares" | "validate">;
  /** The function or operator, as messages name it. */
  readonly label: string;
  readonly span: Span;
  readonly diagnostics: Diagnostics;
}

const CLASS_WORDS = {
  NUMERIC: "a number",
  FRACTIONAL: "a number",
  COMPARABLE: "a number, STRING, BOOLEAN or TIMESTAMP",
  ANY: "a value",
} as const;

export function promote(expr: Expr, to: Type): Expr {
  return sameShape(expr.type, to) ? expr : { kind: "promote", args: [expr], type: promotedType(expr.type, to) };
}

/** Promotion changes what a value is, not whether it can be NULL. */
function promotedType(from: Type, to: Type): Type {
  return withNullability(withPromotedParts(from, to), from.nullable);
}

function withPromotedParts(from: Type, to: Type): Type {
  if (from.kind === "LIST" && to.kind === "LIST") return { ...to, element: promotedType(from.element, to.element) };
  if (from.kind === "MAP" && to.kind === "MAP")
    return { ...to, key: promotedType(from.key, to.key), value: promotedType(from.value, to.value) };
  if (from.kind !== "STRUCT" || to.kind !== "STRUCT") return to;
  const places = fieldPlaces(from, to);
  const fields = to.fields.map(({ name, type }, index) => ({
    name,
    type: promotedType(from.fields[places[index] as number]?.type ?? nullable("NULL"), type),
  }));
  return { ...to, fields };
}

export function checkArgumentCount(count: number, { callable, label, span, diagnostics }: CallSite): boolean {
  const { parameters, optional = [], rest } = callable.signature;
  if (count > MAX_COLUMNS) {
    diagnostics.error("limit", span, `a call has at most ${MAX_COLUMNS} arguments`);
    return false;
  }
  const [least, most] = [parameters.length, parameters.length + optional.length];
  if (count >= least && (count <= most || rest !== undefined)) return true;
  const range = rest !== undefined ? "at least " : most > least ? `${least} ${most > least + 1 ? "to" : "or"} ` : "";
  const message = `${label} takes ${range}${plural(most, "argument")}, not ${count}`;
  diagnostics.error("argument-count", span, message, `its type is ${formatSignature(callable.signature)}`);
  return false;
}

function adaptedArguments(written: readonly Operand[], { callable, diagnostics }: CallSite): (Expr | undefined)[] {
  const { signature, compares } = callable;
  const operands =
    compares || diagnostics.dialect.formerTypes ? written : withoutQuotes(signature, written, diagnostics);
  const adapted = adaptLiterals(signature, operands, diagnostics);
  if (!adapted.every((expr) => expr !== undefined)) return adapted;
  const args = operands.map(({ node }, index) => {
    const expr = adapted[index] as Expr;
    return { node, expr: diagnostics.dialect.addsCasts ? narrowedFor(parameterAt(signature, index), expr) : expr };
  });
  return comparands(args, compares, diagnostics);
}

/** How many of the operands the callable takes as they are. A string literal may spell a time, a date or an interval. */
export function countFitting({ signature }: CallSite["callable"], operands: readonly Operand[]): number {
  const { parameters, optional = [] } = signature;
  if (operands.length < parameters.length || operands.length > parameters.length + optional.length) return -1;
  return operands.filter(({ node, expr }, index) => {
    const [wanted, literal] = [parameterAt(signature, index) as Type, withoutParentheses(node)];
    if (wanted.kind === "STRING") return isText(expr.type) || expr.type.kind === "NULL";
    return literal.kind === "string" ? spells(literal.value, wanted.kind) : promotes(expr.type, wanted);
  }).length;
}

export function checkCall(operands: readonly Operand[], site: CallSite): (Expr & { kind: "call" }) | undefined {
  const { callable, span, diagnostics } = site;
  const { dialect } = diagnostics;
  const args = adaptedArguments(operands, site);
  if (!args.every((arg) => arg !== undefined)) return undefined;
  const instance = unify(
    callable.signature,
    args.map(({ type }) => type),
    dialect,
  );
  if ("argument" in instance) return reportMismatch(instance, operands[instance.argument] as Operand, site);
  if (listDepth(instance.result) > MAX_LIST_DEPTH)
    return diagnostics.error("limit", span, `lists are nested over ${MAX_LIST_DEPTH} deep`);

  const nullable = {
    arguments: args.some(({ type }) => type.nullable),
    always: true,
    declared: instance.result.nullable,
  };
  const promoted = args.map((arg, index) => promote(arg, instance.parameters[index] as Type));
  const result = withNullability(instance.result, nullable[callable.nullWhen ?? "declared"]);
  if (callable.validate === undefined) return { kind: "call", name: callable.name, args: promoted, type: result };

  const folded = promoted.map(dialect.formerTypes ? foldAsFormerly : foldExpression);
  const spanOf = (argument: number): Span => operands[argument]?.node.span ?? span;
  const type = callable.validate({
    types: folded.map((arg) => arg.type),
    unpromoted: args.map((arg) => arg.type),
    constants: constantsOf(folded),
    result,
    refuse: (argument, message, hint) => diagnostics.error("bad-argument", spanOf(argument), message, hint),
    warn: (code, argument, message, hint) => diagnostics.warn(code, spanOf(argument), message, hint),
  });
  return type && { kind: "call", name: callable.name, args: folded, type };
}

/** For CASE and coalesce. Text among the choices, as in `coalesce(n, 'none')`, shows that text is meant. */
export function warnOfTextChoice(operands: readonly Operand[], call: Expr | undefined, diagnostics: Diagnostics): void {
  if (call?.type.kind !== "STRING") return;
  const isText = ({ node, expr }: Operand): boolean =>
    expr.type.kind === "STRING" && !(node.kind === "string" && /^-?[\d.]+$/.test(node.value));
  const converted = operands.find(({ expr }) => !["STRING", "NULL"].includes(expr.type.kind));
  if (converted === undefined || operands.some(isText)) return;
  const message = `${describeOperand(converted, diagnostics)}, and becomes text because another choice is not`;
  const hint = "give all the choices one type; a number is written without quotes";
  diagnostics.warn("choice-of-text", converted.node.span, message, hint);
}

function describePattern(pattern: Pattern): string {
  if (pattern.kind === "variable") return CLASS_WORDS[pattern.typeClass];
  return pattern.kind === "LIST" ? "a LIST" : typeName(pattern);
}

/** The operand and its type for a message, such as `code is INT`. */
export function describeOperand({ node, expr }: Operand, diagnostics: Diagnostics): string {
  return `${shorten(diagnostics.textOf(node.span).replace(/\s+/g, " "))} is ${typeName(expr.type)}`;
}

function reportMismatch(mismatch: Mismatch, operand: Operand, { label, diagnostics }: CallSite): undefined {
  const found = describeOperand(operand, diagnostics);
  const message =
    "other" in mismatch
      ? `${label} needs values of one type, but ${found} and another is ${typeName(mismatch.other)}`
      : `${label} needs ${describePattern(mismatch.expected)}, but ${found}`;
  return diagnostics.error("type-mismatch", operand.node.span, message, likelyHint(mismatch, operand));
}

function likelyHint(mismatch: Mismatch, { node, expr }: Operand): string | undefined {
  if (expr.type.kind === "LIST") return "take one item with index(), or use contains() or size()";
  if (expr.type.kind === "INTERVAL" || ("other" in mismatch && mismatch.other.kind === "INTERVAL"))
    return "an interval is written like INTERVAL '5 seconds', and extract(epoch FROM x) gives the seconds of one";
  if (expr.type.kind === "STRUCT") return "take one field, as in s.name, or make text of it with CAST(s AS STRING)";
  if (expr.type.kind === "MAP") return "take one value, as in m['key'], or use map_keys() or cardinality()";
  if (expr.type.kind === "JSON")
    return "->> gives text where -> gives JSON, and either can be cast, as in (j->>'n')::INT";
  if (expr.type.kind === "BINARY") return "bin2str() makes text of it";
  if ("other" in mismatch) return undefined;
  if (expr.type.kind === "BOOLEAN" && describePattern(mismatch.expected) === CLASS_WORDS.NUMERIC)
    return "x::INT is 1 or 0, and count_if(x) counts the rows where it is true";
  if (expr.type.kind === "TIMESTAMP" && describePattern(mismatch.expected) === CLASS_WORDS.NUMERIC)
    return "epoch(t) gives its seconds since 1970, and to_timestamp() makes a time of those";
  if (mismatch.expected.kind === "BINARY") return "str2bin() makes bytes of text";
  if (mismatch.expected.kind === "LIST") return "to_list() makes a list, and + joins strings";
  if (mismatch.expected.kind === "INTERVAL") return "an interval is written like INTERVAL '5 seconds'";
  if (mismatch.expected.kind === "TIMESTAMP")
    return "CAST(x AS TIMESTAMP) takes milliseconds or ISO 8601, and parse_timestamp() other text";
  const { kind } = mismatch.expected;
  if (["INT", "BIGINT", "FLOAT"].includes(kind) && isNumeric(expr.type)) return `CAST(x AS ${kind}) narrows it`;
  if (expr.type.kind !== "STRING") return undefined;
  return node.kind === "string"
    ? "a number is written without quotes"
    : "if it holds numbers, declare the column with a numeric type, or CAST it";
}

export function warnOfTextComparison(
  node: Expression,
  operands: readonly Operand[],
  call: Expr | undefined,
  orders: boolean,
  diagnostics: Diagnostics,
): void {
  if (call?.kind !== "call" || !call.args.every(({ type }) => scalarOf(type).kind === "STRING")) return;
  const kinds = new Map(operands.toReversed().map((operand) => [scalarOf(operand.expr.type).kind, operand]));
  const converted = [...kinds.keys()].filter((kind) => !["STRING", "BINARY", "NULL"].includes(kind));
  // `ok = 'true'` means what it seems to. `ok > 'no'` and `ok = 1` do not.
  const hasOneSpelling = converted.join() === "BOOLEAN";
  if (converted.length === 0 || (hasOneSpelling && !orders)) return;
  const types = operands
    .filter((operand) => kinds.get(scalarOf(operand.expr.type).kind) === operand)
    .map((operand) => describeOperand(operand, diagnostics))
    .join(" and ");
  const hint = converted.includes("TIMESTAMP")
    ? "read the text as a time, with CAST(x AS TIMESTAMP) or parse_timestamp()"
    : "give both sides the same type";
  diagnostics.warn("compares-text", node.span, `this compares text, because ${types}`, hint);
}
