import { columnsIn, conjunctsOf } from "../../ir/expr.js";
import type { Expr, Projection } from "../../ir/plan.js";
import { dependsOnEvent } from "../../library/index.js";
import type { Expression, ExpressionOf, Select, Unnest } from "../../parse/ast.js";
import { nodesIn, withNodes } from "../../parse/walk.js";
import { quoteName } from "../../parse/words.js";
import type { Catalog } from "../catalog.js";
import type { ExpressionContext, QueryContext } from "../context.js";
import { plainContext } from "../context.js";
import { ExpressionChecker } from "../expressions/expression.js";
import { BUILT_IN } from "../expressions/function-call.js";
import { warnOfEmptyWindow } from "../expressions/unlikely-tests.js";
import { columnsOf, deeper, extended, filtered, projected, stepped, unchanged } from "../lowering/steps.js";
import type { Relation } from "../relation.js";
import { reportRepeats } from "../repeats.js";
import { Scope } from "../scope.js";
import { warnOfShortJoins } from "./excluded-edge.js";
import { checkFrom } from "./from.js";
import type { From } from "./from-item.js";
import { NO_OFFER } from "./from-item.js";
import { firstAggregate, Grouping } from "./grouping.js";
import { checkItems } from "./items.js";
import { checkOrdering, ordered } from "./ordering.js";
import { OutputContext } from "./output-context.js";
import type { Listed } from "./stars.js";
import { listItems } from "./stars.js";
import { Subqueries } from "./subqueries.js";
import { WindowFunctions } from "./window-functions.js";
import { groupedByWindow, groupsByWindow } from "./window-tables.js";
import { Windows } from "./windows.js";

/** The parser gives an OVER that follows ON to the join. A table's join takes none, so a query that aggregates does. */
function withOwnWindow(select: Select, catalog: Catalog): Select {
  const { joins, where, groupBy, over } = select;
  const last = joins.at(-1);
  if (last?.kind !== "join" || last.right.kind !== "stream" || !catalog.namesTable(last.right.name)) return select;
  if (firstAggregate(select, catalog) === undefined || where !== null || groupBy.length > 0 || over !== null)
    return select;
  return { ...select, over: last.over, joins: joins.with(-1, { ...last, over: null }) };
}

/** `SELECT unnest(list)` is a join with the list. */
function withUnnestJoined(select: Select, catalog: Catalog): Select {
  const { diagnostics } = catalog;
  const isUnnest = (node: Expression): node is ExpressionOf<"call"> =>
    node.kind === "call" && node.name.value === "unnest" && node.args.length === 1;
  const calls = select.items.flatMap((item) =>
    item.kind === "expression" ? nodesIn(item.expression).filter(isUnnest) : [],
  );
  const [first] = calls;
  if (first === undefined || catalog.functions.has("unnest")) return select;
  const { span } = first;
  const list = first.args[0] as Expression;
  const name = { value: diagnostics.textOf(span), span };
  const other = calls.find(
    ({ args }) => diagnostics.textOf((args[0] as Expression).span) !== diagnostics.textOf(list.span),
  );
  if (other !== undefined)
    diagnostics.error(
      "unsupported",
      other.span,
      "a select list can unnest only one list",
      "write UNNEST(list) WITH ORDINALITY AS t(x, n) in FROM, and take other[n]",
    );
  const join: Unnest = {
    kind: "unnest",
    list,
    alias: null,
    columns: [name],
    ordinality: false,
    outer: false,
    isSelected: true,
    span,
  };
  const column = (node: Expression): Expression | undefined =>
    isUnnest(node) ? { kind: "column", qualifier: null, name, span: node.span } : undefined;
  const items = select.items.map((item) =>
    item.kind === "expression" ? { ...item, expression: withNodes(item.expression, column) } : item,
  );
  return { ...select, items, joins: [...select.joins, join] };
}

function inputScope({ items }: Select, { bindings, incomplete }: From, { catalog, outer }: QueryContext): Scope {
  const aliases = new Set(items.map((item) => item.kind === "expression" && item.alias?.value));
  return new Scope(bindings, catalog.diagnostics, {
    incomplete,
    outer,
    explain(name) {
      if (BUILT_IN.get(name)?.signature.parameters.length === 0) return `the function is written ${name}()`;
      return aliases.has(name)
        ? "only GROUP BY, HAVING, ORDER BY or an outer query sees a name that AS gives"
        : undefined;
    },
  });
}

/** As in DuckDB, a call's window may use a name that AS gives, if the input has no such column. */
function withAliases(
  context: ExpressionContext,
  listed: readonly Listed[],
  input: Scope,
  catalog: Catalog,
): ExpressionContext {
  function column(node: ExpressionOf<"column">): Expr | undefined {
    const isAlias = node.qualifier === null && !input.has(node.name.value);
    const expression = isAlias ? listed.find(({ alias }) => alias === node.name.value)?.expression : undefined;
    return expression === undefined ? context.column(node) : new ExpressionChecker(context, catalog).check(expression);
  }
  return { ...context, column };
}

