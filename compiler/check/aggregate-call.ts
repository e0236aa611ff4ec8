import { constantsOf } from "../ir/expr.js";
import type { AggregateCall, Expr } from "../ir/plan.js";
import type { AggregateDefinition } from "../library/aggregates.js";
import type { ExpressionOf } from "../parse/ast.js";
import { required } from "../types/type.js";
import { checkArgumentCount, checkCall } from "./call.js";
import { asDouble } from "./cast.js";
import type { Catalog } from "./catalog.js";
import type { OperandChecker } from "./context.js";

/** The type is that of the call over a window that holds at least one event. Any OVER is the caller's to check. */
export function checkAggregateCall(
  node: ExpressionOf<"call">,
  callable: AggregateDefinition,
  checker: OperandChecker,
  catalog: Catalog,
): (Omit<AggregateCall, "column"> & Pick<Expr, "type">) | undefined {
  const { diagnostics } = catalog;
  const { name } = callable;
  const { span } = node;
  const filter = node.filter && checker.condition(node.filter, "FILTER");
  const filtered = filter ? { filter } : {};
  if (node.star && name === "count") return { name, argument: null, ...filtered, type: required("BIGINT") };
  if (node.star) return diagnostics.error("argument-count", span, `${name} does not take *`, "only count does");
  if (node.distinct && name !== "count") {
    const hint = "GROUP BY the value in a nested SELECT, and aggregate its rows";
    return diagnostics.error("bad-call", span, `${name} does not take DISTINCT; only count does`, hint);
  }
  const site = { callable, label: name, span, diagnostics };
  const operands = checker.operands(node.args);
  const call =
    checkArgumentCount(node.args.length, site) && operands !== undefined ? checkCall(operands, site) : undefined;
  if (call === undefined) return undefined;
  const widened = diagnostics.dialect.formerTypes ? undefined : callable.widened?.(call.type);
  const [, parameter] = constantsOf(call.args);
  return {
    name,
    argument: callable.inDoubles ? asDouble(call.args[0] as Expr) : (call.args[0] as Expr),
    ...(callable.ranks ? { by: call.args[1] } : typeof parameter === "number" && { parameter }),
    ...(node.distinct && { distinct: true }),
    ...filtered,
    type: widened ?? call.type,
  };
}
