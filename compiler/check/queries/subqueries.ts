import type { Type } from "../../../runtime/core/values/type.js";
import { argumentsOf, canBeNull, columnRef, columnsIn, conjunctsOf } from "../../ir/expr.js";
import type { Column, Expr, Projection } from "../../ir/plan.js";
import { MAX_QUERY_DEPTH } from "../../language/limits.js";
import type { Expression, ExpressionOf } from "../../parse/ast.js";
import { nullable, required, withNullability } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { ExpressionContext, QueryContext } from "../context.js";
import { ExpressionChecker } from "../expressions/expression.js";
import type { Operand } from "../expressions/literals.js";
import { CannotDecorrelate } from "../lowering/decorrelate.js";
import { applied, checkedCall, TRUE } from "../lowering/expressions.js";
import { ends, OR_EMIT_CHANGES, reportEndless } from "../lowering/extent.js";
import type { Side } from "../lowering/pairing.js";
import { columnsOf, extended, filtered, projected, unchanged } from "../lowering/steps.js";
import type { Subquery } from "../lowering/subquery-joins.js";
import { orUnknown, SubqueryJoins } from "../lowering/subquery-joins.js";
import type { Relation } from "../relation.js";
import { depthOf } from "../relation.js";
import type { OuterScope } from "../scope.js";

/** The subqueries in the expressions over one set of rows. Each stands for a column that `apply` adds to those rows. */
export class Subqueries {
  private readonly pending: { readonly subquery: Subquery; readonly column: Column }[] = [];
  /** The conditions for which NULL does what false does. */
  private readonly filters = new Set<Expression>();

  constructor(private readonly query: QueryContext) {}

  get isEmpty(): boolean {
    return this.pending.length === 0;
  }

  /** The context, with subqueries allowed in it. */
  within(context: ExpressionContext): ExpressionContext {
    return { ...context, subquery: (node, operand) => this.add(node, operand, context) };
  }

  /** Checks a condition that only keeps or drops rows. */
  condition(node: Expression, context: ExpressionContext, place: string): Expr | undefined {
    const parts = [node];
    for (const part of parts) {
      if (part.kind === "parentheses") parts.push(part.operand);
      if (part.kind === "logical") parts.push(...part.args);
      this.filters.add(part);
    }
    return new ExpressionChecker(this.within(context), this.query.catalog).condition(node, place);
  }

  /** Whether the expression reads one of the subqueries. */
  isIn(expr: Expr): boolean {
    return columnsIn(expr).some((id) => this.pending.some(({ column }) => column.id === id));
  }

  /** For the ON of an outer join: its sides, each with a column for the subqueries that read no other's columns. */
  applyToSides(sides: readonly [Side, Side]): [Side, Side] | undefined {
    const own = [...sides] as [Side, Side];
    for (const each of this.pending.splice(0)) {
      const { placeholders, use, span } = each.subquery;
      const read = [...placeholders.map(({ expr }) => expr), ...(use.kind === "any" ? [use.test] : [])].flatMap(
        columnsIn,
      );
      const [isOfLeft, isOfRight] = own.map(({ projections }) =>
        projections.some(({ column }) => read.includes(column.id)),
      );
      if (isOfLeft && isOfRight) {
        const message = "in the ON of an outer join, a subquery can read the columns of only one side";
        return this.query.catalog.diagnostics.error(
          "bad-subquery",
          span,
          message,
          "use the other side's equal column, or test it in WHERE",
        );
      }
      const { from, projections } = own[Number(isOfRight)] as Side;
      this.pending.push(each);
      const rows = this.apply(projected(from, projections));
      if (rows === undefined) return undefined;
      own[Number(isOfRight)] = { from: rows, projections: unchanged([...columnsOf(projections), each.column]) };
    }
    return own;
  }

  /** The rows with a column for each subquery so far. Undefined once an error has been reported. */
  apply(outer: Relation): Relation | undefined {
    const { catalog } = this.query;
    let rows = outer;
    for (const { subquery, column } of this.pending.splice(0)) {
      if (depthOf(rows) > MAX_QUERY_DEPTH)
        return catalog.diagnostics.error(
          "limit",
          subquery.span,
          `joins and subqueries are stacked over ${MAX_QUERY_DEPTH} deep`,
        );
      try {
        const { relation, result } = new SubqueryJoins(subquery, outer, rows, catalog).join();
        rows = extended(relation, [{ column, expr: result }]);
      } catch (error) {
        if (!(error instanceof CannotDecorrelate)) throw error;
        return catalog.diagnostics.error("bad-subquery", subquery.span, error.message, error.hint);
      }
    }
    return rows;
  }

