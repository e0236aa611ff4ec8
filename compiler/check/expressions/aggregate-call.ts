import { isNumeric } from "../../../runtime/core/values/type.js";
import type { Diagnostics } from "../../diagnostics/diagnostic.js";
import { constantsOf, logical } from "../../ir/expr.js";
import type { AggregateCall, Expr, ExprOf, SortExpr } from "../../ir/plan.js";
import { MAX_COLUMNS } from "../../language/limits.js";
import type { AggregateDefinition } from "../../library/aggregates.js";
import { foldExpression } from "../../library/fold-constants.js";
import type { Expression, ExpressionOf, SortKey } from "../../parse/ast.js";
import { hasOrder, required, withNullability } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { OperandChecker } from "../context.js";
import { type CallSite, checkArgumentCount, checkCall, describeOperand } from "./call.js";
import { asDouble } from "./cast.js";
import type { Operand } from "./literals.js";

type Call = ExpressionOf<"call">;
type Checked = Omit<AggregateCall, "column"> & Pick<Expr, "type">;

/** The arguments and the sort keys, wherever in the call they were written. */
interface Written {
  readonly args: readonly Expression[];
  readonly keys: readonly SortKey[];
}

/** The type is that of the call over a window that holds at least one event. Any OVER is the caller's to check. */
export function checkAggregateCall(
  node: Call,
  definition: AggregateDefinition,
  checker: OperandChecker,
  { diagnostics }: Catalog,
): Checked | undefined {
  const { name } = definition;
  const { span } = node;
  const label = node.name.value.toLowerCase();
  const filter = node.filter && checker.condition(node.filter, "FILTER");
  const countsRows =
    name === "count" && node.args.length + node.order.length + node.within.length === 0 && !node.distinct;
  if (countsRows) return { name, argument: null, ...(filter && { filter }), type: required("BIGINT") };
  if (node.star) return diagnostics.error("argument-count", span, `${label} does not take *`, "only count does");
  if (node.distinct && definition.distinct === undefined) {
    const hint = "SELECT DISTINCT or GROUP BY the values in a nested SELECT, and aggregate its rows";
    return diagnostics.error("bad-call", span, `${label} does not take DISTINCT`, hint);
  }
  if (name === "count" && node.distinct && node.args.length > 1)
    return diagnostics.error(
      "argument-count",
      span,
      "count takes 1 argument",
      "count rows of several with count(DISTINCT (a, b))",
    );
  const written = writtenParts(node, definition, diagnostics);
  if (written === undefined) return undefined;

  const operands = checker.operands(written.args);
  const order = definition.order === "ranks" ? [] : checkOrder(written.keys, checker, diagnostics);
  const callable = definition.overloadFor?.(operands?.map(({ expr }) => expr.type) ?? [], []) ?? definition;
  const site = { callable, label, span, diagnostics };
  const checked = checkArgumentCount(written.args.length, site) && operands && checkValues(operands, definition, site);
  if (!checked || order === undefined) return undefined;

  const { argument, second, type } = checked;
  const distinct = node.distinct && definition.distinct === "drops repeats";
  const kept = definition.order === "orders" ? order : [];
  const sorted =
    written.keys[0]?.descending && definition.order === "ranks"
      ? [{ ...directionOf(written.keys[0]), expr: argument }]
      : kept;
  if (distinct && !kept.every(({ expr }) => isSameValue(expr, argument))) {
    const hint = "GROUP BY the value in a nested SELECT, and aggregate its rows in any order";
    return diagnostics.error("bad-call", span, `with DISTINCT, ${label} can be ordered only by its argument`, hint);
  }
  const skipsNull = node.ignoreNulls && definition.keepsNull && argument.type.nullable;
  const conditions = [...(filter ? [filter] : []), ...(skipsNull ? [isPresent(argument)] : [])];
  return {
    name,
    argument,
    ...second,
    ...(sorted.length > 0 && { order: sorted }),
    ...(distinct && { distinct: true }),
    ...(conditions.length > 0 && { filter: logical("and", conditions) }),
    type: skipsNull ? withNullability(type, true) : type,
  };
}

function isPresent(value: Expr): Expr {
  return { kind: "call", name: "IS NOT NULL", args: [value], type: required("BOOLEAN") };
}

function directionOf({ descending, nullsFirst }: SortKey): Omit<SortExpr, "expr"> {
  return { descending, nullsFirst };
}

