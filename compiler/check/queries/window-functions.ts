import type { Type } from "../../../runtime/core/values/type.js";
import type { Diagnostics } from "../../diagnostics/diagnostic.js";
import { printAggregate } from "../../explain/describe-node.js";
import { printExpr } from "../../explain/print-expr.js";
import { canBeNull, columnRef, constant, constantsOf } from "../../ir/expr.js";
import { placed } from "../../ir/place.js";
import type { AggregateCall, Column, Expr, SortExpr } from "../../ir/plan.js";
import type { AggregateDefinition } from "../../library/aggregates.js";
import { AGGREGATES } from "../../library/aggregates.js";
import type { WindowFunction } from "../../library/window-functions.js";
import type { Expression, ExpressionOf, SortKey } from "../../parse/ast.js";
import { hasOrder, required, withNullability } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { ExpressionContext } from "../context.js";
import { checkAggregateCall } from "../expressions/aggregate-call.js";
import { checkArgumentCount, checkCall, describeOperand } from "../expressions/call.js";
import { ExpressionChecker } from "../expressions/expression.js";
import type { AnalyticDraft, CallDraft, FrameDraft } from "../lowering/analytic.js";
import { analysed } from "../lowering/analytic.js";
import { applied } from "../lowering/expressions.js";
import { reportEndless, timingOf, UNORDERED_HINT } from "../lowering/extent.js";
import { timeNameOf } from "../lowering/retime.js";
import type { Relation } from "../relation.js";
import { windowBehind } from "../relation.js";
import { checkFrame } from "./frames.js";
import type { Grouping } from "./grouping.js";
import { OverWindows } from "./over-windows.js";
import { rangeOf, type Windows } from "./windows.js";

type Partitioning = Pick<Group, "keys" | "order" | "span" | "name">;

interface Group extends AnalyticDraft {
  /** The calls that share this have one partition and one order. */
  readonly sorting: string;
  readonly calls: CallDraft[];
  readonly aggregates: AggregateCall[];
  readonly name: string;
}

export function canBeSorted(type: Type): boolean {
  return hasOrder(type) || type.kind === "BINARY";
}

/** Checks the keys of an ORDER BY. */
export function checkOrder(
  keys: readonly SortKey[],
  check: (node: Expression) => Expr | undefined,
  diagnostics: Diagnostics,
): SortExpr[] | undefined {
  const order = keys.map(({ expression: node, ...direction }) => {
    const expr = check(node);
    if (expr === undefined || canBeSorted(expr.type)) return expr && { expr, ...direction };
    return diagnostics.error(
      "type-mismatch",
      node.span,
      `${describeOperand({ node, expr }, diagnostics)}, which has no order`,
    );
  });
  return order.every((key) => key !== undefined) ? order : undefined;
}

function readsAhead({ calls, frame }: Group): boolean {
  return (
    calls.some((call) => call.name === "lead" && call.offset > 0) || (frame?.units === "rows" && (frame.end ?? 0) > 0)
  );
}

/** The calls with OVER in one SELECT. Those with the same partition, order and frame share a step. */
export class WindowFunctions {
  readonly ranged: OverWindows;
  /** The columns that stand for the calls. */
  readonly results = new Set<number>();
  private readonly groups = new Map<string, Group>();
  private readonly known = new Map<string, Expr>();
  private readonly checker: ExpressionChecker;

  /** `inner` is the context of the calls' arguments. */
  constructor(
    grouping: Grouping,
    inner: ExpressionContext,
    private readonly windows: Windows,
    from: Relation | undefined,
    private readonly catalog: Catalog,
  ) {
    this.ranged = new OverWindows(grouping, inner, windows, from, catalog);
    this.checker = new ExpressionChecker(inner, catalog);
  }

  add(node: ExpressionOf<"call">, callable: WindowFunction): Expr | undefined {
    const { catalog, checker } = this;
    const { diagnostics } = catalog;
    const { name } = callable;
    const { span } = node;
    if (node.over === null)
      return diagnostics.error(
        "missing-window",
        span,
        `${name} needs OVER (...) after it`,
        "write it like OVER (PARTITION BY key ORDER BY ts)",
      );
    const isAggregate = AGGREGATES.get(name) === callable;
    if (
      !isAggregate &&
      (node.star || node.distinct || node.filter !== null || node.order.length + node.within.length > 0)
    )
      return diagnostics.error(
        "bad-call",
        span,
        `${name} is no aggregate, so it takes no *, DISTINCT, FILTER or ORDER BY`,
      );
    if (node.ignoreNulls && !isAggregate && name !== "lag" && name !== "lead")
      return diagnostics.error(
        "bad-call",
        span,
        `${name} takes no IGNORE NULLS`,
        "lag, lead, first_value and last_value do",
      );
    const spec = this.windows.merged(node.over);
    if (spec === undefined) return undefined;
    const range = (name === "lag" || name === "row_number") && !node.ignoreNulls ? rangeOf(spec) : undefined;
    if (range !== undefined) return this.ranged.add(node, callable, spec, range);

    const keys = checker.operands(spec.partition)?.map(({ expr }) => expr);
    const order = checkOrder(spec.order, (key) => checker.check(key), diagnostics);
    const frame = isAggregate || name === "nth_value" ? checkFrame(spec, checker, catalog) : null;
    if (keys === undefined || order === undefined || frame === undefined) return undefined;
    const window = { keys, order, span, name };
    return isAggregate
      ? this.addAggregate(node, callable as AggregateDefinition, window, frame as FrameDraft)
      : this.addCall(node, callable, window, frame);
  }

