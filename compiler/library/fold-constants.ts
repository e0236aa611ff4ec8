import type { Fault } from "../../runtime/core/values/fault.js";
import { QUIET_FAULT } from "../../runtime/core/values/quiet-fault.js";
import type { Value } from "../../runtime/core/values/type.js";
import { caseParts, constant, constantValue, logical, transform } from "../ir/expr.js";
import type { Expr, ExprOf } from "../ir/plan.js";
import { isNested } from "../types/type.js";
import { sameness } from "./comparison.js";
import { type Applied, implementationOf } from "./index.js";

/** A calculation that fails is left for run time, where the failure is counted and reported. */
const GIVE_UP: Fault<undefined> = { raise: () => undefined, absent: () => undefined };

export function foldExpression(expr: Expr): Expr {
  return transform(expr, (part) => {
    switch (part.kind) {
      case "constant":
      case "column":
      case "attribute":
        return part;
      case "and":
      case "or":
        return foldLogic(part);
      case "case":
        return foldCase(part);
      case "call":
      case "user":
      case "promote":
      case "cast":
        return foldCall(part);
    }
  });
}

function isConstant(expr: Expr): expr is ExprOf<"constant"> {
  return expr.kind === "constant";
}

function foldCall(expr: Applied): Expr {
  const args: readonly Expr[] = expr.args;
  if (isNested(expr.type) || !args.every(isConstant)) return expr;
  const { evaluate, takesNull } = implementationOf(expr);
  const values = args.map(constantValue);
  const fault = expr.kind === "cast" && expr.quiet ? (QUIET_FAULT as Fault<never>) : GIVE_UP;
  const result: Value | undefined = !takesNull && values.includes(null) ? null : evaluate?.(values, fault);
  return result === undefined ? expr : constant(result, expr.type);
}

function foldCase(expr: ExprOf<"case">): Expr {
  if (!expr.args.every(isConstant)) return expr;
  const { subject = true, branches, otherwise } = caseParts(expr.args.map(constantValue));
  const isSame = sameness((expr.args[0] as Expr).type).evaluate;
  const taken = branches.find(([test]) => test !== null && isSame([test, subject], GIVE_UP));
  return constant(taken === undefined ? otherwise : taken[1], expr.type);
}

function foldLogic(expr: ExprOf<"and" | "or">): Expr {
  const [neutral, deciding] = expr.kind === "and" ? ["true", "false"] : ["false", "true"];
  const open = expr.args.filter((arg) => !isConstant(arg) || arg.text !== neutral);
  const decider = open.findIndex((arg) => isConstant(arg) && arg.text === deciding);
  const evaluated = decider < 0 ? open : open.slice(0, decider + 1);
  if (!evaluated.every(isConstant)) return logical(expr.kind, evaluated);
  const last = evaluated.at(-1);
  return { kind: "constant", text: last === undefined ? neutral : last.text, type: expr.type };
}
