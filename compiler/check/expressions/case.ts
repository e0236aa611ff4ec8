import type { Diagnostics, Span } from "../../diagnostics/diagnostic.js";
import type { Expr } from "../../ir/plan.js";
import type { Expression, ExpressionOf } from "../../parse/ast.js";
import { variable } from "../../types/signature.js";
import type { OperandChecker } from "../context.js";
import { checkCall, warnOfTextChoice, warnOfTextComparison } from "./call.js";

const ANYTHING = variable("a", "ANY");
const ALIKE = { name: "CASE", signature: { parameters: [], rest: ANYTHING, result: ANYTHING } };

export function checkCase(
  node: ExpressionOf<"case">,
  checker: OperandChecker,
  diagnostics: Diagnostics,
): Expr | undefined {
  /** The expressions, promoted to one type. */
  function alike(nodes: readonly Expression[], span: Span, compared: boolean): (Expr & { kind: "call" }) | undefined {
    const operands = checker.operands(nodes);
    const callable = compared ? { ...ALIKE, compares: "to test" as const } : ALIKE;
    const call = operands && checkCall(operands, { callable, label: "CASE", span, diagnostics });
    if (compared && operands !== undefined) warnOfTextComparison(node, operands, call, false, diagnostics);
    if (!compared && operands !== undefined) warnOfTextChoice(operands, call, diagnostics);
    return call;
  }

  const { subject, branches, span } = node;
  const whens = branches.map(({ when }) => when);
  const tests =
    subject === null
      ? whens.map((when) => checker.condition(when, "WHEN"))
      : alike([subject, ...whens], span, true)?.args;
  const results = alike(
    [...branches.map(({ result }) => result), node.otherwise ?? { kind: "null", span }],
    span,
    false,
  );
  if (results === undefined || !tests?.every((test) => test !== undefined)) return undefined;
  const first = tests.length - whens.length;
  const arms = whens.flatMap((_, index) => [tests[first + index] as Expr, results.args[index] as Expr]);
  return { kind: "case", args: [...tests.slice(0, first), ...arms, results.args.at(-1) as Expr], type: results.type };
}