/** `distinct`: the columns will be a named stream's, so that no two may share a name. */
export function checkSelect(written: Select, distinct: boolean, query: QueryContext): Relation | undefined {
  const { catalog } = query;
  const { diagnostics } = catalog;
  const errors = diagnostics.errorCount;
  const select = withUnnestJoined(withOwnWindow(written, catalog), catalog);
  const windows = new Windows(select, catalog);
  const from = checkFrom(select, windows, query);
  const input = inputScope(select, from, query);
  // Each clause's subqueries are joined to the rows that it sees.
  const [ofWhere, ofInput, ofList, ofHaving, ofOutput] = Array.from({ length: 5 }, () => new Subqueries(query)) as [
    Subqueries,
    Subqueries,
    Subqueries,
    Subqueries,
    Subqueries,
  ];

  const where = select.where && ofWhere.condition(select.where, plainContext(input, "WHERE", diagnostics), "WHERE");
  const { relation: source, tests } = from.windowTable
    ? { relation: from.windowTable.input, tests: where ? [where] : [] }
    : buildFrom(from, where ?? undefined);
  warnOfShortJoins(source, where ?? undefined, diagnostics);
  const window = (select.over && windows.resolve(select.over, [source])) ?? undefined;
  const listed = listItems(select, input, diagnostics);
  if (listed === undefined) return undefined;
  const grouping = new Grouping(select, listed, input, window, ofInput, catalog);
  const inner = ofList.within(grouping.context);
  const functions = new WindowFunctions(grouping, withAliases(inner, listed, input, catalog), windows, source, catalog);
  const items = checkItems(
    listed,
    input,
    grouping,
    { ...inner, overWindow: (node, definition) => functions.add(node, definition) },
    catalog,
  );
  if (distinct)
    reportRepeats(
      items.map(({ name, span }) => ({ value: quoteName(name), span })),
      "column",
      diagnostics,
      "rename one with AS",
    );

  const output = new OutputContext(items, input, grouping, functions, catalog);
  const having = select.having && output.condition(select.having, "HAVING", ofHaving);
  const qualify = select.qualify && output.condition(select.qualify, "QUALIFY", ofOutput);
  for (const condition of [where, having]) if (condition) warnOfEmptyWindow(condition, catalog);
  const ordering = checkOrdering(select, items, input, output.sortKeyChecker(ofOutput), diagnostics);
  const shown = items.flatMap(({ projection }) => projection ?? []);
  if (source === undefined || shown.length < items.length) return undefined;
  // After an error in a clause the columns are still known, so readers can be checked. No plan will be made.
  const faulty = projected(source, shown);
  if (diagnostics.errorCount > errors || ordering === undefined) return faulty;

  function groups(): Relation | undefined {
    const table = from.windowTable;
    const hasNoSubquery = ofWhere.isEmpty && ofInput.isEmpty;
    if (table && select.over === null && hasNoSubquery && groupsByWindow(table, grouping.finish(), tests))
      return groupedByWindow(table, filtered(table.input, tests), grouping.finish(), catalog);
    const all = table ? from.build(NO_OFFER) : source;
    const kept = all && ofWhere.filter(all, tests);
    const rows = kept && ofInput.apply(kept);
    return rows && (grouping.grouped ? grouping.groups(rows) : rows);
  }

  const grouped = groups();
  const rows = grouped && ofList.apply(grouped);
  const listedRows =
    rows &&
    withList(
      rows,
      [...shown, ...output.hidden],
      functions,
      { tests: having ? [having] : [], subqueries: ofHaving },
      select,
      catalog,
    );
  const qualified = listedRows && ofOutput.apply(listedRows);
  return (
    (qualified &&
      ordered(filtered(qualified, qualify ? [qualify] : []), columnsOf(shown), select, ordering, catalog)) ??
    faulty
  );
}

/** The relation, and the conditions of WHERE that no join has taken. */
function buildFrom(from: From, where: Expr | undefined): { relation: Relation | undefined; tests: Expr[] } {
  const parts = where === undefined ? [] : conjunctsOf(where);
  const pending = new Set(parts);
  const relation = from.build({
    pending,
    translated: new Map(parts.flatMap((part) => (dependsOnEvent(part) ? [] : [[part, part]]))),
  });
  return { relation, tests: where !== undefined && pending.size === parts.length ? [where] : [...pending] };
}

/** The rows with the selected columns. HAVING comes before the window functions, unless it reads one. */
function withList(
  rows: Relation,
  projections: readonly Projection[],
  functions: WindowFunctions,
  having: { readonly tests: readonly Expr[]; readonly subqueries: Subqueries },
  { span }: Select,
  { diagnostics }: Catalog,
): Relation | undefined {
  const { ranged, results } = functions;
  if (results.size === 0) {
    const { steps, projections: own } = ranged.finish(projections);
    const last = steps.reduce(
      (from: Relation, step) => deeper(stepped(from, step, columnsOf([...step.projections, ...step.calls]))),
      rows,
    );
    return having.subqueries.filter(deeper(projected(last, own)), having.tests);
  }
  if (!ranged.isEmpty)
    return diagnostics.error(
      "bad-window",
      span,
      "a call with a range and no ORDER BY cannot stand beside other window functions",
      "give it an ORDER BY too",
    );
  const isLate = ({ expr }: Projection): boolean => columnsIn(expr).some((id) => results.has(id));
  const late = new Set(projections.filter(isLate).map(({ column }) => column.id));
  if (having.tests.length === 0 || having.tests.flatMap(columnsIn).some((id) => late.has(id))) {
    const calculated = functions.apply(rows);
    return calculated && having.subqueries.filter(deeper(projected(calculated, projections)), having.tests);
  }
  const early = projections.filter((projection) => !isLate(projection));
  const kept = having.subqueries.filter(extended(rows, early), having.tests);
  const calculated = kept && functions.apply(kept);
  return calculated && deeper(projected(calculated, [...unchanged(columnsOf(early)), ...projections.filter(isLate)]));
}
