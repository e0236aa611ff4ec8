import type { Diagnostics, Span } from "../diagnostics/diagnostic.js";
import { MAX_COLUMNS, MAX_QUERY_DEPTH } from "../limits.js";
import type { Select, SelectItem, StreamReference } from "../parse/ast.js";
import { quoteName } from "../parse/words.js";
import { columnRef } from "../plan/expr.js";
import type { Expr, Projection } from "../plan/plan.js";
import type { Catalog } from "./catalog.js";
import { ExpressionChecker } from "./expression.js";
import type { Query, Relation } from "./relation.js";
import { type Binding, Scope } from "./scope.js";

/** One output column, before it has its final name. */
interface Item {
  readonly name: string;
  /** The stream of a plain column, for when its name clashes. */
  readonly qualifier: string | null;
  readonly expr: Expr | undefined;
  readonly span: Span;
}

/** `distinct`: the columns will be a named stream's, so that no two may share a name. */
export function checkSelect(select: Select, catalog: Catalog, distinct: boolean = false): Query | undefined {
  const { diagnostics } = catalog;
  const unsupported = select.joins[0] ?? select.groupBy[0] ?? select.over ?? select.windows[0]?.range;
  if (unsupported !== undefined)
    return diagnostics.error("unsupported", unsupported.span, "joins and windows are not supported");

  const from = checkReference(select.from, catalog);
  const qualifier = (select.from.alias ?? (select.from.kind === "stream" ? select.from.name : null))?.value ?? null;
  const aliases = new Set(select.items.map((item) => item.kind === "expression" && item.alias?.value));
  const input = new Scope(
    from?.columns.map((column) => ({ qualifier, name: column.name, column })) ?? [],
    diagnostics,
    {
      incomplete: from === undefined,
      explain: (name) => (aliases.has(name) ? "only HAVING, or an outer query, sees a name that AS gives" : undefined),
    },
  );
  const checker = new ExpressionChecker(input, diagnostics);
  const where = select.where && checker.condition(select.where, "WHERE");
  const items = checkItems(select, input, checker, diagnostics);
  if (items === undefined) return undefined;
  if (distinct) reportClashes(items, diagnostics);

  const outputs = items.map(
    ({ name, qualifier, expr }): Binding => ({ qualifier, name, column: expr && catalog.newColumn(name, expr.type) }),
  );
  const output = new Scope(outputs, diagnostics, {
    incomplete: input.incomplete,
    explain: (name) =>
      input.has(name)
        ? `HAVING sees only the selected columns; select ${quoteName(name)}, or test it in WHERE`
        : undefined,
  });
  const having = select.having && new ExpressionChecker(output, diagnostics).condition(select.having, "HAVING");

  const projections = items.map(({ expr }, index) => ({ column: outputs[index]?.column, expr }));
  if (from === undefined || !projections.every((projection): projection is Projection => projection.expr !== undefined))
    return undefined;
  const depth = 1 + (from.kind === "query" ? from.depth : 0);
  if (depth > MAX_QUERY_DEPTH)
    return diagnostics.error("limit", select.from.span, `queries are stacked over ${MAX_QUERY_DEPTH} deep`);
  // After an error in a condition the columns are still known, so readers can be checked. No plan will be made.
  return {
    kind: "query",
    columns: projections.map(({ column }) => column),
    from,
    where: where ?? null,
    projections,
    having: having ?? null,
    depth,
  };
}

function checkReference(reference: StreamReference, catalog: Catalog): Relation | undefined {
  if (reference.kind === "stream") return catalog.findStream(reference.name);
  if (reference.alias === null) {
    catalog.diagnostics.error(
      "missing-alias",
      reference.span,
      "a nested SELECT needs an alias",
      "add one after it: (SELECT ...) AS name",
    );
  }
  return checkSelect(reference.select, catalog);
}

function checkItems(
  select: Select,
  input: Scope,
  checker: ExpressionChecker,
  diagnostics: Diagnostics,
): Item[] | undefined {
  const items: Item[] = [];
  for (const item of select.items) {
    items.push(...expand(item, input, checker, diagnostics));
    if (items.length > MAX_COLUMNS)
      return diagnostics.error("limit", item.span, `a query has at most ${MAX_COLUMNS} columns`);
  }
  return items;
}

function expand(item: SelectItem, input: Scope, checker: ExpressionChecker, diagnostics: Diagnostics): Item[] {
  const { span } = item;
  if (item.kind === "star") {
    const bindings = input.under(item.qualifier);
    if (bindings === undefined) return [{ name: "*", qualifier: null, expr: undefined, span }];
    return bindings.map(({ name, qualifier, column }) => ({
      name,
      qualifier,
      expr: column && columnRef(column),
      span,
    }));
  }
  const { expression, alias } = item;
  const expr = checker.check(expression);
  if (alias !== null) return [{ name: alias.value, qualifier: null, expr, span }];
  if (expression.kind !== "column") return [{ name: diagnostics.textOf(expression.span), qualifier: null, expr, span }];
  return [{ name: expression.name.value, qualifier: expression.qualifier?.value ?? null, expr, span }];
}

function reportClashes(items: readonly Item[], diagnostics: Diagnostics): void {
  const seen = new Set<string>();
  for (const { name, span } of items) {
    if (seen.has(name))
      diagnostics.error("duplicate-name", span, `there is already a column ${quoteName(name)}`, "rename one with AS");
    seen.add(name);
  }
}
