import type { WindowShape } from "../../../runtime/operators/windows/window-shape.js";
import type { Span } from "../../diagnostics/diagnostic.js";
import { printAggregate } from "../../explain/describe-node.js";
import { printExpr } from "../../explain/print-expr.js";
import { columnRef } from "../../ir/expr.js";
import { placed } from "../../ir/place.js";
import type { AggregateCall, AggregateNode, Column, Expr, Projection } from "../../ir/plan.js";
import { MAX_COLUMNS } from "../../language/limits.js";
import type { AggregateDefinition } from "../../library/aggregates.js";
import { AGGREGATES } from "../../library/aggregates.js";
import { WINDOW_BOUNDS } from "../../library/window-functions.js";
import type { Expression, ExpressionOf, Select } from "../../parse/ast.js";
import { nodesIn } from "../../parse/walk.js";
import { quoteName } from "../../parse/words.js";
import { withNullability } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { ExpressionContext } from "../context.js";
import { misplacedOverWindow, plainContext } from "../context.js";
import { checkAggregateCall } from "../expressions/aggregate-call.js";
import { ExpressionChecker } from "../expressions/expression.js";
import { ExpressionIds } from "../expressions/expression-ids.js";
import { groupedByKeys, windowed } from "../lowering/aggregation.js";
import { ends, reportEndless } from "../lowering/extent.js";
import type { Grouped } from "../lowering/groups.js";
import { newBounds } from "../lowering/groups.js";
import type { Relation } from "../relation.js";
import type { Scope } from "../scope.js";
import type { Listed } from "./stars.js";
import type { Subqueries } from "./subqueries.js";

/** What GROUP BY has in other dialects, and what to write for it. */
const FOREIGN_KEYS: ReadonlyMap<string, string> = new Map([
  ...["rollup", "cube"].map(
    (name) => [name, "write a SELECT for each set of keys, and join them with UNION ALL"] as const,
  ),
  ...["tumble", "hop", "session"].map(
    (name) =>
      [
        name,
        `write FROM TABLE(${name.toUpperCase()}(TABLE t, DESCRIPTOR(ts), ...)) GROUP BY window_start, window_end`,
      ] as const,
  ),
]);

function isAggregate(node: Expression, { functions }: Catalog): boolean {
  const name = node.kind === "call" && node.over === null ? node.name.value.toLowerCase() : "";
  return AGGREGATES.has(name) && !functions.has(name);
}

/** The first aggregate that is the query's own. */
export function firstAggregate(select: Select, catalog: Catalog): ExpressionOf<"call"> | undefined {
  const { items, having, qualify, orderBy, windows } = select;
  const specs = windows.flatMap(({ shape }) =>
    shape.kind === "spec" ? [...shape.partition, ...shape.order.map(({ expression }) => expression)] : [],
  );
  const selected = items.flatMap((item) =>
    item.kind === "expression" ? item.expression : item.replace.map(({ expression }) => expression),
  );
  const all = [...selected, having ?? [], qualify ?? [], orderBy.map(({ expression }) => expression), specs].flat();
  return all.flatMap(nodesIn).find((node) => isAggregate(node, catalog)) as ExpressionOf<"call"> | undefined;
}

/** What the select list sees: the input's columns, or if the query groups, the keys and aggregates of a group. */
export class Grouping {
  readonly grouped: boolean;
  readonly context: ExpressionContext;
  /** By the id of the input's column, or for another expression, by its spelling. */
  private readonly columnKeys = new Map<number, Projection>();
  private readonly otherKeys = new Map<number, Projection>();
  private readonly spellings: ExpressionIds;
  private readonly aggregates = new Map<string, AggregateCall>();
  private readonly bounds: AggregateNode["bounds"];
  private readonly first: ExpressionOf<"call"> | undefined;
  private firstBound: Span | undefined;
  private keysKnown = true;

  /** `subqueries` are those in keys and in the arguments of aggregates. */
  constructor(
    private readonly select: Select,
    private readonly listed: readonly Listed[],
    private readonly input: Scope,
    readonly window: WindowShape | undefined,
    private readonly subqueries: Subqueries,
    private readonly catalog: Catalog,
  ) {
    const { diagnostics } = catalog;
    this.first = firstAggregate(select, catalog);
    this.grouped = select.over !== null || select.groupBy.length > 0 || this.first !== undefined;
    this.spellings = new ExpressionIds(({ qualifier, name }) => input.find(qualifier, name)?.id);
    this.bounds = newBounds(catalog);
    const excess = select.groupBy[MAX_COLUMNS];
    if (excess !== undefined) diagnostics.error("limit", excess.span, `GROUP BY has at most ${MAX_COLUMNS} keys`);
    for (const written of select.groupBy.slice(0, MAX_COLUMNS)) this.addKeys(written);
    this.context = {
      ...input.names,
      grouped: this.grouped,
      key: (node) => this.key(node),
      column: (node) => this.column(node),
      aggregate: (node, definition) => this.aggregate(node, definition),
      bound: (span, index) => this.bound(span, index),
      eventProperty: (span, expr) => this.eventProperty(span, expr),
      overWindow: (node) => misplacedOverWindow(node, "another window function", diagnostics),
    };
  }

