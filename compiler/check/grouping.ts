import type { WindowShape } from "../../runtime/operators/windows/window-shape.js";
import type { Span } from "../diagnostics/diagnostic.js";
import { printAggregate } from "../explain/describe-node.js";
import { printExpr } from "../explain/print-expr.js";
import { columnRef } from "../ir/expr.js";
import { placed } from "../ir/place.js";
import type { AggregateCall, AggregateNode, Column, Expr, Projection } from "../ir/plan.js";
import { MAX_COLUMNS } from "../language/limits.js";
import type { AggregateDefinition } from "../library/aggregates.js";
import { WINDOW_BOUNDS } from "../library/window-functions.js";
import type { Expression, ExpressionOf, Select } from "../parse/ast.js";
import { quoteName } from "../parse/words.js";
import { required, withNullability } from "../types/type.js";
import { checkAggregateCall } from "./aggregate-call.js";
import type { Catalog } from "./catalog.js";
import { type ExpressionContext, misplacedOverWindow, plainContext } from "./context.js";
import { ExpressionChecker } from "./expression.js";
import { ExpressionIds } from "./expression-ids.js";
import type { Step } from "./relation.js";
import type { Scope } from "./scope.js";
import { slackSetting } from "./settings.js";

const EXAMPLE = "add one, such as OVER TUMBLE INTERVAL 1 MINUTE or OVER RANGE INTERVAL 10 SECONDS PRECEDING";

/** The context of the select list: the input's columns, or with OVER, the keys and aggregates of a group. */
export class Grouping implements ExpressionContext {
  /** By the id of the input's column, or for another expression, by its spelling. */
  private readonly columnKeys = new Map<number, Projection>();
  private readonly otherKeys = new Map<number, Projection>();
  private readonly spellings: ExpressionIds;
  private readonly aggregates = new Map<string, AggregateCall>();
  private readonly bounds: AggregateNode["bounds"];
  private keysKnown = true;
  private lacksWindow = false;

  constructor(
    private readonly select: Select,
    private readonly input: Scope,
    readonly window: WindowShape | undefined,
    private readonly catalog: Catalog,
  ) {
    this.spellings = new ExpressionIds(({ qualifier, name }) => input.find(qualifier, name)?.id);
    const bound = (index: number): Column =>
      catalog.newColumn(`${WINDOW_BOUNDS[index]?.name}()`, required("TIMESTAMP"));
    this.bounds = [bound(0), bound(1)];
    const excess = select.groupBy[MAX_COLUMNS];
    if (excess !== undefined)
      catalog.diagnostics.error("limit", excess.span, `GROUP BY has at most ${MAX_COLUMNS} keys`);
    for (const written of select.groupBy.slice(0, MAX_COLUMNS)) this.addKey(written);
  }

  get grouped(): boolean {
    return this.select.over !== null;
  }

  hasColumn(name: string): boolean {
    return this.input.has(name);
  }

  hasQualifier(name: string): boolean {
    return this.input.bindings.some(({ qualifier }) => qualifier === name);
  }

  key(node: Expression): Expr | undefined {
    const key = this.otherKeys.size === 0 ? undefined : this.otherKeys.get(this.spellings.of(node));
    return key && columnRef(key.column);
  }

  column(node: ExpressionOf<"column">): Expr | undefined {
    const column = this.input.resolve(node.qualifier, node.name, node.span);
    return column && this.selected(column, node.span);
  }

  /** Whether the query's rows each have one value of this column of the input. */
  offers(column: Column | undefined): boolean {
    return column !== undefined && (this.select.over === null || this.columnKeys.has(column.id));
  }

  selected(column: Column, span: Span): Expr | undefined {
    if (this.select.over === null) return columnRef(column);
    const key = this.columnKeys.get(column.id);
    if (key !== undefined || !this.keysKnown) return key && columnRef(key.column);
    const name = quoteName(column.name);
    const hint = `add ${name} to GROUP BY, or select an aggregate such as max(${name})`;
    const message = `${name} is neither in GROUP BY nor inside an aggregate`;
    return this.catalog.diagnostics.error("ungrouped-column", span, message, hint);
  }

  eventProperty(span: Span, expr: Expr): Expr | undefined {
    if (this.select.over === null) return expr;
    const { diagnostics } = this.catalog;
    const message = `${diagnostics.textOf(span)} is of one event, but this row is of a whole window`;
    return diagnostics.error("ungrouped-column", span, message, "put it inside an aggregate, or add it to GROUP BY");
  }

