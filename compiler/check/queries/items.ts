// Checks the list after SELECT, and names each column.

import type { Span } from "../../diagnostics/diagnostic.js";
import type { Expr, Projection } from "../../ir/plan.js";
import type { Expression } from "../../parse/ast.js";
import type { Catalog } from "../catalog.js";
import type { ExpressionContext } from "../context.js";
import { ExpressionChecker } from "../expressions/expression.js";
import type { Scope } from "../scope.js";
import type { Grouping } from "./grouping.js";
import type { Listed } from "./stars.js";

export interface Item {
  readonly name: string;
  /** For a plain column with no alias: what the input calls it. */
  readonly origin?: { readonly qualifier: string | null; readonly name: string };
  readonly expression?: Expression;
  /** Undefined if the item has errors. */
  readonly projection: Projection | undefined;
  readonly span: Span;
}

type Draft = Omit<Item, "projection"> & { readonly expr: Expr | undefined };

export function checkItems(
  listed: readonly Listed[],
  input: Scope,
  grouping: Grouping,
  context: ExpressionContext,
  catalog: Catalog,
): Item[] {
  const { diagnostics } = catalog;
  const checker = new ExpressionChecker(context, catalog);
  /** One complaint is enough for a star. */
  const faulted = new Set<Span>();

  function draft({ expression, alias, binding, span }: Listed): Draft {
    if (expression === undefined) {
      if (binding === undefined) return { name: "*", expr: undefined, span };
      const { name, qualifier, column } = binding;
      const expr = column && !faulted.has(span) ? grouping.selected(column, span) : undefined;
      if (expr === undefined) faulted.add(span);
      return { name, origin: { qualifier, name }, expr, span };
    }
    const own = { expression, expr: checker.check(expression), span };
    if (alias !== undefined) return { name: alias, ...own };
    const isField = expression.kind === "column" && expression.qualifier !== null && own.expr?.kind !== "column";
    if (expression.kind === "field" || isField) return { name: expression.name.value, ...own };
    if (expression.kind !== "column") return { name: diagnostics.textOf(expression.span), ...own };
    const name = expression.name.value;
    return { name, origin: { qualifier: expression.qualifier?.value ?? input.qualifierOf(name), name }, ...own };
  }

  const drafts = listed.map(draft);
  const clashing = clashingNames(drafts);
  return drafts.map(({ expr, ...rest }) => {
    const qualifier = clashing.has(rest.name) ? rest.origin?.qualifier : undefined;
    const name = qualifier ? `${qualifier}.${rest.name}` : rest.name;
    return { ...rest, name, projection: expr && catalog.project(name, expr) };
  });
}

/** The names that columns of different origins share. */
function clashingNames(drafts: readonly Draft[]): Set<string> {
  const first = new Map(drafts.toReversed().map(({ name, origin }) => [name, origin?.qualifier]));
  return new Set(drafts.filter(({ name, origin }) => first.get(name) !== origin?.qualifier).map(({ name }) => name));
}
