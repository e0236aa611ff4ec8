import { AGGREGATES } from "../library/aggregates.js";
import type { Select } from "../parse/ast.js";
import { nodesIn } from "../parse/walk.js";
import { quoteName } from "../parse/words.js";
import type { Catalog } from "./catalog.js";
import { plainContext } from "./context.js";
import { warnOfShortJoins } from "./excluded-edge.js";
import { ExpressionChecker } from "./expression.js";
import type { QueryChecker } from "./from.js";
import { checkFrom } from "./from.js";
import { BUILT_IN } from "./function-call.js";
import { Grouping } from "./grouping.js";
import { checkItems } from "./items.js";
import { checkSortKeys, ordered } from "./ordering.js";
import { OutputContext } from "./output-context.js";
import { OverWindows } from "./over-windows.js";
import { depthOf, type Query, type Relation } from "./relation.js";
import { reportRepeats } from "./repeats.js";
import { Scope } from "./scope.js";
import { warnOfEmptyWindow } from "./unlikely-tests.js";
import { Windows } from "./windows.js";

/** The parser gives an OVER that follows ON to the join. A table's join takes none, so a query that aggregates does. */
function withOwnWindow(select: Select, catalog: Catalog): Select {
  const { joins, items, where, groupBy, over } = select;
  const last = joins.at(-1);
  if (last?.kind !== "join" || last.right.kind !== "stream" || !catalog.namesTable(last.right.name)) return select;
  const aggregates = items
    .flatMap((item) => (item.kind === "expression" ? nodesIn(item.expression) : []))
    .some((node) => node.kind === "call" && AGGREGATES.has(node.name.value));
  if (!aggregates || where !== null || groupBy.length > 0 || over !== null) return select;
  return { ...select, over: last.over, joins: joins.with(-1, { ...last, over: null }) };
}

export function checkSelect(
  written: Select,
  catalog: Catalog,
  distinct: boolean,
  checkQuery: QueryChecker,
): Relation | undefined {
  const { diagnostics } = catalog;
  const select = withOwnWindow(written, catalog);
  const windows = new Windows(select, catalog);
  const { relation: from, bindings, incomplete } = checkFrom(select, windows, catalog, checkQuery);
  const aliases = new Set(select.items.map((item) => item.kind === "expression" && item.alias?.value));
  const input = new Scope(bindings, diagnostics, {
    incomplete,
    explain(name) {
      if (name === "distinct")
        return "a stream has no DISTINCT; GROUP BY with OVER gives the distinct values in a window";
      if (BUILT_IN.get(name)?.signature.parameters.length === 0) return `the function is written ${name}()`;
      return aliases.has(name)
        ? "only GROUP BY, HAVING, ORDER BY or an outer query sees a name that AS gives"
        : undefined;
    },
  });
  const where =
    select.where &&
    new ExpressionChecker(plainContext(input, "WHERE", diagnostics), catalog).condition(select.where, "WHERE");
  warnOfShortJoins(from, where ?? undefined, diagnostics);
  const grouping = new Grouping(
    select,
    input,
    (select.over && windows.resolve(select.over, [from])) ?? undefined,
    catalog,
  );
  const overWindows = new OverWindows(grouping, windows, from, catalog);
  const items = checkItems(select, input, grouping, overWindows.context, catalog);
  if (items === undefined) return undefined;
  if (distinct) {
    const names = items.map(({ name, span }) => ({ value: quoteName(name), span }));
    reportRepeats(names, "column", diagnostics, "rename one with AS");
  }

  const output = new OutputContext(items, input, grouping, catalog);
  const having = select.having && output.condition(select.having);
  for (const condition of [where, having]) if (condition) warnOfEmptyWindow(condition, catalog);
  const order = checkSortKeys(select, items, output, diagnostics);
  const aggregation = grouping.finish();
  const shown = items.flatMap(({ projection }) => projection ?? []);
  if (from === undefined || shown.length < items.length) return undefined;

  // After an error in a clause the columns are still known, so readers can be checked. No plan will be made.
  const { steps, projections } = overWindows.finish([...shown, ...output.hidden]);
  const query: Query = {
    kind: "query",
    columns: shown.map(({ column }) => column),
    from,
    where: where ?? null,
    steps: aggregation ? [aggregation, ...steps] : steps,
    projections,
    having: having ?? null,
    depth: 1 + steps.length + depthOf(from),
  };
  return aggregation === undefined ? query : ordered(query, select, order, catalog);
}
