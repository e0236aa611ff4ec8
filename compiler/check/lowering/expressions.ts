// The expressions that the checker itself adds to a query.

import { typeName } from "../../../runtime/core/values/type.js";
import type { Span } from "../../diagnostics/diagnostic.js";
import { Diagnostics } from "../../diagnostics/diagnostic.js";
import { argumentsOf, columnRef, constant, partsOf } from "../../ir/expr.js";
import type { Column, Expr, Projection } from "../../ir/plan.js";
import type { Callable } from "../../library/implementation.js";
import { FUNCTIONS } from "../../library/index.js";
import { OPERATORS } from "../../library/operators.js";
import { required, withNullability } from "../../types/type.js";
import { checkCall } from "../expressions/call.js";
import type { Operand } from "../expressions/literals.js";

const NOWHERE: Span = { start: 0, end: 0 };

export const TRUE: Expr = constant(true, required("BOOLEAN"));

export function whole(value: number): Expr {
  return constant(value, required("BIGINT"));
}

/** A call of an operator or a function on operands that the user wrote, which may not fit it. */
export function checkedCall(
  name: string,
  operands: readonly Operand[],
  span: Span,
  diagnostics: Diagnostics,
): Expr | undefined {
  const callable = (OPERATORS.get(name) ?? FUNCTIONS.get(name)) as Callable;
  return checkCall(operands, { callable, label: name, span, diagnostics });
}

/** `checkedCall`, for arguments that are known to fit. */
export function applied(name: string, ...args: readonly Expr[]): Expr {
  const operands = args.map((expr): Operand => ({ node: { kind: "null", span: NOWHERE }, expr }));
  const call = checkedCall(name, operands, NOWHERE, new Diagnostics(""));
  if (call === undefined) throw new Error(`${name} does not take ${args.map(({ type }) => typeName(type)).join(", ")}`);
  return call;
}

/** An equality under which NULL equals NULL. */
export function isSameAs(a: Expr, b: Expr): Expr {
  return a.type.nullable || b.type.nullable
    ? applied("=", applied("to_list", a), applied("to_list", b))
    : applied("=", a, b);
}

/** The results must be of one type. With no `otherwise`, that is NULL. */
export function when(
  test: Expr,
  result: Expr,
  otherwise: Expr = constant(null, withNullability(result.type, true)),
): Expr {
  const type = withNullability(result.type, result.type.nullable || otherwise.type.nullable);
  return { kind: "case", args: [test, result, otherwise], type };
}

/** The expression with some of its columns replaced. A part that may now be NULL says so. */
export function replaced(expr: Expr, replacements: ReadonlyMap<number, Expr>): Expr {
  if (expr.kind === "column") return replacements.get(expr.id) ?? expr;
  const before = argumentsOf(expr);
  if (before.length === 0) return expr;
  const args = before.map((arg) => replaced(arg, replacements));
  const isLooser = args.some(({ type }, index) => type.nullable && !before[index]?.type.nullable);
  return { ...expr, args, type: withNullability(expr.type, expr.type.nullable || isLooser) } as Expr;
}

/** What each projection's column stands for. */
export function definitionsOf(projections: readonly Projection[]): Map<number, Expr> {
  return new Map(projections.map(({ column, expr }) => [column.id, expr]));
}

/** The columns that the expressions read, each once. */
export function columnsRead(exprs: readonly Expr[]): Column[] {
  const parts = exprs.flatMap(partsOf).filter((part) => part.kind === "column");
  return [...new Map(parts.map(({ id, name, type }) => [id, { id, name, type }])).values()];
}

/** For projections that only rename: what each of the input's columns is now. */
export function renamingsOf(projections: readonly Projection[]): Map<number, Expr> {
  return new Map(
    projections.flatMap(({ column, expr }) => (expr.kind === "column" ? [[expr.id, columnRef(column)]] : [])),
  );
}
