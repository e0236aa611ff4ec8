import type { Diagnostics, Span } from "../diagnostics/diagnostic.js";
import { columnRef } from "../ir/expr.js";
import type { Expr } from "../ir/plan.js";
import type { AggregateDefinition } from "../library/aggregates.js";
import type { WindowFunction } from "../library/window-functions.js";
import type { Expression, ExpressionOf, QueryExpression } from "../parse/ast.js";
import type { Catalog } from "./catalog.js";
import type { Operand } from "./expressions/literals.js";
import type { Relation } from "./relation.js";
import type { OuterScope, Scope } from "./scope.js";

/** Resolves names and aggregates in one clause of a query. */
export interface ExpressionContext {
  /** The clause sees groups and not single rows, so an aggregate can stand in it. */
  readonly grouped?: boolean;
  /** The clause is a join's ON, whose equalities become keys. */
  readonly findsKeys?: boolean;
  /** The key of GROUP BY that the expression spells, if it does. */
  key?(node: Expression): Expr | undefined;
  column(node: ExpressionOf<"column">): Expr | undefined;
  hasQualifier?(name: string): boolean;
  hasColumn?(name: string): boolean;
  aggregate(node: ExpressionOf<"call">, definition: AggregateDefinition): Expr | undefined;
  /** 0 for `window_start()`, and 1 for `window_end()`. */
  bound(span: Span, index: number): Expr | undefined;
  overWindow(node: ExpressionOf<"call">, definition: WindowFunction): Expr | undefined;
  /** `operand` is what a quantified comparison compares. Absent where no subquery may stand. */
  subquery?(node: ExpressionOf<"subquery" | "quantified">, operand: Operand | undefined): Expr | undefined;
  /** An attribute, the host or the priority. */
  eventProperty(span: Span, expr: Expr): Expr | undefined;
}

/** Checks the expressions inside a CASE or a call. Undefined means that an error has been reported. */
export interface OperandChecker {
  condition(node: Expression, user: string): Expr | undefined;
  operands(nodes: readonly Expression[]): Operand[] | undefined;
}

export function misplacedOverWindow(node: ExpressionOf<"call">, place: string, diagnostics: Diagnostics): undefined {
  const hint = "test it in QUALIFY, or select it with AS and use that name in an outer query";
  return diagnostics.error("misplaced-look-back", node.span, `${node.name.value} cannot stand in ${place}`, hint);
}

/** The context of a clause that sees one row at a time. */
export function plainContext(scope: Scope, place: string, diagnostics: Diagnostics): ExpressionContext {
  const hint = place === "WHERE" ? "test it in HAVING" : "aggregate in a nested SELECT first";
  return {
    findsKeys: place === "ON",
    ...scope.names,
    column({ qualifier, name, span }) {
      const column = scope.resolve(qualifier, name, span);
      return column && columnRef(column);
    },
    aggregate: ({ span }, { name }) =>
      diagnostics.error("misplaced-aggregate", span, `${name} is an aggregate, and cannot stand in ${place}`, hint),
    bound(span) {
      const message = `${diagnostics.textOf(span)} is of a whole window, and cannot stand in ${place}`;
      return diagnostics.error(
        "misplaced-aggregate",
        span,
        message,
        place === "GROUP BY" ? "leave it out: each window is grouped by itself" : hint,
      );
    },
    overWindow: (node) => misplacedOverWindow(node, place, diagnostics),
    eventProperty: (_, expr) => expr,
  };
}

/** Checks a query that is inside another. `outer`: it is, or is within, a subquery of an expression. */
export type QueryChecker = (
  query: QueryExpression,
  catalog: Catalog,
  outer: OuterScope | undefined,
) => Relation | undefined;

/** What checking the clauses of one SELECT needs. */
export interface QueryContext {
  readonly catalog: Catalog;
  readonly outer: OuterScope | undefined;
  readonly checkQuery: QueryChecker;
}
