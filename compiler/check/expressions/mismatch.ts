import type { Type } from "../../../runtime/core/values/type.js";
import type { Expr } from "../../ir/plan.js";
import { withNullability } from "../../types/type.js";
import { type CallSite, describeOperand } from "./call.js";
import type { Operand } from "./literals.js";

/** Where an operator or a function that has no signature of its own is used. */
export type Site = Omit<CallSite, "callable">;

export function mismatch(operand: Operand, wanted: string, { label, diagnostics }: Site, hint?: string): undefined {
  const message = `${label} needs ${wanted}, but ${describeOperand(operand, diagnostics)}`;
  return diagnostics.error("type-mismatch", operand.node.span, message, hint);
}

/** The type of a call that gives NULL when an argument is. */
export function nullWith(type: Type, ...args: readonly Expr[]): Type {
  return withNullability(
    type,
    args.some((arg) => arg.type.nullable),
  );
}
