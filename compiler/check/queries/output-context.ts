import { printExpr } from "../../explain/print-expr.js";
import { columnRef } from "../../ir/expr.js";
import type { Expr, Projection } from "../../ir/plan.js";
import type { Expression, ExpressionOf } from "../../parse/ast.js";
import { nodesIn } from "../../parse/walk.js";
import { quoteName } from "../../parse/words.js";
import type { Catalog } from "../catalog.js";
import { type ExpressionContext, plainContext } from "../context.js";
import { ExpressionChecker } from "../expressions/expression.js";
import { type Binding, Scope } from "../scope.js";
import type { Grouping } from "./grouping.js";
import type { Item } from "./items.js";
import type { Subqueries } from "./subqueries.js";
import type { WindowFunctions } from "./window-functions.js";

type Place = "HAVING" | "QUALIFY" | "ORDER BY";

/** HAVING, QUALIFY and ORDER BY see the output's columns. A key or an aggregate that they use becomes one more. */
export class OutputContext {
  readonly hidden: Projection[] = [];
  private readonly bindings: readonly Binding[];
  /** The input's names that the output gives to something else. */
  private readonly shadowed: ReadonlySet<string>;

  constructor(
    private readonly items: readonly Item[],
    private readonly input: Scope,
    private readonly grouping: Grouping,
    private readonly windowFunctions: WindowFunctions,
    private readonly catalog: Catalog,
  ) {
    this.bindings = items.flatMap(({ name, origin, projection }): Binding[] => {
      const own = { qualifier: null, name, column: projection?.column };
      if (origin === undefined) return [own];
      return origin.name === name ? [{ ...own, ...origin }] : [own, { ...own, ...origin }];
    });
    this.shadowed = new Set(
      items.filter(({ name, origin }) => origin === undefined && input.has(name)).map(({ name }) => name),
    );
  }

  /** As in PostgreSQL, a name is first that of a column in GROUP BY. Any other is the output's. */
  condition(node: Expression, place: "HAVING" | "QUALIFY", subqueries: Subqueries): Expr | undefined {
    const inputFirst = place === "QUALIFY" || (this.grouping.grouped && !this.catalog.diagnostics.dialect.formerTypes);
    return subqueries.condition(node, this.context(place, inputFirst), place);
  }

  /** As in PostgreSQL, a name alone is first the output's, and one inside an expression is first the input's. */
  sortKeyChecker(subqueries: Subqueries): (node: Expression) => Expr | undefined {
    const [alone, inside] = [false, true].map(
      (inputFirst) => new ExpressionChecker(subqueries.within(this.context("ORDER BY", inputFirst)), this.catalog),
    );
    const check = (node: Expression): Expr | undefined =>
      node.kind === "parentheses" ? check(node.operand) : (node.kind === "column" ? alone : inside)?.check(node);
    return check;
  }

  private context(place: Place, inputFirst: boolean): ExpressionContext {
    const { input, grouping, catalog } = this;
    const group = grouping.context;
    const output = new Scope(this.bindings, catalog.diagnostics, {
      incomplete: input.incomplete,
      outer: input.outer,
      explain(name) {
        const hint = place === "HAVING" ? `test ${quoteName(name)} in WHERE` : `select ${quoteName(name)} too`;
        return input.has(name) ? `${place} sees only the selected columns and aggregates; ${hint}` : undefined;
      },
    });
    const plain = plainContext(output, place, catalog.diagnostics);
    const context: ExpressionContext = {
      hasColumn: (name) => output.has(name) || input.names.hasColumn(name),
      hasQualifier: input.names.hasQualifier,
      grouped: grouping.grouped,
      key: (node) => expose(inputFirst ? group.key?.(node) : this.unshadowedKey(node)),
      column(node) {
        const { qualifier, name } = node;
        const offered = (place !== "HAVING" || grouping.grouped) && grouping.offers(input.find(qualifier, name));
        const isInput = offered && (inputFirst || output.find(qualifier, name) === undefined);
        if (isInput && place === "HAVING") warnOfShadow(node);
        // A column of the input that the clause cannot see must not be taken for the outer query's.
        const isUnseen =
          input.outer !== undefined &&
          input.find(qualifier, name) !== undefined &&
          output.find(qualifier, name) === undefined;
        return isInput || isUnseen ? expose(group.column(node)) : plain.column(node);
      },
      aggregate: (node, definition) => expose(group.aggregate(node, definition)),
      bound: (span, index) => expose(group.bound(span, index)),
      overWindow:
        place === "HAVING"
          ? plain.overWindow
          : (node, definition) => expose(this.windowFunctions.add(node, definition)),
      eventProperty: (span, expr) => group.eventProperty(span, expr),
    };
    const warnOfShadow = ({ qualifier, name, span }: ExpressionOf<"column">): void => {
      if (qualifier !== null || !this.shadowed.has(name.value)) return;
      const message = `in HAVING, ${quoteName(name.value)} is the column in GROUP BY, and not the selected one`;
      catalog.diagnostics.warn("shadowed-name", span, message, "give the selected column a name of its own");
    };
    const expose = (expr: Expr | undefined): Expr | undefined => this.exposed(expr);
    return context;
  }

  /** Where the output's names come first, an expression that uses one is not the key that it spells. */
  private unshadowedKey(node: Expression): Expr | undefined {
    const key = this.grouping.context.key?.(node);
    const isShadowed = (key === undefined ? [] : nodesIn(node)).some(
      (part) => part.kind === "column" && part.qualifier === null && this.shadowed.has(part.name.value),
    );
    return isShadowed ? undefined : key;
  }

  /** The output's column that is this one of the group's, made if there is none. */
  private exposed(expr: Expr | undefined): Expr | undefined {
    if (expr === undefined) return undefined;
    const isSame = (projection: Projection | undefined): boolean =>
      projection?.expr.kind === "column" && expr.kind === "column" && projection.expr.id === expr.id;
    const known = this.items.find(({ projection }) => isSame(projection))?.projection ?? this.hidden.find(isSame);
    const projection = known ?? this.catalog.project(expr.kind === "column" ? expr.name : printExpr(expr, false), expr);
    if (known === undefined) this.hidden.push(projection);
    return columnRef(projection.column);
  }
}
