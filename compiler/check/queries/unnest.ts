import { columnRef } from "../../ir/expr.js";
import { placed } from "../../ir/place.js";
import type { Column, Expr } from "../../ir/plan.js";
import { fieldOf, fieldsOf } from "../../library/nested.js";
import type { Expression, Unnest } from "../../parse/ast.js";
import { withNullability } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { QueryContext } from "../context.js";
import { plainContext } from "../context.js";
import { describeOperand } from "../expressions/call.js";
import { ExpressionChecker } from "../expressions/expression.js";
import { applied } from "../lowering/expressions.js";
import { columnsOf, deeper, extended, stepped } from "../lowering/steps.js";
import type { Relation } from "../relation.js";
import { checkColumnCount } from "../repeats.js";
import type { Binding } from "../scope.js";
import { Scope } from "../scope.js";
import type { From, Offer } from "./from-item.js";
import { carried, offerBelow, UNKNOWN } from "./from-item.js";

function checkList(node: Expression, scope: Scope, catalog: Catalog): Expr | undefined {
  const { diagnostics } = catalog;
  const expr = new ExpressionChecker(plainContext(scope, "UNNEST", diagnostics), catalog).check(node);
  if (expr === undefined || expr.type.kind === "LIST") return expr;
  if (expr.type.kind === "MAP") return applied("map_entries", expr);
  const message = `UNNEST needs a LIST, but ${describeOperand({ node, expr }, diagnostics)}`;
  return diagnostics.error("type-mismatch", node.span, message, "split(text, ',') makes one of text");
}

/** As in PostgreSQL, the fields of a STRUCT become columns. As in DuckDB, one name after the alias is the whole item's. */
export function checkUnnest(left: From, unnest: Unnest, { catalog, outer }: QueryContext): From {
  const { diagnostics } = catalog;
  const { alias, columns: names, span } = unnest;
  const { incomplete } = left;
  const list = checkList(unnest.list, new Scope(left.bindings, diagnostics, { incomplete, outer }), catalog);
  if (list?.type.kind !== "LIST" || incomplete) return { ...UNKNOWN, bindings: left.bindings };
  const { element } = list.type;
  const counter = Number(unnest.ordinality);
  const isWhole = fieldsOf(element).length === 0 || (names.length > 0 && names.length <= 1 + counter);
  const fields = isWhole ? [] : fieldsOf(element);
  if (!checkColumnCount(names, Math.max(1, fields.length) + counter, diagnostics))
    return { ...UNKNOWN, bindings: left.bindings };

  const item = catalog.newColumn(
    (isWhole ? names[0] : undefined)?.value ?? alias?.value ?? "unnest",
    withNullability(element, element.nullable || unnest.outer),
  );
  const spread = fields.map(({ name }, index) =>
    catalog.project(names[index]?.value ?? name, fieldOf(columnRef(item), name) as Expr),
  );
  const place = names[Math.max(1, fields.length)]?.value ?? "ordinality";
  const ordinality = unnest.ordinality
    ? catalog.newColumn(place, { kind: "BIGINT", nullable: unnest.outer })
    : undefined;
  const { projections, bindings } = carried(left, false, catalog);

  function build(offer: Offer): Relation | undefined {
    const from = left.build(offerBelow(offer, projections));
    if (from === undefined) return undefined;
    const more = { ...(ordinality && { ordinality }), ...(unnest.outer && { outer: true as const }) };
    const step = placed({ kind: "unnest", projections, list: list as Expr, item, ...more } as const, span);
    const made = deeper(stepped(from, step, [...columnsOf(projections), item, ordinality ?? []].flat()));
    return isWhole ? made : extended(made, spread);
  }
  const shown = [...(isWhole ? [item] : columnsOf(spread)), ordinality ?? []].flat();
  const hasOwnName = !shown.some(({ name }) => name === item.name);
  const binding = (column: Column, isStarred: boolean): Binding => ({
    qualifier: alias?.value ?? null,
    name: column.name,
    column,
    hidden: isStarred ? undefined : "starred",
  });
  const own = [
    ...shown.map((column) => binding(column, !unnest.isSelected)),
    ...(hasOwnName ? [binding(item, false)] : []),
  ];
  return { bindings: [...bindings, ...own], incomplete, build };
}