  /** The rows with a column for each call. Undefined once an error has been reported. */
  apply(from: Relation): Relation | undefined {
    const { catalog } = this;
    const all = [...this.groups.values()];
    // A call with no frame needs no step of its own.
    const groups = all.filter((group) => {
      const host = all.find(
        ({ sorting, frame }) =>
          sorting === group.sorting && frame !== null && !(frame?.units === "range" && readsAhead(group)),
      );
      if (group.frame !== null || host === undefined) return true;
      host.calls.push(...group.calls);
      return false;
    });
    let rows = from;
    // Rows that have waited for later ones are no longer in time order, so those steps come last.
    for (const group of groups.toSorted((a, b) => Number(readsAhead(a)) - Number(readsAhead(b)))) {
      const next = analysed(rows, group, catalog);
      if (next === undefined) return this.reportNoOrder(rows, group);
      rows = next;
    }
    return rows;
  }

  private reportNoOrder(from: Relation, { name, span }: Group): undefined {
    const time = timeNameOf(from);
    const window = windowBehind(from) === undefined ? `date_trunc('minute', ${time})` : "the window's start";
    const hint =
      timingOf(from) !== "ordered"
        ? UNORDERED_HINT
        : `add ${window} to PARTITION BY, or ORDER BY ${time} with a frame that ends`;
    return reportEndless(from, `${name} needs a window of time`, hint, span, this.catalog.diagnostics);
  }

  /** The column for a call, which `put` adds to its group unless it is there already. */
  private place(
    window: Partitioning,
    frame: FrameDraft | null,
    call: unknown,
    name: string,
    type: Type,
    put: (group: Group, column: Column) => void,
  ): Expr {
    const sorting = JSON.stringify([window.keys, window.order]);
    const key = sorting + JSON.stringify(frame);
    const identity = key + JSON.stringify(call);
    if (!this.known.has(identity)) {
      const group = this.groups.get(key) ?? { ...window, sorting, frame, calls: [], aggregates: [] };
      const column = this.catalog.newColumn(name, type);
      put(group, column);
      this.groups.set(key, group);
      this.results.add(column.id);
      this.known.set(identity, columnRef(column));
    }
    return this.known.get(identity) as Expr;
  }

  private placeAggregate(
    window: Partitioning,
    frame: FrameDraft,
    call: Omit<AggregateCall, "column">,
    type: Type,
  ): Expr {
    return this.place(window, frame, call, printAggregate(call, false), type, (group, column) =>
      group.aggregates.push(placed({ ...call, column }, window.span)),
    );
  }

  private addAggregate(
    node: ExpressionOf<"call">,
    definition: AggregateDefinition,
    window: Partitioning,
    frame: FrameDraft,
  ): Expr | undefined {
    const checked = checkAggregateCall(node, definition, this.checker, this.catalog);
    if (checked === undefined) return undefined;
    const { type, ...call } = checked;
    const { argument } = call;
    // As an aggregate, first_value skips NULL. As a window function it does not, so each value is put in a list.
    if (/^(?:first|last)_value$/.test(call.name) && argument !== null && canBeNull(argument) && !node.ignoreNulls) {
      const list = applied("to_list", argument);
      return applied(
        "index",
        this.placeAggregate(window, frame, { ...call, argument: list }, withNullability(list.type, true)),
        constant(0, required("INT")),
      );
    }
    const mayBeEmpty = call.filter !== undefined || (frame.start ?? 0) > 0 || (frame.end ?? 0) < 0;
    return this.placeAggregate(
      window,
      frame,
      call,
      withNullability(type, type.nullable || (mayBeEmpty && definition.signature.result.nullable)),
    );
  }

  private addCall(
    node: ExpressionOf<"call">,
    callable: WindowFunction,
    window: Partitioning,
    frame: FrameDraft | null,
  ): Expr | undefined {
    const { diagnostics } = this.catalog;
    const { name } = callable;
    const site = { callable, label: name, span: node.span, diagnostics };
    const operands = this.checker.operands(node.args);
    const call =
      checkArgumentCount(node.args.length, site) && operands !== undefined ? checkCall(operands, site) : undefined;
    if (call === undefined) return undefined;
    const [argument, , otherwise = constant(null, call.type)] = call.args as [Expr, Expr?, Expr?];
    const [first, second = 1] = constantsOf(call.args) as number[];
    const offset = name === "lag" ? 0 - second : second;
    if (node.ignoreNulls) {
      if (Math.abs(offset) !== 1)
        return diagnostics.error(
          "bad-call",
          node.span,
          `with IGNORE NULLS, ${name} goes only one row`,
          "drop the rows that have NULL first",
        );
      const nearest = { name: offset < 0 ? "last_value" : "first_value", argument };
      const before: FrameDraft =
        offset < 0 ? { units: "rows", start: null, end: -1 } : { units: "rows", start: 1, end: null };
      return applied(
        "coalesce",
        this.placeAggregate(window, before, nearest, withNullability(call.type, true)),
        otherwise,
      );
    }
    function draft(column: Column): CallDraft {
      if (name === "lag" || name === "lead") return { name: "lead", column, argument, offset, otherwise };
      if (name === "nth_value") return { name, column, argument, place: second };
      return name === "ntile" ? { name, column, parts: first as number } : { name: name as "rank", column };
    }
    return this.place(window, frame, call, printExpr(call, false), call.type, (group, column) =>
      group.calls.push(draft(column)),
    );
  }
}
