import { shorten } from "../../../runtime/core/printable.js";
import { encodeUtf8 } from "../../../runtime/core/values/binary.js";
import type { Type } from "../../../runtime/core/values/type.js";
import {
  binary,
  type Code,
  call,
  cast,
  chain,
  code,
  conditional,
  isSimple,
  literal,
  type Part,
} from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import { typeOf } from "../../codegen/types.js";
import { constantValue, partsOf } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import { printExpr } from "../../ir/print-expr.js";
import { COALESCE } from "../../library/coalesce.js";
import type { Implementation, Site } from "../../library/implementation.js";
import { type Applied, canFail, implementationOf } from "../../library/index.js";
import { withNullability } from "../../types/type.js";
import { emitCase, emitCoalesce, shortCircuit } from "./branches.js";

/** The expression's value. Statements that it needs go into the row's block. */
export function emitValue(expr: Expr, row: Row): Code {
  readInputs(expr, row);
  return value(expr, row);
}

/** The same as a name or a literal, which can be tested for NULL and used again. */
export function emitNamedValue(expr: Expr, row: Row): Code {
  return named(expr, emitValue(expr, row), row);
}

export function isTextColumn(expr: Expr): expr is Expr & { kind: "column" } {
  return expr.kind === "column" && expr.type.kind === "STRING";
}

/** `emitNamedValue`, for a use that can take an InPlace instead of a string. */
export function emitInPlace(expr: Expr, row: Row): Code {
  return isTextColumn(expr) ? row.columnInPlace(expr.id) : emitNamedValue(expr, row);
}

export function named(expr: Expr, emitted: Code, row: Row): Code {
  if (isSimple(emitted) && emitted.text !== "null") return emitted;
  return row.define([nameFor(expr)], emitted, withNullability(expr.type, canBeNull(expr)));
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

export function value(expr: Expr, row: Row): Code {
  switch (expr.kind) {
    case "constant": {
      const constant = constantValue(expr) as Part;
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
      return shortCircuit(expr, row);
    case "case":
      return emitCase(expr, row);
    default: {
      if (expr.kind === "call" && expr.name === COALESCE.name) return emitCoalesce(expr, row);
      const { result, maybeNull } = apply(expr, row);
      return unlessNull(maybeNull, result);
    }
  }
}

export function condition(expr: Expr, row: Row): Code {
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
export function operand(expr: Expr, row: Row): Code {
  return expr.kind === "constant" ? cast(value(expr, row), typeOf(expr.type)) : value(expr, row);
}

function unlessNull(operands: readonly Code[], result: Code): Code {
  const tests = operands.map((operand) => binary(operand, "===", null));
  return tests.length === 0 ? result : conditional(chain("||", tests), null, result);
}

export function canBeNull(expr: Expr): boolean {
  return expr.kind === "constant" ? expr.text === null : expr.type.nullable;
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

function nameFor(expr: Expr): string {
  if (expr.kind === "user") return expr.definition.name;
  if (expr.kind === "promote" || expr.kind === "cast")
    return `${nameFor(expr.args[0])} ${expr.type.kind.toLowerCase()}`;
  return ("name" in expr && /\w/.test(expr.name) && expr.name) || "operand";
}

/** `type` is that of the value being made: the expression's own, or that of an item within it. */
export function siteOf(expr: Expr, type: Type, row: Row): Site {
  const { setup } = row;
  return {
    timestamp: () => row.timestamp(),
    clock: () => row.source.clock(),
    once: (key, words, make) => setup.once(`made ${key}`, words, make),
    widened: (operand, declared) =>
      setup.wasCompared(operand) && /^[a-z][\w.]*$/i.test(operand.text)
        ? cast(operand, typeOf(withNullability(declared, false)))
        : operand,
    fault(): Code {
      const words = [nameFor(expr).replace("operand", "arithmetic"), "fault"];
      return setup.fault(`fault ${type.nullable} ${printExpr(expr)}`, words, shorten(printExpr(expr, false)), type);
    },
    eachItem(list: Code, inner: Implementation, from: Type, to: Type): Code {
      const item = setup.names.fresh("item");
      const converted = inner.emit(
        [item],
        siteOf(expr, expr.kind === "cast" ? to : withNullability(to, from.nullable), row),
      );
      return call(
        "mapList",
        list,
        code`(${item}: ${typeOf(from)}) => ${unlessNull(from.nullable ? [item] : [], converted)}`,
      );
    },
  };
}
