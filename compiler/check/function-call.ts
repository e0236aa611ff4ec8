// Finds what a called name means: a function of the library or the script, an aggregate, or a window's.

import { nearest } from "../diagnostics/suggest.js";
import type { Expr, UserFunction } from "../ir/plan.js";
import { AGGREGATES } from "../library/aggregates.js";
import { FUNCTIONS, implementationOf } from "../library/index.js";
import { OVER_FUNCTIONS, WINDOW_BOUNDS } from "../library/window-functions.js";
import type { ExpressionOf } from "../parse/ast.js";
import type { Signature } from "../types/signature.js";
import { withNullability } from "../types/type.js";
import { checkArgumentCount, checkCall, warnOfTextChoice, warnOfTextComparison } from "./call.js";
import type { Catalog } from "./catalog.js";
import type { ExpressionContext, OperandChecker } from "./context.js";
import { patternArgument } from "./word-boundaries.js";

export const BUILT_IN: ReadonlyMap<
  string,
  { readonly name: string; readonly help: string; readonly signature: Signature }
> = new Map(
  [...FUNCTIONS.values(), ...AGGREGATES.values(), ...WINDOW_BOUNDS, ...OVER_FUNCTIONS]
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map((definition) => [definition.name, definition]),
);

/** Other dialects' names for what is here. */
const FOREIGN: ReadonlyMap<string, string> = new Map([
  ["now", "current_timestamp()"],
  ["ifnull", "coalesce(x, y)"],
  ["nvl", "coalesce(x, y)"],
  ["if", "CASE WHEN ... THEN ... ELSE ... END"],
  ["median", "approx_percentile(x, 0.5)"],
  ["stddev_samp", "stddev(x)"],
  ["percentile", "approx_percentile(x, 0.99)"],
  ["to_timestamp", "parse_timestamp(s, pattern)"],
  ["unnest", "FROM stream CROSS JOIN UNNEST(list) AS x"],
  ["rank", "ORDER BY ... LIMIT n"],
]);

export function checkFunctionCall(
  node: ExpressionOf<"call">,
  checker: OperandChecker,
  context: ExpressionContext,
  catalog: Catalog,
): Expr | undefined {
  const { diagnostics, functions } = catalog;
  const { span } = node;
  const name = node.name.value.toLowerCase();
  if (!BUILT_IN.has(name) && !functions.has(name)) {
    // The unknown name may be a misspelt aggregate, whose arguments would give false errors in a grouped clause.
    if (!context.grouped) checker.operands(node.args);
    const near = FOREIGN.get(name) ?? nearest(name, [...BUILT_IN.keys(), ...functions.keys()]);
    const hint = near === undefined ? "SHOW FUNCTIONS lists them all" : `did you mean ${near}?`;
    return diagnostics.error("unknown-function", node.name.span, `there is no function ${name}`, hint);
  }
  const definition = functions.get(name);
  const isOwn = functions.has(name);
  const aggregate = isOwn ? undefined : AGGREGATES.get(name);
  const overWindow = isOwn ? undefined : OVER_FUNCTIONS.find((candidate) => candidate.name === name);
  if (aggregate !== undefined && node.over === null) return context.aggregate(node, aggregate);
  const windowed = overWindow ?? aggregate;
  if (windowed !== undefined) return context.overWindow(node, windowed);
  if (node.star) return diagnostics.error("argument-count", span, `${name} does not take *`);
  if (node.distinct || node.filter !== null) {
    return diagnostics.error("bad-call", span, `${name} is no aggregate, so it takes neither DISTINCT nor FILTER`);
  }
  const clause = clauseOf(node);
  if (clause !== undefined)
    return diagnostics.error("bad-call", span, `${name} is no aggregate or window function, so it takes no ${clause}`);

  const place = diagnostics.dialect.formerTypes || isOwn ? undefined : FUNCTIONS.get(name)?.patternAt;
  const operands = checker.operands(node.args.map((arg, index) => (index === place ? patternArgument(arg) : arg)));
  const callable = isOwn ? definition && callableOf(definition) : BUILT_IN.get(name);
  if (callable === undefined) return undefined;
  const site = { callable, label: name, span, diagnostics };
  const call =
    checkArgumentCount(node.args.length, site) && operands !== undefined ? checkCall(operands, site) : undefined;
  if (call === undefined) return undefined;
  if (definition !== undefined) return userCall(definition, call.args);
  const bound = WINDOW_BOUNDS.findIndex((candidate) => candidate.name === name);
  if (bound >= 0) return context.bound(span, bound);
  if (name === "contains" && operands !== undefined) warnOfTextComparison(node, operands, call, false, diagnostics);
  if (name === "coalesce" && operands !== undefined) warnOfTextChoice(operands, call, diagnostics);
  return implementationOf(call).withoutEvent === undefined ? call : context.eventProperty(span, call);
}

/** A clause of the call that only an aggregate or a window function takes. */
function clauseOf({ over, order, within, ignoreNulls }: ExpressionOf<"call">): string | undefined {
  if (over !== null) return "OVER (...)";
  if (order.length > 0) return "ORDER BY";
  if (within.length > 0) return "WITHIN GROUP";
  return ignoreNulls ? "IGNORE NULLS" : undefined;
}

function callableOf({ name, parameters, result }: UserFunction): { name: string; signature: Signature } {
  return { name, signature: { parameters: parameters.map((type) => withNullability(type, true)), result } };
}

/** NULL for a parameter that is NOT NULL gives NULL, without a call. */
function userCall(definition: UserFunction, args: readonly Expr[]): Expr {
  const { parameters, result } = definition;
  const mayBeSkipped = args.some(({ type }, index) => type.nullable && !parameters[index]?.nullable);
  return { kind: "user", definition, args, type: withNullability(result, result.nullable || mayBeSkipped) };
}
