// The operators that are other spellings of a call.

import type { Span } from "../diagnostics/diagnostic.js";
import { constant } from "../ir/expr.js";
import type { Expr } from "../ir/plan.js";
import type { Expression, ExpressionOf, TruthTest } from "../parse/ast.js";
import { required } from "../types/type.js";

export function callNode(name: string, args: readonly Expression[], span: Span): ExpressionOf<"call"> {
  const plain = { star: false, distinct: false, order: [], within: [], ignoreNulls: false, filter: null, over: null };
  return { kind: "call", name: { value: name, span }, args, ...plain, span };
}

/** Undefined for any other operator. */
export function rewritten({ operator, left, right, span }: ExpressionOf<"binary">): Expression | undefined {
  if (operator === "^") return callNode("power", [left, right], span);
  if (!operator.includes("~")) return undefined;
  const flags = operator.endsWith("*") ? [{ kind: "string", value: "i", span } as const] : [];
  const match = callNode("regexp_like", [left, right, ...flags], span);
  return operator.startsWith("!") ? { kind: "unary", operator: "NOT", operand: match, span } : match;
}

/** `x IS TRUE` and its like. The operand is BOOLEAN. */
export function truthTest(test: TruthTest, operand: Expr): Expr {
  const [type, negated] = [required("BOOLEAN"), test.includes("NOT")];
  if (test.endsWith("UNKNOWN"))
    return { kind: "call", name: negated ? "IS NOT NULL" : "IS NULL", args: [operand], type };
  const opposite: Expr = { kind: "call", name: "NOT", args: [operand], type: operand.type };
  const known = test.endsWith("TRUE") === negated ? opposite : operand;
  return { kind: "call", name: "coalesce", args: [known, constant(negated, type)], type };
}