  /** `apply`, and then the rows that meet the condition. The parts of it with no subquery are tested first. */
  filter(from: Relation, conditions: readonly Expr[]): Relation | undefined {
    if (this.isEmpty) return filtered(from, conditions);
    const parts = conditions.flatMap(conjunctsOf);
    const [plain, others] = [parts.filter((part) => !this.isIn(part)), parts.filter((part) => this.isIn(part))];
    const rows = this.apply(filtered(from, plain));
    return rows && { ...filtered(rows, others), columns: from.columns };
  }

  private add(
    node: ExpressionOf<"subquery" | "quantified">,
    operand: Operand | undefined,
    context: ExpressionContext,
  ): Expr | undefined {
    const { catalog, checkQuery, outer } = this.query;
    const { diagnostics } = catalog;
    const { span } = node;
    const placeholders = new Map<number, Projection>();
    const relation = checkQuery(node.query, catalog, outerScope(context, placeholders, outer, catalog));
    if (relation === undefined) return undefined;
    if (!ends(relation) && !catalog.changes) {
      const hint = `a subquery can read a table or a file; join two streams, with BETWEEN on their times or with OVER${OR_EMIT_CHANGES}`;
      return reportEndless(relation, "this subquery has no last row", hint, span, diagnostics);
    }
    const [first, second] = relation.columns as [Column, Column?];
    const exists = node.kind === "subquery" && node.exists;
    const pend = (
      use: Subquery["use"],
      type: Type,
      rows: Relation = relation,
      more: readonly Projection[] = [],
    ): Expr => {
      const column = catalog.newColumn("subquery", type);
      this.pending.push({
        subquery: { relation: rows, placeholders: [...placeholders.values(), ...more], use, span },
        column,
      });
      return columnRef(column);
    };
    const isRow = operand?.node.kind === "struct" && operand.node.values.length === relation.columns.length;
    if (second !== undefined && isRow && node.kind === "quantified" && node.operator === "=" && !node.all) {
      const values = argumentsOf(operand.expr).map((expr) => ({
        column: catalog.newColumn("operand", expr.type),
        expr,
      }));
      const tests = values.map(({ column }, index) =>
        checkedCall(
          "=",
          [column, relation.columns[index] as Column].map((each) => ({ node: operand.node, expr: columnRef(each) })),
          span,
          diagnostics,
        ),
      );
      if (!tests.every((test) => test !== undefined)) return undefined;
      const hasRow = (own: readonly Expr[]): Expr =>
        pend({ kind: "exists" }, required("BOOLEAN"), filtered(relation, own), values);
      if (this.filters.has(node) || !tests.some(canBeNull)) return hasRow(tests);
      return orUnknown(
        hasRow(tests),
        hasRow(tests.map((test) => (canBeNull(test) ? applied("coalesce", test, TRUE) : test))),
      );
    }
    if (second !== undefined && !exists)
      return diagnostics.error(
        "bad-subquery",
        span,
        `this subquery has ${relation.columns.length} columns, and must have one`,
        "to compare several, use EXISTS",
      );

    if (node.kind === "subquery")
      return exists
        ? pend({ kind: "exists" }, required("BOOLEAN"))
        : pend({ kind: "value" }, withNullability(first.type, true));
    // All rows pass a test if none passes its opposite.
    const operator = node.all ? (OPPOSITES[node.operator] as string) : node.operator;
    const test = checkedCall(
      operator,
      [operand as Operand, { node: { kind: "null", span: node.query.span }, expr: columnRef(first) }],
      span,
      diagnostics,
    );
    if (test?.kind !== "call") return undefined;
    const any = pend({ kind: "any", test, isFilter: !node.all && this.filters.has(node) }, nullable("BOOLEAN"));
    return node.all ? applied("NOT", any) : any;
  }
}

const OPPOSITES: Readonly<Record<string, string>> = {
  "=": "!=",
  "!=": "=",
  "<": ">=",
  "<=": ">",
  ">": "<=",
  ">=": "<",
};

/** `placeholders` gets those that are made, by the id of the column that each stands for. */
function outerScope(
  context: ExpressionContext,
  placeholders: Map<number, Projection>,
  further: OuterScope | undefined,
  catalog: Catalog,
): OuterScope {
  const made = new Set<number>();
  return {
    hasColumn: (name) => context.hasColumn?.(name) === true,
    hasQualifier: (name) => context.hasQualifier?.(name) === true,
    isPlaceholder: (id) => made.has(id) || further?.isPlaceholder(id) === true,
    resolve(node) {
      const expr = context.column(node);
      if (expr?.kind !== "column") return undefined;
      if (further?.isPlaceholder(expr.id)) return { id: expr.id, name: expr.name, type: expr.type };
      const placeholder = placeholders.get(expr.id) ?? { column: catalog.newColumn(expr.name, expr.type), expr };
      placeholders.set(expr.id, placeholder);
      made.add(placeholder.column.id);
      return placeholder.column;
    },
  };
}
