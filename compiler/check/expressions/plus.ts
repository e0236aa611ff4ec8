import { isNumeric } from "../../../runtime/core/values/type.js";
import type { Expression } from "../../parse/ast.js";
import { spellsInterval } from "./calendar-arithmetic.js";
import type { Operand } from "./literals.js";
import { quotedNumber, withoutParentheses } from "./literals.js";
import type { Site } from "./mismatch.js";

/** + joins text if either side is STRING, but adds a quoted number to a number. Undefined once it has been refused. */
export function meaningOfPlus(operands: readonly Operand[], { span, diagnostics }: Site): "+" | "||" | undefined {
  const kinds = operands.map(({ expr }) => expr.type.kind);
  if (!kinds.includes("STRING")) return "+";
  if (operands.some(({ expr }) => isNumeric(expr.type)) && operands.some(({ node }) => isJsonText(node))) {
    const hint = "cast it, as in (j->>'n')::INT + 1, or join text with ||";
    return diagnostics.error("type-mismatch", span, "+ needs numbers here, but ->> gives text", hint);
  }
  if (kinds.includes("TIMESTAMP") && operands.some(({ node }) => spellsInterval(node)))
    diagnostics.warn("joins-text", span, "this + joins text", "to move the time, write INTERVAL before the string");
  const isNumber = ({ node, expr }: Operand): boolean => isNumeric(expr.type) || quotedNumber(node) !== undefined;
  return !diagnostics.dialect.formerTypes && kinds.join() !== "STRING,STRING" && operands.every(isNumber) ? "+" : "||";
}

function isJsonText(written: Expression): boolean {
  const node = withoutParentheses(written);
  return node.kind === "binary" && node.operator.endsWith(">>");
}
