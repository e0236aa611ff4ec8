import type { RollingShape } from "../../runtime/operators/rolling-window.js";
import type { JoinRange } from "../../runtime/operators/window-join.js";
import type { Span } from "../diagnostics/diagnostic.js";
import type { AggregateDefinition } from "../library/aggregates.js";
import type { ExpressionOf, Select } from "../parse/ast.js";
import { quoteName } from "../parse/words.js";
import { columnRef } from "../plan/expr.js";
import type { AggregateCall, Column, Expr, Projection } from "../plan/plan.js";
import { printExpr } from "../plan/print-expr.js";
import { required, withNullability } from "../types/type.js";
import { checkArgumentCount, checkCall } from "./call.js";
import type { Catalog } from "./catalog.js";
import { ExpressionChecker, type ExpressionContext, plainContext } from "./expression.js";
import type { Aggregation } from "./relation.js";
import type { Scope } from "./scope.js";
import { bucketsSetting, isContinuous, slackSetting } from "./settings.js";

const EXAMPLE = "add one, such as OVER RANGE INTERVAL 10 SECONDS PRECEDING";

/** What the selected expressions see: the input's columns, or with OVER, the keys and aggregates of a group. */
export class Grouping implements ExpressionContext {
  /** By the id of the input's column. */
  private readonly keys = new Map<number, Projection>();
  private readonly aggregates = new Map<string, AggregateCall>();
  private keysKnown = true;
  private lacksWindow = false;

  constructor(
    private readonly select: Select,
    private readonly input: Scope,
    private readonly range: JoinRange | undefined,
    private readonly catalog: Catalog,
  ) {
    for (const { qualifier, name, span } of select.groupBy) {
      const column = input.resolve(qualifier, name, span);
      if (column === undefined) this.keysKnown = false;
      else this.keys.set(column.id, { column: catalog.newColumn(column.name, column.type), expr: columnRef(column) });
    }
  }

  column(node: ExpressionOf<"column">): Expr | undefined {
    const column = this.input.resolve(node.qualifier, node.name, node.span);
    return column && this.selected(column, node.span);
  }

  selected(column: Column, span: Span): Expr | undefined {
    if (this.select.over === null) return columnRef(column);
    const key = this.keys.get(column.id);
    if (key !== undefined || !this.keysKnown) return key && columnRef(key.column);
    const name = quoteName(column.name);
    const hint = `add ${name} to GROUP BY, or select an aggregate such as max(${name})`;
    return this.catalog.diagnostics.error(
      "ungrouped-column",
      span,
      `${name} is neither in GROUP BY nor inside an aggregate`,
      hint,
    );
  }

  eventProperty(span: Span, expr: Expr): Expr | undefined {
    if (this.select.over === null) return expr;
    const { diagnostics } = this.catalog;
    const hint = "put it inside an aggregate, or name it in a nested SELECT and GROUP BY that name";
    return diagnostics.error(
      "ungrouped-column",
      span,
      `${diagnostics.textOf(span)} is of one event, but this row is of a whole window`,
      hint,
    );
  }

  aggregate(node: ExpressionOf<"call">, definition: AggregateDefinition): Expr | undefined {
    const call = this.checkAggregate(node, definition);
    if (this.select.over === null) return this.needWindow(node.span, definition.name);
    if (call === undefined) return undefined;
    const identity = JSON.stringify(call);
    // With nothing preceding, a row's window does not hold the event that caused the row, and may be empty.
    const type = withNullability(
      call.type,
      call.type.nullable || (this.range?.preceding === 0 && call.name !== "count"),
    );
    const name = `${call.name}(${call.argument === null ? "*" : printExpr(call.argument, false)})`;
    const aggregate = this.aggregates.get(identity) ?? {
      name: call.name,
      argument: call.argument,
      column: this.catalog.newColumn(name, type),
    };
    this.aggregates.set(identity, aggregate);
    return columnRef(aggregate.column);
  }

  /** Null if the query has no window, and undefined if that has errors. */
  finish(): Aggregation | null | undefined {
    const { select, range, catalog } = this;
    if (select.over === null)
      return select.groupBy[0] === undefined ? null : this.needWindow(select.groupBy[0].span, "GROUP BY");
    if (range === undefined) return undefined;
    const step = Math.max(1, Math.floor((range.preceding + range.following) / bucketsSetting(catalog)));
    const window: RollingShape = { ...range, step, continuous: isContinuous(catalog) };
    return {
      keys: [...this.keys.values()],
      aggregates: [...this.aggregates.values()],
      window,
      slack: slackSetting(catalog),
    };
  }

  private needWindow(span: Span, user: string): undefined {
    if (this.lacksWindow) return undefined;
    this.lacksWindow = true;
    const hint =
      this.select.joins.length === 0
        ? EXAMPLE
        : "the OVER that is there is the join's; add a second, after any WHERE and GROUP BY";
    return this.catalog.diagnostics.error(
      "missing-window",
      span,
      `${user} needs a window, given with OVER, since a stream has no end`,
      hint,
    );
  }

  private checkAggregate(
    node: ExpressionOf<"call">,
    callable: AggregateDefinition,
  ): (Omit<AggregateCall, "column"> & Pick<Expr, "type">) | undefined {
    const { diagnostics } = this.catalog;
    const { name } = callable;
    if (node.star && name === "count") return { name, argument: null, type: required("BIGINT") };
    if (node.star) return diagnostics.error("argument-count", node.span, `${name} does not take *`, "only count does");
    const site = { callable, label: name, span: node.span, diagnostics };
    const operands = new ExpressionChecker(
      plainContext(this.input, "another aggregate", diagnostics),
      diagnostics,
    ).operands(node.args);
    const call =
      checkArgumentCount(node.args.length, site) && operands !== undefined ? checkCall(operands, site) : undefined;
    if (call === undefined) return undefined;
    if (name === "avg" && (call.type.kind === "INT" || call.type.kind === "BIGINT")) {
      const hint = "multiply its argument by 1.0 to keep the fraction";
      diagnostics.warn("truncated-mean", node.span, `avg of ${call.type.kind} is truncated to a whole number`, hint);
    }
    return { name, argument: call.args[0] as Expr, type: call.type };
  }
}
