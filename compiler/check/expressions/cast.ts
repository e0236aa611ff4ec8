import { type Type, typeName } from "../../../runtime/core/values/type.js";
import { jsonToValue } from "../../../runtime/formats/json/typed.js";
import type { Diagnostics } from "../../diagnostics/diagnostic.js";
import { canBeNull } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import { conversion } from "../../library/casts.js";
import { foldExpression } from "../../library/fold-constants.js";
import { implementationOf, isApplied } from "../../library/index.js";
import { narrowedFor } from "../../migration/former-rules.js";
import type { ExpressionOf } from "../../parse/ast.js";
import { promotes } from "../../types/promotion.js";
import { variable } from "../../types/signature.js";
import { isNested, needsWriter, nullable, withNullability, withNullableParts } from "../../types/type.js";
import { describeOperand, promote } from "./call.js";
import { adaptLiterals, type Operand, warnOfSmallTime } from "./literals.js";

/** A conversion that can fail gives NULL when it does. One that cannot keeps its operand's NOT NULL. */
export function converted(expr: Expr, to: Type): Expr | undefined {
  const target = withNullability(to, true);
  if (promotes(expr.type, target)) return promote(expr, target);
  if (expr.type.kind === "BINARY" && (isNested(to) || to.kind === "JSON"))
    return converted(promote(expr, nullable("STRING")), to);
  // A part that does not convert is NULL.
  const loose = withNullableParts(target);
  const method = conversion(expr.type, loose);
  return (
    method && { kind: "cast", args: [expr], type: withNullability(loose, expr.type.nullable || method.fails === true) }
  );
}

/** Of any number. It can be NULL only if the number can. */
export function asDouble(expr: Expr): Expr {
  return { ...(converted(expr, nullable("DOUBLE")) as Expr), type: { kind: "DOUBLE", nullable: expr.type.nullable } };
}

/** TRY_CAST, which reports no value that does not convert. */
function quietly(expr: Expr, operand: Expr): Expr {
  if (expr === operand || !isApplied(expr) || !implementationOf(expr).fails) return expr;
  return { kind: "cast", args: [expr.args[0] as Expr], type: withNullability(expr.type, true), quiet: true };
}

function isBadNestedText(expr: Expr, to: Type): boolean {
  if (expr.kind !== "constant" || expr.text === null || !isNested(to)) return false;
  return (
    jsonToValue(expr.text, withNullability(withNullableParts(to), true), {
      raise: () => undefined,
      absent: () => null,
    }) === undefined
  );
}

function hintFor(from: Type, to: Type): string | undefined {
  const kinds = [from.kind, to.kind];
  if (from.kind === "STRUCT" && to.kind === "STRUCT")
    return "fields are matched by their names, and those of ROW(...) by their places";
  if (kinds.includes("LIST"))
    return "a list's items are cast one by one, as in CAST(l AS INT[]), and l[1] is its first";
  if (from.kind === "INTERVAL") return "extract(epoch FROM x) gives its seconds";
  if (to.kind === "INTERVAL") return "multiply by a unit, as in x * INTERVAL '1 second'";
  if (kinds.includes("DATE"))
    return "a DATE is cast to and from TIMESTAMP and STRING, and x - DATE '1970-01-01' counts its days";
  return kinds.includes("TIMESTAMP") ? "a TIMESTAMP is cast to and from BIGINT, as milliseconds since 1970" : undefined;
}

export function checkCast(
  operand: Operand,
  { type: to, span, quiet }: Pick<ExpressionOf<"cast">, "type" | "span" | "quiet">,
  diagnostics: Diagnostics,
): Expr | undefined {
  const { node } = operand;
  if (node.kind === "string" && to.kind === "TIMESTAMP") warnOfSmallTime(node.value, node.span, diagnostics);
  const exact = to.kind === "PRECISE" ? besidePrecise(operand, to, diagnostics) : operand.expr;
  if (exact === undefined) return undefined;
  const needsInteger = diagnostics.dialect.addsCasts && (to.kind === "TIMESTAMP" || to.kind === "BOOLEAN");
  const strict = converted(needsInteger ? narrowedFor(nullable("BIGINT"), exact) : exact, to);
  if (strict === undefined) {
    const message = `${describeOperand(operand, diagnostics)}, which cannot be cast to ${typeName(to)}`;
    return diagnostics.error("type-mismatch", span, message, hintFor(operand.expr.type, to));
  }
  const result = quiet ? quietly(strict, exact) : strict;
  const folded = exact.kind === "constant" && !isNested(to) ? foldExpression(result) : undefined;
  if ((folded !== undefined && folded.kind !== "constant") || (!quiet && isBadNestedText(exact, to))) {
    return diagnostics.error(
      "bad-literal",
      span,
      `${diagnostics.textOf(operand.node.span)} has no ${typeName(to)} value`,
    );
  }
  // Such a cast is the only way to write a constant of these types.
  if (folded !== undefined && needsWriter(to) && !canBeNull(folded))
    return { ...folded, type: withNullability(to, false) };
  return to.nullable || !result.type.nullable
    ? result
    : { kind: "cast", args: [result], type: withNullability(result.type, false) };
}

/** A decimal literal keeps all its digits on its way to PRECISE. */
function besidePrecise(operand: Operand, type: Type, diagnostics: Diagnostics): Expr | undefined {
  const number = variable("a", "ANY");
  const neighbour: Operand = {
    node: { kind: "null", span: operand.node.span },
    expr: { kind: "constant", text: null, type },
  };
  return adaptLiterals({ parameters: [number, number], result: number }, [operand, neighbour], diagnostics)[0];
}
