import { parseDate } from "../../runtime/core/values/date.js";
import { parseDouble, parseSingle } from "../../runtime/core/values/float-text.js";
import type { Interval } from "../../runtime/core/values/interval.js";
import { parseInterval } from "../../runtime/core/values/interval-text.js";
import { toLong } from "../../runtime/core/values/long.js";
import { parsePrecise } from "../../runtime/core/values/precise.js";
import { parseTimestampLiteral } from "../../runtime/core/values/timestamp.js";
import { scalarText } from "../../runtime/core/values/to-json.js";
import { valueToText } from "../../runtime/core/values/to-text.js";
import type { Type, Value } from "../../runtime/core/values/type.js";
import { needsWriter } from "../types/type.js";
import type { Column, Expr, ExprOf } from "./plan.js";

export const ROW_TIME: Expr = {
  kind: "call",
  name: "event_timestamp",
  args: [],
  type: { kind: "TIMESTAMP", nullable: false },
};

export function columnRef({ id, name, type }: Column): Expr {
  return { kind: "column", id, name, type };
}

/** Holds its value as text, since JSON has no bigint, NaN or -0. Lists, structs and maps are never constants. */
export function constant(value: Value, type: Type): Expr {
  const spell = needsWriter(type) ? scalarText : valueToText;
  const text = value === null || typeof value === "string" ? value : spell(value, type);
  return { kind: "constant", text, type };
}

export function constantValue({ text, type }: ExprOf<"constant">): Value {
  if (text === null) return null;
  switch (type.kind) {
    case "BOOLEAN":
      return text === "true";
    case "INT":
    case "BIGINT":
      return toLong(BigInt(text));
    case "FLOAT":
      return parseSingle(text) as number;
    case "DOUBLE":
      return parseDouble(text) as number;
    case "PRECISE":
      return parsePrecise(text, type.scale, Number.POSITIVE_INFINITY) as bigint;
    case "TIMESTAMP":
      return parseTimestampLiteral(text) as Value;
    case "DATE":
      return parseDate(text) as number;
    case "INTERVAL":
      return parseInterval(text) as Interval;
    case "JSON":
    case "STRUCT":
    case "MAP":
    case "STRING":
    case "BINARY":
    case "NULL":
    case "LIST":
      return text;
  }
}

/** For each expression, its value if it is a constant. */
export function constantsOf(exprs: readonly Expr[]): (Value | undefined)[] {
  return exprs.map((expr) => (expr.kind === "constant" ? constantValue(expr) : undefined));
}

export function argumentsOf(expr: Expr): readonly Expr[] {
  switch (expr.kind) {
    case "constant":
    case "column":
    case "attribute":
      return [];
    case "call":
    case "user":
    case "promote":
    case "cast":
    case "case":
    case "and":
    case "or":
      return expr.args;
  }
}

/** Rebuilds an expression from the leaves up. */
export function transform(expr: Expr, change: (expr: Expr) => Expr): Expr {
  const args = argumentsOf(expr).map((arg) => transform(arg, change));
  return change(args.length === 0 ? expr : ({ ...expr, args } as Expr));
}

/** The expression with each column replaced, or undefined if one has no replacement. */
export function substitute(expr: Expr, replacements: ReadonlyMap<number, Expr>): Expr | undefined {
  if (!columnsIn(expr).every((id) => replacements.has(id))) return undefined;
  return transform(expr, (part) => (part.kind === "column" ? (replacements.get(part.id) as Expr) : part));
}

/** The expression and all within it, from left to right. */
export function partsOf(expr: Expr): Expr[] {
  const parts: Expr[] = [];
  const visit = (part: Expr): void => {
    parts.push(part);
    argumentsOf(part).forEach(visit);
  };
  visit(expr);
  return parts;
}

export function columnsIn(expr: Expr): number[] {
  return partsOf(expr).flatMap((part) => (part.kind === "column" ? [part.id] : []));
}

export interface CaseParts<Part> {
  readonly subject: Part | undefined;
  readonly branches: readonly (readonly [test: Part, result: Part])[];
  readonly otherwise: Part;
}

export function caseParts<Part>(args: readonly Part[]): CaseParts<Part> {
  const first = 1 - (args.length % 2);
  return {
    subject: first === 1 ? args[0] : undefined,
    branches: Array.from({ length: (args.length - 1) >> 1 }, (_, i) => [
      args[first + 2 * i] as Part,
      args[first + 2 * i + 1] as Part,
    ]),
    otherwise: args.at(-1) as Part,
  };
}

/** The conditions that must all be true for this one to be. */
export function conjunctsOf(condition: Expr): readonly Expr[] {
  return operandsOf("and", condition);
}

/** The operands of a run of ANDs or of ORs, however it is bracketed. */
export function operandsOf(kind: "and" | "or", expr: Expr): readonly Expr[] {
  return expr.kind === kind ? argumentsOf(expr).flatMap((arg) => operandsOf(kind, arg)) : [expr];
}

export function logical(kind: "and" | "or", args: readonly Expr[]): Expr {
  if (args.length === 1) return args[0] as Expr;
  return { kind, args, type: { kind: "BOOLEAN", nullable: args.some(({ type }) => type.nullable) } };
}

export function canBeNull(expr: Expr): boolean {
  return expr.kind === "constant" ? expr.text === null : expr.type.nullable;
}
