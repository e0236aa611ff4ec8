import { columnsIn, conjunctsOf, constant, logical, substitute } from "../ir/expr.js";
import { placed } from "../ir/place.js";
import type { Expr, Projection } from "../ir/plan.js";
import { canFail, dependsOnEvent } from "../library/index.js";
import type { Join } from "../parse/ast.js";
import { withNullability } from "../types/type.js";
import type { Catalog } from "./catalog.js";
import { plainContext } from "./context.js";
import { ExpressionChecker } from "./expression.js";
import type { From } from "./from-item.js";
import { carried } from "./from-item.js";
import { depthOf, isTable, type JoinRelation } from "./relation.js";
import { Scope } from "./scope.js";
import { slackSetting } from "./settings.js";
import type { Windows } from "./windows.js";

export function checkJoin(left: From, right: From, join: Join, windows: Windows, catalog: Catalog): From {
  const { diagnostics } = catalog;
  const { type } = join;
  if (join.on === null) return diagnostics.error("bad-join", join.span, "a join needs ON") ?? left;
  const sides = [
    carried(left, type === "right" || type === "full", catalog),
    carried(right, type === "left" || type === "full", catalog),
  ] as const;
  const bindings = sides.flatMap((side) => side.bindings);
  const incomplete = left.incomplete || right.incomplete;
  const context = plainContext(new Scope(bindings, diagnostics, { incomplete }), "ON", diagnostics);
  const on = new ExpressionChecker(context, catalog).condition(join.on, "ON");
  const window = checkWindow(left, right, join, windows, catalog);
  if (on === undefined) return { relation: undefined, bindings, incomplete };

  const { keys, others } = splitCondition(on, sides[0].projections, sides[1].projections);
  if (keys.length === 0 && !isTable(right.relation)) {
    const hint = dependsOnEvent(on)
      ? "to join on an attribute or a property, first name it in a nested SELECT"
      : "write it like a.id = b.id; further conditions can follow AND";
    diagnostics.error("bad-join", join.on.span, "ON needs an equality between the two streams", hint);
  }
  if (left.relation === undefined || right.relation === undefined || window === undefined)
    return { relation: undefined, bindings, incomplete };
  const relation: JoinRelation = {
    kind: "join",
    type,
    columns: sides.flatMap(({ projections }) => projections.map(({ column }) => column)),
    left: { from: left.relation, keys: keys.map(([key]) => key), projections: sides[0].projections },
    right: { from: right.relation, keys: keys.map(([, key]) => key), projections: sides[1].projections },
    window,
    condition: others.length === 0 ? null : logical("and", others),
    depth: 1 + Math.max(depthOf(left.relation), depthOf(right.relation)),
  };
  return { relation: placed(relation, join.span), bindings, incomplete };
}

function checkWindow(
  left: From,
  right: From,
  join: Join,
  windows: Windows,
  catalog: Catalog,
): JoinRelation["window"] | undefined {
  const { diagnostics } = catalog;
  const { over, type, span } = join;
  if (isTable(right.relation)) {
    if (over !== null)
      return diagnostics.error("bad-join", over.span, "a table has no time, so it is joined without OVER");
    if (type === "inner" || type === "left") return null;
    const message = `a table's unmatched rows have no time to come at, so it has no ${type.toUpperCase()} JOIN`;
    return diagnostics.error("bad-join", span, message, "use JOIN or LEFT JOIN");
  }
  if (over === null && right.relation !== undefined) {
    const hint =
      "a join needs a window, such as OVER RANGE INTERVAL 10 SECONDS PRECEDING, unless it is with a CREATE TABLE";
    diagnostics.error(
      "missing-window",
      { start: span.end, end: span.end },
      "expected OVER, since two streams have no end",
      hint,
    );
  }
  const range = over && windows.range(over, [left.relation, right.relation], "a join");
  return range ? { range, slack: slackSetting(catalog) } : undefined;
}

/** Keys are the equalities with one operand from each side, put in terms of that side's own columns. */
function splitCondition(on: Expr, ...sides: (readonly Projection[])[]): { keys: [Expr, Expr][]; others: Expr[] } {
  const own = sides.map((side) => new Map(side.map(({ column, expr }) => [column.id, expr])));
  const keys: [Expr, Expr][] = [];
  const others: Expr[] = [];
  const guards: [Expr[], Expr[]] = [[], []];
  for (const condition of conjunctsOf(on)) {
    const operands = condition.kind === "call" && condition.name === "=" ? condition.args.filter(isOfColumnsAlone) : [];
    const [leftKey, rightKey] = own.map((side) => operands.flatMap((operand) => substitute(operand, side) ?? [])[0]);
    if (leftKey !== undefined && rightKey !== undefined) {
      keys.push([guarded(leftKey, guards[0]), guarded(rightKey, guards[1])]);
      continue;
    }
    others.push(condition);
    for (const [port, side] of own.entries()) {
      const guard = isOfColumnsAlone(condition) ? substitute(condition, side) : undefined;
      if (guard !== undefined) guards[port]?.push(guard);
    }
  }
  return { keys, others };
}

/** A key is calculated before the rest of ON, so one that can fail must repeat the tests that were written before it. */
function guarded(key: Expr, guards: readonly Expr[]): Expr {
  if (guards.length === 0 || !canFail(key)) return key;
  const type = withNullability(key.type, true);
  return { kind: "case", args: [logical("and", [...guards]), key, constant(null, type)], type };
}

function isOfColumnsAlone(expr: Expr): boolean {
  return columnsIn(expr).length > 0 && !dependsOnEvent(expr);
}
