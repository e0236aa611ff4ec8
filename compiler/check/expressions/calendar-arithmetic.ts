// + - * and / where an operand is a DATE or an INTERVAL, and the difference of two times.

import { type Interval, intervalParts } from "../../../runtime/core/values/interval.js";
import { NANOS_PER_MILLI } from "../../../runtime/core/values/timestamp.js";
import { isNumeric } from "../../../runtime/core/values/type.js";
import { constant, constantsOf } from "../../ir/expr.js";
import type { Expr, ExprOf } from "../../ir/plan.js";
import { CALENDAR_ARITHMETIC } from "../../library/calendar/operators.js";
import { foldExpression } from "../../library/fold-constants.js";
import { intervalOperator, UNIT_MILLIS } from "../../library/intervals.js";
import type { Expression } from "../../parse/ast.js";
import { required } from "../../types/type.js";
import { type CallSite, checkCall, countFitting, describeOperand } from "./call.js";
import { asDouble } from "./cast.js";
import type { Operand } from "./literals.js";
import { spells, withoutParentheses } from "./literals.js";

const HINTS: Readonly<Record<string, string>> = {
  "+": "add an INTERVAL to a time or to another interval, or a number of days to a DATE",
  "-": "subtract two times, an INTERVAL from a time or from another interval, or a number of days from a DATE",
  "*": "an INTERVAL is multiplied by a number",
  "/": "an INTERVAL is divided by a number; for a ratio, divide one extract(epoch FROM x) by another",
};

/** With a STRING, + joins text, unless that is a literal which spells an interval. */
export function isCalendarArithmetic(symbol: string, operands: readonly Operand[]): boolean {
  const kinds = operands.map(({ expr }) => expr.type.kind);
  const isJoined = ({ node, expr }: Operand): boolean => expr.type.kind === "STRING" && !spellsInterval(node);
  if (!(symbol in HINTS) || (symbol === "+" && operands.some(isJoined))) return false;
  return kinds.includes("DATE") || kinds.includes("INTERVAL") || (symbol === "-" && kinds.includes("TIMESTAMP"));
}

export function spellsInterval(node: Expression): boolean {
  const literal = withoutParentheses(node);
  return literal.kind === "string" && spells(literal.value, "INTERVAL");
}

export function checkCalendarArithmetic(
  written: readonly Operand[],
  site: Omit<CallSite, "callable">,
): Expr | undefined {
  const { label: symbol, span, diagnostics } = site;
  const operands = symbol === "*" || symbol === "/" ? written.map(withDouble) : written;
  const orders = symbol === "+" || symbol === "*" ? [operands, operands.toReversed()] : [operands];
  for (const callable of CALENDAR_ARITHMETIC[symbol] ?? []) {
    const order = orders.find((each) => countFitting(callable, each) === 2);
    if (order === undefined) continue;
    const call = checkCall(order, { ...site, callable });
    return call?.type.kind === "TIMESTAMP" ? (inUnits(call, symbol) ?? call) : call;
  }
  const found = written.map((operand) => describeOperand(operand, diagnostics)).join(" and ");
  return diagnostics.error("type-mismatch", span, `${symbol} does not apply here, where ${found}`, HINTS[symbol]);
}

export function withDouble(operand: Operand): Operand {
  return isNumeric(operand.expr.type) ? { ...operand, expr: asDouble(operand.expr) } : operand;
}

/** A shift by a constant as one by each of its units, which joins and other back ends can read. */
function inUnits({ args }: ExprOf<"call">, sign: string): Expr | undefined {
  const [interval] = constantsOf([foldExpression(args[1] as Expr)]);
  if (interval === undefined || interval === null) return undefined;
  const [months, days, millis, nanos] = intervalParts(interval as Interval);
  const unit =
    (["HOUR", "MINUTE", "SECOND"] as const).find((each) => millis % UNIT_MILLIS[each] === 0) ?? "MILLISECOND";
  const steps = [
    ["MONTH", months],
    ["DAY", days],
    [unit, millis / UNIT_MILLIS[unit]],
    ["MILLISECOND", nanos / NANOS_PER_MILLI],
  ] as const;
  return steps
    .filter(([, amount]) => amount !== 0)
    .reduce<Expr>((time, [each, amount]) => {
      const operands = [time, constant(amount, required("DOUBLE"))];
      return { kind: "call", name: intervalOperator(sign, each), args: operands, type: time.type };
    }, args[0] as Expr);
}
