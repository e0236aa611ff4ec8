import { encodeUtf8 } from "../../../runtime/core/values/binary.js";
import { binary, type Code, cast, chain, code, data, literal, type Part } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import { typeOf } from "../../codegen/types.js";
import { canBeNull, constantValue, partsOf } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import { COALESCE } from "../../library/coalesce.js";
import { type Applied, canFail, implementationOf } from "../../library/index.js";
import { withNullability } from "../../types/type.js";
import type { ExpressionEmitter } from "./branches.js";
import { emitCase, emitCoalesce, shortCircuit } from "./branches.js";
import { named, siteOf, unlessNull } from "./call-site.js";
import { emitTextPart, textPartOf } from "./text-parts.js";

const EMITTER: ExpressionEmitter = { value, condition, operand };

/** The expression's value. Statements that it needs go into the row's block. */
export function emitValue(expr: Expr, row: Row): Code {
  readInputs(expr, row);
  return value(expr, row);
}

/** `emitValue` as a name or a literal, which can be tested for NULL and used again. */
export function emitNamedValue(expr: Expr, row: Row): Code {
  return named(expr, emitValue(expr, row), row);
}

/** Whether `emitInPlace` may give an InPlace. */
export function canBeInPlace(expr: Expr): boolean {
  return isTextColumn(expr) || textPartOf(expr) !== undefined;
}

function isTextColumn(expr: Expr): expr is Expr & { kind: "column" } {
  return expr.kind === "column" && expr.type.kind === "STRING";
}

/** `emitNamedValue`, for a use that can take an InPlace instead of a string. */
export function emitInPlace(expr: Expr, row: Row): Code {
  const part = textPartOf(expr);
  if (part !== undefined) return emitTextPart(part, expr.type.nullable, row);
  return isTextColumn(expr) ? row.columnInPlace(expr.id) : emitNamedValue(expr, row);
}

/** Something that is truthy exactly when the expression is true. */
export function emitCondition(expr: Expr, row: Row): Code {
  readInputs(expr, row);
  return condition(expr, row);
}

/** Columns are read before any short circuit, so that they are in scope for all that follows. */
function readInputs(expr: Expr, row: Row): void {
  for (const part of partsOf(expr)) {
    if (part.kind === "column") row.column(part.id);
    if (part.kind === "call" && implementationOf(part).readsTime) row.timestamp();
  }
}

function value(expr: Expr, row: Row): Code {
  switch (expr.kind) {
    case "constant": {
      const known = constantValue(expr);
      if (Array.isArray(known))
        return row.setup.once(`interval ${expr.text}`, ["interval"], () => cast(data(known), code`Interval`));
      const constant = known as Part;
      // Left as a bare literal, TypeScript would refuse to compare it with a number.
      const wide = typeof constant === "bigint" && expr.type.kind !== "PRECISE";
      return wide ? cast(literal(constant), typeOf(withNullability(expr.type, false))) : literal(constant);
    }
    case "column":
      return row.column(expr.id);
    case "attribute":
      return code`events.attribute(${encodeUtf8(expr.name)})`;
    case "and":
    case "or":
      return shortCircuit(expr, row, EMITTER);
    case "case":
      return emitCase(expr, row, EMITTER);
    case "call":
    case "user":
    case "promote":
    case "cast": {
      if (expr.kind === "call" && expr.name === COALESCE.name) return emitCoalesce(expr, row, EMITTER);
      const { result, maybeNull } = apply(expr, row);
      return unlessNull(maybeNull, result);
    }
  }
}

function condition(expr: Expr, row: Row): Code {
  if (expr.kind === "call" && expr.name !== COALESCE.name) {
    const { result, maybeNull } = apply(expr, row);
    return chain("&&", [...maybeNull.map((operand) => binary(operand, "!==", null)), result]);
  }
  if ((expr.kind === "and" || expr.kind === "or") && !expr.args.slice(1).some(canFail)) {
    return chain(
      expr.kind === "and" ? "&&" : "||",
      expr.args.map((arg) => condition(arg, row)),
    );
  }
  return operand(expr.kind === "constant" ? { ...expr, text: expr.text ?? "false" } : expr, row);
}

/** The value of an operand of AND or OR. After a bare `false`, TypeScript would see dead code and not narrow in it. */
function operand(expr: Expr, row: Row): Code {
  return expr.kind === "constant" ? cast(value(expr, row), typeOf(expr.type)) : value(expr, row);
}

/** A call's result, which holds only where none of `maybeNull` is null. */
function apply(expr: Applied, row: Row): { result: Code; maybeNull: Code[] } {
  const implementation = implementationOf(expr);
  const guarded = !implementation.takesNull && expr.args.some(canBeNull);
  const args = expr.args.map((arg) => {
    const emitted = value(arg, row);
    // Behind a test for NULL an argument might not be evaluated, and its faults would depend on its neighbour.
    return guarded || implementation.namesArguments ? named(arg, emitted, row) : emitted;
  });
  const maybeNull = guarded ? args.filter((_, i) => canBeNull(expr.args[i] as Expr)) : [];
  return {
    result: implementation.emit(args, siteOf(expr, expr.type, row)),
    maybeNull: [...new Map(maybeNull.map((operand) => [operand.text, operand])).values()],
  };
}