  bound(span: Span, index: number): Expr | undefined {
    const column = this.bounds[index] as Column;
    return this.select.over === null ? this.needWindow(span, column.name) : columnRef(column);
  }

  overWindow(node: ExpressionOf<"call">): undefined {
    return misplacedOverWindow(node, "lag or its PARTITION BY", this.catalog.diagnostics);
  }

  aggregate(node: ExpressionOf<"call">, definition: AggregateDefinition): Expr | undefined {
    const inner = plainContext(this.input, "another aggregate", this.catalog.diagnostics);
    const checked = checkAggregateCall(node, definition, new ExpressionChecker(inner, this.catalog), this.catalog);
    if (this.select.over === null) return this.needWindow(node.span, definition.name);
    if (checked === undefined) return undefined;
    const { type, ...call } = checked;
    const identity = JSON.stringify(call);
    // With nothing preceding, a row's window does not hold the event that caused the row.
    const mayBeEmpty = call.filter !== undefined || (this.window?.kind === "rolling" && this.window.preceding === 0);
    const nullable = type.nullable || (mayBeEmpty && definition.signature.result.nullable);
    const aggregate = this.aggregates.get(identity) ?? {
      ...placed(call, node.span),
      column: this.catalog.newColumn(printAggregate(call, false), withNullability(type, nullable)),
    };
    this.aggregates.set(identity, aggregate);
    const countsAll = /^(?:count|approx_count_distinct)$/.test(call.name) && !call.argument?.type.nullable;
    if (countsAll && !mayBeEmpty) this.catalog.positiveCounts.add(aggregate.column.id);
    return columnRef(aggregate.column);
  }

  /** Null if the query has no window, and undefined if that has errors. */
  finish(): Step<AggregateNode> | null | undefined {
    const { select, window, bounds } = this;
    if (select.over === null && select.groupBy[0] !== undefined) this.needWindow(select.groupBy[0].span, "GROUP BY");
    if (select.over === null) return this.lacksWindow ? undefined : null;
    const keys = [...this.columnKeys.values(), ...this.otherKeys.values()];
    const aggregates = [...this.aggregates.values()];
    const slack = slackSetting(this.catalog);
    return window && placed({ kind: "aggregate", keys, aggregates, bounds, window, slack }, select.over.span);
  }

  private addKey(written: Expression): void {
    const { catalog } = this;
    const { expression, alias } = this.meaningOf(written) ?? {};
    const context = plainContext(this.input, "GROUP BY", catalog.diagnostics);
    const expr = expression && new ExpressionChecker(context, catalog).check(expression);
    if (expression === undefined || expr === undefined) {
      this.keysKnown = false;
    } else if (expr.kind === "column") {
      this.columnKeys.set(expr.id, catalog.project(expr.name, expr));
    } else if (expr.kind !== "constant") {
      this.otherKeys.set(this.spellings.of(expression), catalog.project(alias ?? printExpr(expr, false), expr));
    } else if (written.kind === "string") {
      catalog.diagnostics.error(
        "bad-group",
        written.span,
        "this is a string, so it groups nothing",
        'a name takes "double quotes", or none',
      );
    }
  }

  /** As in PostgreSQL: a name is the input's column, or else a selected one; a number is a selected column's place. */
  private meaningOf(written: Expression): { expression: Expression; alias?: string } | undefined {
    const { items } = this.select;
    const name = written.kind === "column" && written.qualifier === null ? written.name.value : undefined;
    const index =
      written.kind === "number"
        ? Number(written.text) - 1
        : name === undefined || this.input.has(name)
          ? -1
          : items.findIndex((item) => item.kind === "expression" && item.alias?.value === name);
    const item = items[index];
    const counted = written.kind !== "number" || items.slice(0, index).every(({ kind }) => kind !== "star");
    if (item?.kind === "expression" && counted) return { expression: item.expression, alias: item.alias?.value };
    if (written.kind !== "number") return { expression: written };
    return this.catalog.diagnostics.error(
      "bad-group",
      written.span,
      `no selected expression has the place ${written.text}`,
      "write the name",
    );
  }

  private needWindow(span: Span, user: string): undefined {
    if (this.lacksWindow) return undefined;
    this.lacksWindow = true;
    const hint = this.select.joins.some((join) => join.kind === "join" && join.over !== null)
      ? "the OVER that is there is the join's; add a second, after any WHERE and GROUP BY"
      : EXAMPLE;
    const message = `${user} needs a window, given with OVER, since a stream has no end`;
    return this.catalog.diagnostics.error("missing-window", span, message, hint);
  }
}
