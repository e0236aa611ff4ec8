import { placed } from "../ir/place.js";
import type { Expr } from "../ir/plan.js";
import type { Unnest } from "../parse/ast.js";
import { withNullability } from "../types/type.js";
import { describeOperand } from "./call.js";
import type { QueryContext } from "./context.js";
import { plainContext } from "./context.js";
import { ExpressionChecker } from "./expression.js";
import type { From, Offer } from "./from-item.js";
import { carried, offerBelow, UNKNOWN } from "./from-item.js";
import { columnsOf, stepped } from "./lowering/steps.js";
import type { Relation } from "./relation.js";
import { depthOf } from "./relation.js";
import { checkColumnCount } from "./repeats.js";
import { Scope } from "./scope.js";

export function checkUnnest(left: From, unnest: Unnest, { catalog, outer }: QueryContext): From {
  const { diagnostics } = catalog;
  const { list: node, alias, columns: names } = unnest;
  const { incomplete } = left;
  const context = plainContext(new Scope(left.bindings, diagnostics, { incomplete, outer }), "UNNEST", diagnostics);
  const list = new ExpressionChecker(context, catalog).check(node);
  if (list !== undefined && list.type.kind !== "LIST") {
    const message = `UNNEST needs a LIST, but ${describeOperand({ node, expr: list }, diagnostics)}`;
    diagnostics.error("type-mismatch", node.span, message, "split(text, ',') makes one of text");
  }
  if (list?.type.kind !== "LIST" || incomplete || !checkColumnCount(names, unnest.ordinality ? 2 : 1, diagnostics))
    return { ...UNKNOWN, bindings: left.bindings };

  const { element } = list.type;
  const item = catalog.newColumn(
    names[0]?.value ?? alias?.value ?? "unnest",
    withNullability(element, element.nullable || unnest.outer),
  );
  const ordinality = unnest.ordinality
    ? catalog.newColumn(names[1]?.value ?? "ordinality", { kind: "BIGINT", nullable: unnest.outer })
    : undefined;
  const own = ordinality === undefined ? [item] : [item, ordinality];
  const { projections, bindings } = carried(left, false, catalog);
  function build(offer: Offer): Relation | undefined {
    const from = left.build(offerBelow(offer, projections));
    if (from === undefined) return undefined;
    const more = { ...(ordinality && { ordinality }), ...(unnest.outer && { outer: true as const }) };
    const step = placed({ kind: "unnest", projections, list: list as Expr, item, ...more } as const, unnest.span);
    return deeper(stepped(from, step, [...columnsOf(projections), ...own]));
  }
  const added = own.map((column) => ({
    qualifier: alias?.value ?? null,
    name: column.name,
    column,
    hidden: unnest.isSelected && ("starred" as const),
  }));
  return { bindings: [...bindings, ...added], incomplete, build };
}