  /** Whether the query's rows each have one value of this column of the input. */
  offers(column: Column | undefined): boolean {
    return column !== undefined && (!this.grouped || this.columnKeys.has(column.id));
  }

  selected(column: Column, span: Span): Expr | undefined {
    if (!this.grouped || this.input.outer?.isPlaceholder(column.id)) return columnRef(column);
    const key = this.columnKeys.get(column.id);
    if (key !== undefined || !this.keysKnown) return key && columnRef(key.column);
    const name = quoteName(column.name);
    const hint = `add ${name} to GROUP BY, or select an aggregate such as max(${name})`;
    const message = `${name} is neither in GROUP BY nor inside an aggregate`;
    return this.catalog.diagnostics.error("ungrouped-column", span, message, hint);
  }

  /** The keys and the aggregates, once every clause has been checked. */
  finish(): Grouped {
    const { select, first, firstBound } = this;
    const keys = [...this.columnKeys.values(), ...this.otherKeys.values()];
    const span = select.over?.span ?? select.groupBy[0]?.span ?? first?.span;
    return {
      keys,
      aggregates: [...this.aggregates.values()],
      bounds: select.over || firstBound ? this.bounds : undefined,
      span,
    };
  }

  /** The groups of rows that no table function has put in windows. Undefined if there are errors. */
  groups(from: Relation): Relation | undefined {
    const { select, window, catalog, firstBound } = this;
    if (select.over !== null) return window && windowed(from, this.finish(), { window }, catalog);
    if (!this.keysKnown) return undefined;
    const isJoins =
      !ends(from) &&
      !catalog.changes &&
      select.groupBy.length === 0 &&
      select.joins.some((join) => join.kind === "join" && join.over !== null);
    const user = select.groupBy.length > 0 ? "GROUP BY" : (this.first?.name.value as string);
    if (isJoins) {
      const hint = "the OVER that is there is the join's; add a second, after any WHERE and GROUP BY";
      return reportEndless(from, `${user} needs a window`, hint, this.first?.span, catalog.diagnostics);
    }
    const groups = groupedByKeys(from, this.finish(), user, catalog);
    return groups?.step.kind === "group" && firstBound !== undefined ? this.needWindow(firstBound) : groups;
  }

  private key(node: Expression): Expr | undefined {
    const key = this.otherKeys.size === 0 ? undefined : this.otherKeys.get(this.spellings.of(node));
    return key && columnRef(key.column);
  }

  private column(node: ExpressionOf<"column">): Expr | undefined {
    const column = this.input.resolve(node.qualifier, node.name, node.span);
    return column && this.selected(column, node.span);
  }

  private eventProperty(span: Span, expr: Expr): Expr | undefined {
    if (!this.grouped) return expr;
    const { diagnostics } = this.catalog;
    const message = `${diagnostics.textOf(span)} is of one event, but this row is of a whole ${this.select.over ? "window" : "group"}`;
    return diagnostics.error("ungrouped-column", span, message, "put it inside an aggregate, or add it to GROUP BY");
  }

  private bound(span: Span, index: number): Expr | undefined {
    const isFirst = this.firstBound === undefined;
    this.firstBound ??= span;
    if (this.grouped) return columnRef(this.bounds[index] as Column);
    return isFirst ? this.needWindow(span) : undefined;
  }

