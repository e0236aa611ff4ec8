import type { Value } from "../../runtime/core/values/type.js";
import { constantsOf, partsOf } from "../ir/expr.js";
import type { Expr, ExprOf } from "../ir/plan.js";
import { TIME_FUNCTIONS } from "./calendar/functions.js";
import { CALENDAR_PRIMITIVES } from "./calendar/primitives.js";
import { conversion } from "./casts.js";
import { COALESCE } from "./coalesce.js";
import { JSON_VALUE } from "./formats/json-value.js";
import { PLAIN_FUNCTIONS } from "./functions/index.js";
import type { Primitive } from "./implementation.js";
import { type Callable, type FunctionDefinition, IDENTITY, type Implementation } from "./implementation.js";
import { NESTED_PRIMITIVES } from "./nested.js";
import { OPERATORS } from "./operators.js";
import { promotion } from "./promotions.js";
import { ROW_TESTS } from "./row-tests.js";
import { TABLE_TIME, TABLE_TIME_AGAINST } from "./table-time.js";
import { userCall } from "./user-functions.js";

export const FUNCTIONS: ReadonlyMap<string, FunctionDefinition> = new Map(
  [COALESCE, ...PLAIN_FUNCTIONS, ...TIME_FUNCTIONS, JSON_VALUE]
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map((definition) => [definition.name, definition]),
);

export const PRIMITIVES: ReadonlyMap<string, Primitive> = new Map(
  [...CALENDAR_PRIMITIVES, ...NESTED_PRIMITIVES, ...ROW_TESTS.values(), TABLE_TIME, TABLE_TIME_AGAINST].map(
    (primitive) => [primitive.name, primitive],
  ),
);

/** An expression that has an Implementation. */
export type Applied = ExprOf<"call" | "user" | "promote" | "cast">;

const IS_APPLIED: Readonly<Record<Expr["kind"], boolean>> = {
  constant: false,
  column: false,
  attribute: false,
  call: true,
  user: true,
  promote: true,
  cast: true,
  case: false,
  and: false,
  or: false,
};

export function isApplied(expr: Expr): expr is Applied {
  return IS_APPLIED[expr.kind];
}

/** For an attribute, the host or the priority: its value in a row that a window made. Undefined for anything else. */
export function valueWithoutEvent(expr: Expr): Value | undefined {
  if (expr.kind === "attribute") return null;
  return expr.kind === "call" ? implementationOf(expr).withoutEvent : undefined;
}

export function isEventProperty(expr: Expr): boolean {
  return valueWithoutEvent(expr) !== undefined;
}

/** An expression that cannot fail may be evaluated or skipped with no visible effect. */
export function canFail(expr: Expr): boolean {
  return partsOf(expr).some((part) => isApplied(part) && implementationOf(part).fails);
}

/** Whether the expression asks for the row's time, the clock, or a property of its event. */
export function dependsOnEvent(expr: Expr): boolean {
  return partsOf(expr).some((part) => {
    const { readsTime, readsClock } = part.kind === "call" ? implementationOf(part) : IDENTITY;
    return readsTime || readsClock || isEventProperty(part);
  });
}

export function implementationOf(expr: Applied): Implementation {
  if (expr.kind === "user") return userCall(expr.definition);
  if (expr.kind !== "call") {
    const from = expr.args[0].type;
    return expr.kind === "promote" ? promotion(from, expr.type) : (conversion(from, expr.type) as Implementation);
  }
  const callable = (OPERATORS.get(expr.name) ?? PRIMITIVES.get(expr.name) ?? FUNCTIONS.get(expr.name)) as Callable;
  return callable.implement(
    expr.args.map(({ type }) => type),
    expr.type,
    constantsOf(expr.args),
  );
}