/** Whether the argument is the key, or is made of it by a promotion. */
function isSameValue(key: Expr, argument: Expr): boolean {
  const text = JSON.stringify(foldExpression(key));
  const forms = argument.kind === "promote" ? [argument, argument.args[0]] : [argument];
  return forms.some((form) => JSON.stringify(foldExpression(form)) === text);
}

function writtenParts(
  node: Call,
  { order, signature }: AggregateDefinition,
  diagnostics: Diagnostics,
): Written | undefined {
  const { args, within, span } = node;
  const label = node.name.value.toLowerCase();
  const refuse = (message: string, hint?: string): undefined => diagnostics.error("bad-call", span, message, hint);
  if (within.length > 0 && node.order.length > 0) return refuse(`${label} has two ORDER BY clauses`, "leave one out");
  const keys = [...within, ...node.order];
  if (keys.length === 0 || order === "orders") return { args, keys };
  if (order === "is refused") return refuse(`${label} does not take ORDER BY`, "write first(x ORDER BY a DESC, b)");
  if (order === undefined) return within.length === 0 ? { args, keys } : refuse(`${label} does not take WITHIN GROUP`);
  const shares = signature.parameters.length - 1;
  if (keys.length === 1 && args.length === shares) return { args: [(keys[0] as SortKey).expression, ...args], keys };
  const hint = `write ${label}(${shares === 0 ? "" : "0.5"}) WITHIN GROUP (ORDER BY x)`;
  return refuse(`${label} takes its value either as an argument or as the one key of WITHIN GROUP`, hint);
}

function checkOrder(
  keys: readonly SortKey[],
  checker: OperandChecker,
  diagnostics: Diagnostics,
): SortExpr[] | undefined {
  if (keys.length > MAX_COLUMNS)
    return diagnostics.error(
      "limit",
      (keys[MAX_COLUMNS] as SortKey).expression.span,
      `ORDER BY has at most ${MAX_COLUMNS} keys`,
    );
  const operands = checker.operands(keys.map(({ expression }) => expression));
  const unordered = operands?.find(({ expr }) => !hasOrder(expr.type));
  if (unordered !== undefined) {
    const message = `ORDER BY needs values that have an order, but ${describeOperand(unordered, diagnostics)}`;
    return diagnostics.error("type-mismatch", unordered.node.span, message);
  }
  // A constant orders nothing.
  return operands?.flatMap(({ expr }, index) =>
    expr.kind === "constant" ? [] : { ...directionOf(keys[index] as SortKey), expr },
  );
}

/** The first argument, the fields of the call that hold any second one, and the call's type. */
function checkValues(
  operands: readonly Operand[],
  definition: AggregateDefinition,
  site: CallSite,
): { argument: Expr; second: Pick<AggregateCall, "by" | "parameter" | "rest">; type: Expr["type"] } | undefined {
  const [first, other] = operands as [Operand, Operand | undefined];
  const shares =
    definition.signature.parameters[1]?.kind === "DOUBLE" && other !== undefined ? itemsOf(other) : undefined;
  const calls = shares?.map((share) => checkCall([first, share], site)) ?? [checkCall(operands, site)];
  if (!calls.every((call) => call !== undefined)) return undefined;
  const { args, type } = calls[0] as ExprOf<"call">;
  const converted = (value: Expr): Expr => (definition.inDoubles && isNumeric(value.type) ? asDouble(value) : value);
  const argument = converted(args[0] as Expr);
  if (shares !== undefined) {
    const list = { kind: "LIST", element: withNullability(type, false), nullable: type.nullable } as const;
    return { argument, second: { rest: calls.map((call) => call.args[1] as Expr) }, type: list };
  }
  const [, parameter] = constantsOf(args);
  const constants = typeof parameter === "number" ? { parameter } : args.length > 1 ? { rest: args.slice(1) } : {};
  const widened = site.diagnostics.dialect.formerTypes ? undefined : definition.widened?.(type);
  return {
    argument,
    second: definition.takesPairs ? { by: converted(args[1] as Expr) } : constants,
    type: widened ?? type,
  };
}

/** The items of a list that is written out, if it has any. */
function itemsOf({ node, expr }: Operand): Operand[] | undefined {
  const isWritten = expr.kind === "call" && expr.name === "to_list" && expr.args.length > 0;
  return isWritten ? expr.args.map((item) => ({ node, expr: item })) : undefined;
}
