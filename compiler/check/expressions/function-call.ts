// Finds what a called name means: a function of the library or the script, an aggregate, or a window's.

import { nearest } from "../../diagnostics/suggest.js";
import { constantsOf } from "../../ir/expr.js";
import type { Expr, ExprOf, UserFunction } from "../../ir/plan.js";
import { AGGREGATES } from "../../library/aggregates.js";
import { foldExpression } from "../../library/fold-constants.js";
import { FUNCTION_ALIASES } from "../../library/functions/aliases.js";
import type { FunctionDefinition } from "../../library/implementation.js";
import { FUNCTIONS, implementationOf } from "../../library/index.js";
import { OVER_FUNCTIONS, WINDOW_BOUNDS } from "../../library/window-functions.js";
import { narrowedFor } from "../../migration/former-rules.js";
import type { ExpressionOf } from "../../parse/ast.js";
import type { Pattern, Signature } from "../../types/signature.js";
import { withNullability } from "../../types/type.js";
import { parameterAt } from "../../types/unify.js";
import type { Catalog } from "../catalog.js";
import type { ExpressionContext, OperandChecker } from "../context.js";
import type { CallSite } from "./call.js";
import { checkArgumentCount, checkCall, warnOfTextChoice, warnOfTextComparison } from "./call.js";
import { CALL_REWRITES, withMeantArguments } from "./call-rewrites.js";
import { asDouble } from "./cast.js";
import { FOREIGN_FUNCTIONS } from "./foreign-functions.js";
import { FORMS } from "./forms/index.js";
import type { Operand } from "./literals.js";
import { patternArgument } from "./word-boundaries.js";

interface Listed {
  readonly name: string;
  readonly help: string;
  readonly signature: Signature;
  /** The entry is another name for this function. */
  readonly aliasOf?: string;
}

const DEFINED: ReadonlyMap<string, Listed> = new Map(
  [
    ...FORMS.values(),
    ...FUNCTIONS.values(),
    ...CALL_REWRITES,
    ...AGGREGATES.values(),
    ...WINDOW_BOUNDS,
    ...OVER_FUNCTIONS,
  ].map((definition) => [definition.name, definition]),
);

const ALIASES: readonly Listed[] = [
  ...FUNCTION_ALIASES,
  ...[...AGGREGATES].map(([alias, { name }]) => [alias, name] as const),
]
  .filter(([alias]) => !DEFINED.has(alias))
  .map(([name, aliasOf]) => ({ ...(DEFINED.get(aliasOf) as Listed), name, aliasOf }));

export const BUILT_IN: ReadonlyMap<string, Listed> = new Map(
  [...DEFINED.values(), ...ALIASES].sort((a, b) => (a.name < b.name ? -1 : 1)).map((entry) => [entry.name, entry]),
);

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
    // Another dialect's function may take a lambda, whose parameter is no column.
    if (!context.grouped && !FOREIGN_FUNCTIONS.has(name)) checker.operands(node.args);
    const near = FOREIGN_FUNCTIONS.get(name) ?? nearest(name, [...BUILT_IN.keys(), ...functions.keys()]);
    const hint = near === undefined ? "SHOW FUNCTIONS lists them all" : `did you mean ${near}?`;
    return diagnostics.error("unknown-function", node.name.span, `there is no function ${name}`, hint);
  }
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

  if (!isOwn) return checkBuiltIn(node, name, checker, context, catalog);
  const operands = checker.operands(node.args);
  const definition = functions.get(name);
  const call =
    definition && checkArguments(node, operands, { callable: callableOf(definition), label: name, span, diagnostics });
  return definition && call && userCall(definition, call.args);
}

function checkArguments(
  node: ExpressionOf<"call">,
  operands: readonly Operand[] | undefined,
  site: CallSite,
): ExprOf<"call"> | undefined {
  return checkArgumentCount(node.args.length, site) && operands !== undefined ? checkCall(operands, site) : undefined;
}

/** `label` is the name as it was written. */
function checkBuiltIn(
  written: ExpressionOf<"call">,
  label: string,
  checker: OperandChecker,
  context: ExpressionContext,
  { diagnostics, functions }: Catalog,
): Expr | undefined {
  const name = BUILT_IN.get(label)?.aliasOf ?? label;
  const node = withMeantArguments(written, name, (inner) => !functions.has(inner));
  const site = { callable: DEFINED.get(name) as Listed, label, span: node.span, diagnostics };
  const rewritten = CALL_REWRITES.find((candidate) => candidate.name === name);
  if (rewritten !== undefined)
    return checkArgumentCount(node.args.length, site)
      ? checker.operands([rewritten.rewrite(node)])?.[0]?.expr
      : undefined;

  const definition = FUNCTIONS.get(name);
  const place = diagnostics.dialect.formerTypes ? undefined : definition?.patternAt;
  const given = checker.operands(node.args.map((arg, index) => (index === place ? patternArgument(arg) : arg)));
  if (given === undefined && definition?.overloadFor !== undefined) return undefined;
  const operands = definition ? given?.map((operand, index) => convertedFor(definition, operand, index)) : given;
  const exprs = operands?.map(({ expr }) => expr) ?? [];
  const overload = definition?.overloadFor?.(
    exprs.map(({ type }) => type),
    constantsOf(exprs.slice(0, 1).map(foldExpression)),
  );
  const call = checkArguments(node, operands, { ...site, callable: overload ?? site.callable });
  if (call === undefined || operands === undefined) return undefined;
  const bound = WINDOW_BOUNDS.findIndex((candidate) => candidate.name === name);
  if (bound >= 0) return context.bound(node.span, bound);
  if (name === "contains" && overload === undefined) warnOfTextComparison(node, operands, call, false, diagnostics);
  if (name === "coalesce") warnOfTextChoice(operands, call, diagnostics);
  return implementationOf(call).withoutEvent === undefined ? call : context.eventProperty(node.span, call);
}

/** A count or a place may be a BIGINT, as every inferred integer is. One that no INT holds is a bad value. */
function convertedFor({ signature, inDoubles }: FunctionDefinition, operand: Operand, index: number): Operand {
  const parameter: Pattern | undefined = parameterAt(signature, index);
  const { expr } = operand;
  if (parameter?.kind === "INT" && expr.type.kind === "BIGINT")
    return { ...operand, expr: narrowedFor(parameter, expr) };
  const isReal = inDoubles && parameter?.kind === "DOUBLE" && expr.type.kind === "PRECISE";
  return isReal ? { ...operand, expr: asDouble(expr) } : operand;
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
