import { constantsOf, partsOf } from "../plan/expr.js";
import type { Expr, ExprOf } from "../plan/plan.js";
import { TIME_FUNCTIONS } from "./calendar/functions.js";
import { JSON_VALUE } from "./formats/json-value.js";
import { PLAIN_FUNCTIONS } from "./functions/index.js";
import { type Callable, type FunctionDefinition, IDENTITY, type Implementation } from "./implementation.js";
import { OPERATORS } from "./operators.js";
import { promotion } from "./promotions.js";

export const FUNCTIONS: ReadonlyMap<string, FunctionDefinition> = new Map(
  [...PLAIN_FUNCTIONS, ...TIME_FUNCTIONS, JSON_VALUE]
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map((definition) => [definition.name, definition]),
);

/** If not, it makes no difference whether the expression is evaluated. */
export function canFail(expr: Expr): boolean {
  return partsOf(expr).some(
    (part) => (part.kind === "call" || part.kind === "promote") && implementationOf(part).fails,
  );
}

/** Whether it asks for the row's time, or for a property of its event. */
export function dependsOnEvent(expr: Expr): boolean {
  return partsOf(expr).some((part) => {
    const { readsTime, withoutEvent } = part.kind === "call" ? implementationOf(part) : IDENTITY;
    return part.kind === "attribute" || readsTime || withoutEvent !== undefined;
  });
}

export function implementationOf(expr: ExprOf<"call" | "promote">): Implementation {
  if (expr.kind === "promote") return promotion(expr.args[0].type, expr.type);
  const callable = (OPERATORS.get(expr.name) ?? FUNCTIONS.get(expr.name)) as Callable;
  return callable.implement(
    expr.args.map(({ type }) => type),
    expr.type,
    constantsOf(expr.args),
  );
}
