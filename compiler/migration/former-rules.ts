// The parts of the checker that only a dialect for stored state uses.
import { type Timestamp, timestampToText } from "../../runtime/core/values/timestamp.js";
import { isNumeric, type Type } from "../../runtime/core/values/type.js";
import { constant, constantsOf, transform } from "../ir/expr.js";
import type { Expr } from "../ir/plan.js";
import { conversion } from "../library/casts.js";
import { foldExpression } from "../library/fold-constants.js";
import { promotes } from "../types/promotion.js";
import type { Pattern } from "../types/signature.js";
import { scalarOf, withNullability } from "../types/type.js";

/** Release 0.1.0 made a time into its milliseconds as text, and such a constant is part of a stored fingerprint. */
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

function isType(pattern: Pattern): pattern is Type {
  return pattern.kind === "LIST" ? isType(pattern.element) : pattern.kind !== "variable";
}

/** A value that has become too wide for a parameter, or can now be NULL, cast to the parameter's type. */
export function narrowedFor(parameter: Pattern, expr: Expr): Expr {
  if (!isType(parameter)) return expr;
  const type = withNullability(parameter, true);
  const isTooWide = [expr.type, type].map(scalarOf).every(isNumeric) && !promotes(expr.type, type);
  const narrow: Expr =
    isTooWide && conversion(expr.type, type) !== undefined ? { kind: "cast", args: [expr], type } : expr;
  if (parameter.nullable || !narrow.type.nullable) return narrow;
  return { kind: "cast", args: [narrow], type: withNullability(narrow.type, false) };
}
