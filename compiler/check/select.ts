import { MAX_QUERY_DEPTH } from "../limits.js";
import type { Expression, Select } from "../parse/ast.js";
import { quoteName } from "../parse/words.js";
import { columnRef } from "../plan/expr.js";
import type { Expr, Projection } from "../plan/plan.js";
import type { Catalog } from "./catalog.js";
import { ExpressionChecker, type ExpressionContext, plainContext } from "./expression.js";
import { checkFrom } from "./from.js";
import { Grouping } from "./grouping.js";
import { checkItems, type Item } from "./items.js";
import { depthOf, type Query } from "./relation.js";
import { reportRepeats } from "./repeats.js";
import { type Binding, Scope } from "./scope.js";
import { Windows } from "./windows.js";

/** `distinct`: the columns will be a named stream's, so that no two may share a name. */
export function checkSelect(select: Select, catalog: Catalog, distinct: boolean = false): Query | undefined {
  const { diagnostics } = catalog;
  const windows = new Windows(select, diagnostics);
  const { relation: from, bindings, incomplete } = checkFrom(select, windows, catalog);
  const aliases = new Set(select.items.map((item) => item.kind === "expression" && item.alias?.value));
  const input = new Scope(bindings, diagnostics, {
    incomplete,
    explain(name) {
      if (name === "distinct")
        return "a stream has no DISTINCT; GROUP BY with OVER gives the distinct values in a window";
      return aliases.has(name) ? "only HAVING, or an outer query, sees a name that AS gives" : undefined;
    },
  });
  const where =
    select.where &&
    new ExpressionChecker(plainContext(input, "WHERE", diagnostics), diagnostics).condition(select.where, "WHERE");
  const grouping = new Grouping(
    select,
    input,
    (select.over && windows.resolve(select.over, [from])) ?? undefined,
    catalog,
  );
  const items = checkItems(select, input, grouping, catalog);
  if (items === undefined) return undefined;
  if (distinct) {
    const names = items.map(({ name, span }) => ({ value: quoteName(name), span }));
    reportRepeats(names, "column", diagnostics, "rename one with AS");
  }

  const hidden: Projection[] = [];
  const having = select.having && checkHaving(select.having, items, input, grouping, hidden, catalog);
  const aggregation = grouping.finish();
  const shown = items.flatMap(({ projection }) => projection ?? []);
  if (from === undefined || shown.length < items.length) return undefined;
  const depth = 1 + depthOf(from);
  if (depth > MAX_QUERY_DEPTH)
    return diagnostics.error("limit", select.from.span, `queries are stacked over ${MAX_QUERY_DEPTH} deep`);

  // After an error in a clause the columns are still known, so readers can be checked. No plan will be made.
  return {
    kind: "query",
    columns: shown.map(({ column }) => column),
    from,
    where: where ?? null,
    aggregation: aggregation ?? null,
    projections: [...shown, ...hidden],
    having: having ?? null,
    depth,
  };
}

/** HAVING sees the output's columns. An aggregate that it calls becomes one more, which is added to `hidden`. */
function checkHaving(
  condition: Expression,
  items: readonly Item[],
  input: Scope,
  grouping: Grouping,
  hidden: Projection[],
  catalog: Catalog,
): Expr | undefined {
  const { diagnostics } = catalog;
  const bindings = items.flatMap(({ name, origin, projection }): Binding[] => {
    const own = { qualifier: null, name, column: projection?.column };
    if (origin === undefined) return [own];
    return origin.name === name ? [{ ...own, ...origin }] : [own, { ...own, ...origin }];
  });
  const output = new Scope(bindings, diagnostics, {
    incomplete: input.incomplete,
    explain: (name) =>
      input.has(name)
        ? `HAVING sees only the selected columns and aggregates; test ${quoteName(name)} in WHERE`
        : undefined,
  });
  const context: ExpressionContext = {
    column: plainContext(output, "HAVING", diagnostics).column,
    eventProperty: (span, expr) => grouping.eventProperty(span, expr),
    aggregate(node, definition) {
      const expr = grouping.aggregate(node, definition);
      if (expr?.kind !== "column") return undefined;
      const column = catalog.newColumn(expr.name, expr.type);
      hidden.push({ column, expr });
      return columnRef(column);
    },
  };
  return new ExpressionChecker(context, diagnostics).condition(condition, "HAVING");
}
