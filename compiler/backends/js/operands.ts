import type { Code } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import type { Expr } from "../../ir/plan.js";
import { canBeInPlace, emitInPlace, emitNamedValue } from "./expression.js";

/** What a step takes of a row, each as a name or a literal. */
export interface Operands {
  readonly value: (expr: Expr) => Code;
  /** `value`, for a use that can take an InPlace instead of a string. */
  readonly inPlace: (expr: Expr) => Code;
  /** The row's Timestamp. */
  readonly time: () => Code;
}

export function operandsIn(row: Row): Operands {
  const value = (expr: Expr): Code => row.once(JSON.stringify(expr), () => emitNamedValue(expr, row));
  return {
    value,
    inPlace: (expr) => (canBeInPlace(expr) ? emitInPlace(expr, row) : value(expr)),
    time: () => row.timestamp(),
  };
}
