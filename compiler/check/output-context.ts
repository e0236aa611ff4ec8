import { columnRef } from "../ir/expr.js";
import type { Expr, Projection } from "../ir/plan.js";
import type { Expression, ExpressionOf } from "../parse/ast.js";
import { nodesIn } from "../parse/walk.js";
import { quoteName } from "../parse/words.js";
import type { Catalog } from "./catalog.js";
import { type ExpressionContext, plainContext } from "./context.js";
import { ExpressionChecker } from "./expression.js";
import type { Grouping } from "./grouping.js";
import type { Item } from "./items.js";
import { type Binding, Scope } from "./scope.js";

/** HAVING and ORDER BY see the output's columns. A key or an aggregate that they use becomes one more. */
export class OutputContext {
  readonly hidden: Projection[] = [];
  private readonly bindings: readonly Binding[];
  /** The input's names that the output gives to something else. */
  private readonly shadowed: ReadonlySet<string>;

  constructor(
    private readonly items: readonly Item[],
    private readonly input: Scope,
    private readonly grouping: Grouping,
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
  condition(node: Expression): Expr | undefined {
    const inputFirst = this.grouping.grouped && !this.catalog.diagnostics.dialect.formerTypes;
    return this.checker("HAVING", inputFirst).condition(node, "HAVING");
  }

  /** As in PostgreSQL, a name alone is first the output's, and one inside an expression is first the input's. */
  sortKeyChecker(): (node: Expression) => Expr | undefined {
    const [alone, inside] = [this.checker("ORDER BY", false), this.checker("ORDER BY", true)];
    const check = (node: Expression): Expr | undefined =>
      node.kind === "parentheses" ? check(node.operand) : (node.kind === "column" ? alone : inside).check(node);
    return check;
  }

  private checker(place: "HAVING" | "ORDER BY", inputFirst: boolean): ExpressionChecker {
    const { input, grouping, catalog } = this;
    const output = new Scope(this.bindings, catalog.diagnostics, {
      incomplete: input.incomplete,
      explain(name) {
        const hint = place === "HAVING" ? `test ${quoteName(name)} in WHERE` : `select ${quoteName(name)} too`;
        return input.has(name) ? `${place} sees only the selected columns and aggregates; ${hint}` : undefined;
      },
    });
    const plain = plainContext(output, place, catalog.diagnostics);
    const context: ExpressionContext = {
      grouped: grouping.grouped,
      key: (node) => expose(inputFirst ? grouping.key(node) : this.unshadowedKey(node)),
      column(node) {
        const { qualifier, name } = node;
        const offered = (place === "ORDER BY" || grouping.grouped) && grouping.offers(input.find(qualifier, name));
        const isInput = offered && (inputFirst || output.find(qualifier, name) === undefined);
        if (isInput && place === "HAVING") warnOfShadow(node);
        return isInput ? expose(grouping.column(node)) : plain.column(node);
      },
      aggregate: (node, definition) => expose(grouping.aggregate(node, definition)),
      bound: (span, index) => expose(grouping.bound(span, index)),
      overWindow: plain.overWindow,
      eventProperty: (span, expr) => grouping.eventProperty(span, expr),
    };
    const warnOfShadow = ({ qualifier, name, span }: ExpressionOf<"column">): void => {
      if (qualifier !== null || !this.shadowed.has(name.value)) return;
      const message = `in HAVING, ${quoteName(name.value)} is the column in GROUP BY, and not the selected one`;
      catalog.diagnostics.warn("shadowed-name", span, message, "give the selected column a name of its own");
    };
    const expose = (expr: Expr | undefined): Expr | undefined => this.exposed(expr);
    return new ExpressionChecker(context, catalog);
  }

  /** Where the output's names come first, an expression that uses one is not the key that it spells. */
  private unshadowedKey(node: Expression): Expr | undefined {
    const key = this.grouping.key(node);
    const isShadowed = (key === undefined ? [] : nodesIn(node)).some(
      (part) => part.kind === "column" && part.qualifier === null && this.shadowed.has(part.name.value),
    );
    return isShadowed ? undefined : key;
  }

  /** The output's column that is this one of the group's, made if there is none. */
  private exposed(expr: Expr | undefined): Expr | undefined {
    if (expr?.kind !== "column") return undefined;
    const isSame = (projection: Projection | undefined): boolean =>
      projection?.expr.kind === "column" && projection.expr.id === expr.id;
    const known = this.items.find(({ projection }) => isSame(projection))?.projection ?? this.hidden.find(isSame);
    const projection = known ?? this.catalog.project(expr.name, expr);
    if (known === undefined) this.hidden.push(projection);
    return columnRef(projection.column);
  }
}
