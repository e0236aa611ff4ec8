// The parts of the checker that only a dialect for stored state uses.
import { type Timestamp, timestampToText } from "../../runtime/values/timestamp.js";
import { isNumeric, type Type } from "../../runtime/values/type.js";
import { conversion } from "../library/casts.js";
import { constant, constantsOf, transform } from "../plan/expr.js";
import type { Expr } from "../plan/plan.js";
import { foldExpression } from "../plan/rewrites/fold-constants.js";
import { promotes } from "../types/promotion.js";
import type { Pattern } from "../types/signature.js";
import { scalarOf, withNullability } from "../types/type.js";

/** Release 0.1.0 made a time into its milliseconds as text, and such a constant is part of a stored meaning. */
export function foldAsFormerly(expr: Expr): Expr {
  return transform(expr, (part) => {
    const isTimeText = part.kind === "promote" && part.args[0].type.kind === "TIMESTAMP";
    const [time] = isTimeText ? constantsOf(part.args) : [];
    if (time !== undefined && time !== null) return constant(timestampToText(time as Timestamp), part.type);
    const mayFold =
      "args" in part &&
      (part.kind === "and" || part.kind === "or" || part.args.every(({ kind }) => kind === "constant"));
    return mayFold ? foldExpression(part) : part;
  });
}

/** A sum or a mean that has become too wide for a parameter, cast to the parameter's type. */
export function narrowedFor(parameter: Pattern, expr: Expr): Expr {
  if (parameter.kind === "variable" || !isNumeric(scalarOf(parameter as Type))) return expr;
  const type = withNullability(parameter as Type, true);
  const isTooWide = isNumeric(scalarOf(expr.type)) && !promotes(expr.type, type);
  return isTooWide && conversion(expr.type, type) !== undefined ? { kind: "cast", args: [expr], type } : expr;
}
