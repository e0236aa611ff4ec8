import type { Span } from "../../../diagnostics/diagnostic.js";
import { constant } from "../../../ir/expr.js";
import type { Expr, ExprOf } from "../../../ir/plan.js";
import type { Callable } from "../../../library/implementation.js";
import { FUNCTIONS } from "../../../library/index.js";
import type { Expression } from "../../../parse/ast.js";
import type { Signature } from "../../../types/signature.js";
import { required } from "../../../types/type.js";
import type { Catalog } from "../../catalog.js";
import { type CallSite, checkArgumentCount, checkCall, countFitting } from "../call.js";
import type { Operand } from "../literals.js";

/** One call of a form, whose count of arguments fits its signature. */
export interface FormCall {
  readonly name: string;
  readonly span: Span;
  readonly operands: readonly Operand[];
  readonly catalog: Catalog;
}

/** A function that the checker rewrites, since its meaning depends on its arguments' types or is another's. */
export interface Form {
  readonly name: string;
  readonly help: string;
  readonly aliasOf?: string;
  /** It is shown, and says how many arguments there may be. */
  readonly signature: Signature;
  /** Changes the arguments before they are checked. */
  prepare?(args: readonly Expression[]): readonly Expression[];
  check(call: FormCall): Expr | undefined;
}

/** The same form under each of its names. */
export function namedForms(names: string, form: Omit<Form, "name">): Form[] {
  return names.split(" ").map((name, index, [first]) => ({ ...form, name, ...(index > 0 && { aliasOf: first }) }));
}

export function siteOf({ name, span, catalog }: FormCall): Omit<CallSite, "callable"> {
  return { label: name, span, diagnostics: catalog.diagnostics };
}

/** Calls the first that takes the operands, or else reports why the nearest does not. */
export function callBest(
  call: FormCall,
  callables: readonly CallSite["callable"][],
  operands: readonly Operand[] = call.operands,
): ExprOf<"call"> | undefined {
  const counts = callables.map((callable) => countFitting(callable, operands));
  const callable = callables[counts.indexOf(Math.max(...counts))] as CallSite["callable"];
  const site = { ...siteOf(call), callable };
  return checkArgumentCount(operands.length, site) ? checkCall(operands, site) : undefined;
}

/** An operand that the script did not write. */
export function impliedOperand(expr: Expr, { span }: FormCall): Operand {
  return { node: { kind: "null", span }, expr };
}

export function impliedText(text: string, call: FormCall): Operand {
  return impliedOperand(constant(text, required("STRING")), call);
}

export function builtIn(name: string): Callable {
  return FUNCTIONS.get(name) as Callable;
}
