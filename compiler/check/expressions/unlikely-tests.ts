// Warnings for comparisons that can hardly mean what they say.
import { isNumeric } from "../../../runtime/core/values/type.js";
import { constant, partsOf, transform } from "../../ir/expr.js";
import { placeOf } from "../../ir/place.js";
import type { Expr } from "../../ir/plan.js";
import { foldExpression } from "../../library/fold-constants.js";
import type { Expression } from "../../parse/ast.js";
import { isInteger } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import { numberOf } from "./literals.js";

const COMPARISONS = ["=", "!=", "<", "<=", ">", ">=", "IN", "BETWEEN"];
/** Each gives one of its arguments, or that with another sign. */
const PASSING_ON = ["abs", "unary -", "coalesce", "nullif", "round"];

/** The expression behind a value's promotions and aliases. */
function origin(expr: Expr, catalog: Catalog): Expr {
  let found = expr;
  for (;;) {
    const inner = found.kind === "column" ? catalog.definitions.get(found.id) : undefined;
    if (found.kind !== "promote" && inner === undefined) return found;
    found = found.kind === "promote" ? found.args[0] : (inner as Expr);
  }
}

/** `seen` keeps the search linear where columns are built on each other. */
function isWholeQuotient(expr: Expr, catalog: Catalog, seen: Set<Expr> = new Set()): boolean {
  const value = origin(expr, catalog);
  if (seen.has(value)) return false;
  seen.add(value);
  if (value.kind === "call" && value.name === "/") return isInteger(value.type);
  const passesOn =
    value.kind === "cast" || value.kind === "case" || (value.kind === "call" && PASSING_ON.includes(value.name));
  return passesOn && value.args.some((arg) => isNumeric(arg.type) && isWholeQuotient(arg, catalog, seen));
}

/** For `errors / total > 0.05`, where the quotient is 0 until it is 1. */
export function warnOfWholeQuotient(node: Expression, test: Expr, catalog: Catalog): void {
  const isNegated = node.kind === "predicate" && node.negated && test.kind === "call";
  const comparison = isNegated ? (test.args[0] as Expr) : test;
  if (node.kind === "parentheses" || comparison.kind !== "call" || !COMPARISONS.includes(comparison.name)) return;
  if (!comparison.args.some((arg) => isWholeQuotient(arg, catalog))) return;
  const fraction = comparison.args.map(numberOf).find((number) => Number.isFinite(number) && !Number.isInteger(number));
  if (fraction === undefined) return;
  const message = `a quotient of integers is a whole number, but this one is compared with ${fraction}`;
  catalog.diagnostics.warn("whole-quotient", node.span, message, "to keep the fraction, write 1.0 * a / b");
}

/** For `HAVING count(*) = 0`, or the same in the WHERE of an outer query. */
export function warnOfEmptyWindow(condition: Expr, catalog: Catalog): void {
  if (condition.kind === "and" || condition.kind === "or") {
    for (const arg of condition.args) warnOfEmptyWindow(arg, catalog);
    return;
  }
  const parts = partsOf(condition);
  const counts = parts.flatMap((part) => (part.kind === "column" ? origin(part, catalog) : []));
  const [count] = counts;
  if (counts.length !== 1 || count?.kind !== "column" || !catalog.positiveCounts.has(count.id)) return;
  // Only in a plain comparison can the numbers next to its constants stand for every count.
  const isPlain = (part: Expr): boolean =>
    part.kind !== "call" || part.name === "NOT" || COMPARISONS.includes(part.name);
  if (!parts.every(isPlain)) return;
  const holdsFor = (number: number): boolean => {
    const given = (part: Expr): Expr => (part.kind === "column" ? constant(String(number), part.type) : part);
    const result = foldExpression(transform(condition, given));
    return result.kind === "constant" ? result.text === "true" : number > 0;
  };
  const bounds = parts.flatMap((part) => (part.kind === "constant" ? (numberOf(part) ?? []) : [])).map(Math.floor);
  const others = [1, ...bounds, ...bounds.map((bound) => bound + 1)].filter(
    (number) => number >= 1 && Number.isSafeInteger(number),
  );
  if (!holdsFor(0) || others.some(holdsFor)) return;
  const message =
    "this is never true: a window gives a row only for a group that has events, so the count is at least 1";
  const hint = catalog.changes
    ? "to find the keys that have fallen silent, leave out the window and test max(ts) < now() - INTERVAL '5 minutes'"
    : "to find what did not come, LEFT JOIN it to what did and test for NULL, or count with FILTER (WHERE ...) among other events";
  catalog.diagnostics.warn("count-never-zero", placeOf(condition), message, hint);
}