  private aggregate(node: ExpressionOf<"call">, definition: AggregateDefinition): Expr | undefined {
    const { catalog } = this;
    const inner = this.subqueries.within(plainContext(this.input, "another aggregate", catalog.diagnostics));
    const checked = checkAggregateCall(node, definition, new ExpressionChecker(inner, catalog), catalog);
    if (checked === undefined) return undefined;
    const { type, ...call } = checked;
    const identity = JSON.stringify(call);
    const isOneGroup = this.hasRowWhenEmpty();
    // With nothing preceding, a row's window does not hold the event that caused the row.
    const mayBeEmpty =
      isOneGroup || call.filter !== undefined || (this.window?.kind === "rolling" && this.window.preceding === 0);
    const nullable = type.nullable || (mayBeEmpty && definition.signature.result.nullable);
    const aggregate = this.aggregates.get(identity) ?? {
      ...placed(call, node.span),
      column: catalog.newColumn(printAggregate(call, false), withNullability(type, nullable)),
    };
    this.aggregates.set(identity, aggregate);
    const countsAll = /^(?:count|approx_count_distinct)$/.test(call.name) && !call.argument?.type.nullable;
    if (countsAll && !mayBeEmpty) catalog.positiveCounts.add(aggregate.column.id);
    return columnRef(aggregate.column);
  }

  /** In a table that changes, a range has its row even with no events, and so has an alert's window. */
  private hasRowWhenEmpty(): boolean {
    const { changes } = this.catalog;
    const keys = [...this.columnKeys.values(), ...this.otherKeys.values()];
    if (changes === "alert" && this.window?.kind !== "session")
      return keys.every(({ expr }) => expr.type.kind === "TIMESTAMP");
    return (
      keys.length === 0 && (this.select.over === null || (changes !== undefined && this.window?.kind === "rolling"))
    );
  }

  /** As in PostgreSQL: a name is the input's column, or else a selected one; a number is a selected column's place. */
  private addKeys(written: Expression): void {
    const { listed, catalog } = this;
    const { diagnostics } = catalog;
    const name =
      written.kind === "column" && written.qualifier === null && !this.input.has(written.name.value)
        ? written.name.value
        : undefined;
    const item =
      written.kind === "number"
        ? listed[Number(written.text) - 1]
        : listed.find(({ alias }) => name !== undefined && alias === name);
    const foreign =
      written.kind === "call" && !catalog.functions.has(written.name.value)
        ? FOREIGN_KEYS.get(written.name.value)
        : undefined;
    const fail = (message: string, hint: string): void => {
      this.keysKnown = false;
      diagnostics.error("bad-group", written.span, message, hint);
    };
    if (item !== undefined) this.addKey(item);
    else if (name === "all") for (const each of listed.filter((own) => this.isPlain(own))) this.addKey(each);
    else if (written.kind === "struct" && written.names === null)
      for (const value of written.values) this.addKeys(value);
    else if (written.kind === "number") fail(`no selected expression has the place ${written.text}`, "write the name");
    else if (written.kind === "string")
      fail("this is a string, so it groups nothing", 'a name takes "double quotes", or none');
    else if (written.kind === "call" && foreign !== undefined)
      fail(`GROUP BY takes no ${written.name.value.toUpperCase()}(...)`, foreign);
    else if (written.kind !== "boolean") this.addKey({ expression: written, span: written.span });
  }

  /** Whether GROUP BY ALL takes the item. */
  private isPlain({ expression }: Listed): boolean {
    const nodes = expression === undefined ? [] : nodesIn(expression);
    const isOfGroup = (node: Expression): boolean =>
      isAggregate(node, this.catalog) ||
      (node.kind === "call" && (node.over !== null || WINDOW_BOUNDS.some(({ name }) => name === node.name.value)));
    return (
      expression === undefined ||
      (!nodes.some(isOfGroup) && nodes.some(({ kind }) => /^(?:column|attribute|call|subquery)$/.test(kind)))
    );
  }

  private addKey({ expression, alias, binding }: Listed): void {
    const { catalog } = this;
    const context = this.subqueries.within(plainContext(this.input, "GROUP BY", catalog.diagnostics));
    const expr =
      expression === undefined
        ? binding?.column && columnRef(binding.column)
        : new ExpressionChecker(context, catalog).check(expression);
    if (expr === undefined) {
      this.keysKnown = false;
    } else if (expr.kind === "column" && !this.subqueries.isIn(expr)) {
      this.columnKeys.set(expr.id, catalog.project(expr.name, expr));
    } else if (expr.kind !== "constant" || this.select.over === null) {
      this.otherKeys.set(
        this.spellings.of(expression as Expression),
        catalog.project(alias ?? printExpr(expr, false), expr),
      );
    }
  }

  private needWindow(span: Span): undefined {
    const { diagnostics } = this.catalog;
    const hint = "add one, such as OVER TUMBLE INTERVAL 1 MINUTE or OVER RANGE INTERVAL 10 SECONDS PRECEDING";
    return diagnostics.error("missing-window", span, `${diagnostics.textOf(span)} needs a window`, hint);
  }
}
