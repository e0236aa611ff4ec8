// The list after SELECT: its stars spelt out, and each column named.
import type { Span } from "../diagnostics/diagnostic.js";
import type { Expr, Projection } from "../ir/plan.js";
import { MAX_COLUMNS } from "../language/limits.js";
import type { Select, SelectItem } from "../parse/ast.js";
import type { Catalog } from "./catalog.js";
import type { ExpressionContext } from "./context.js";
import { ExpressionChecker } from "./expression.js";
import type { Grouping } from "./grouping.js";
import type { Scope } from "./scope.js";

export interface Item {
  readonly name: string;
  /** For a plain column with no alias: what the input calls it. */
  readonly origin?: { readonly qualifier: string | null; readonly name: string };
  /** Undefined if the item has errors. */
  readonly projection: Projection | undefined;
  readonly span: Span;
}

type Draft = Omit<Item, "projection"> & { readonly expr: Expr | undefined };

export function checkItems(
  select: Select,
  input: Scope,
  grouping: Grouping,
  context: ExpressionContext,
  catalog: Catalog,
): Item[] | undefined {
  const { diagnostics } = catalog;
  const checker = new ExpressionChecker(context, catalog);

  function expand(item: SelectItem): Draft[] {
    const { span } = item;
    if (item.kind === "star") {
      const bindings = input.under(item.qualifier);
      if (bindings === undefined) return [{ name: "*", expr: undefined, span }];
      // One complaint is enough for a star.
      const errors = diagnostics.errorCount;
      return bindings.map(({ name, qualifier, column }) => {
        const expr = column && diagnostics.errorCount === errors ? grouping.selected(column, span) : undefined;
        return { name, origin: { qualifier, name }, expr, span };
      });
    }
    const { expression, alias } = item;
    const expr = checker.check(expression);
    if (alias !== null) return [{ name: alias.value, expr, span }];
    if (expression.kind !== "column") return [{ name: diagnostics.textOf(expression.span), expr, span }];
    const name = expression.name.value;
    return [{ name, origin: { qualifier: expression.qualifier?.value ?? input.qualifierOf(name), name }, expr, span }];
  }

  const drafts: Draft[] = [];
  for (const item of select.items) {
    for (const draft of expand(item)) drafts.push(draft);
    if (drafts.length > MAX_COLUMNS)
      return diagnostics.error("limit", item.span, `a query has at most ${MAX_COLUMNS} columns`);
  }
  const clashing = clashingNames(drafts);
  return drafts.map(({ expr, ...draft }) => {
    const qualifier = clashing.has(draft.name) ? draft.origin?.qualifier : undefined;
    const name = qualifier ? `${qualifier}.${draft.name}` : draft.name;
    return { ...draft, name, projection: expr && catalog.project(name, expr) };
  });
}

/** The names that columns of different origins share. */
function clashingNames(drafts: readonly Draft[]): Set<string> {
  const first = new Map(drafts.toReversed().map(({ name, origin }) => [name, origin?.qualifier]));
  return new Set(drafts.filter(({ name, origin }) => first.get(name) !== origin?.qualifier).map(({ name }) => name));
}
