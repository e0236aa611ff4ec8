import { printExpr } from "../../explain/print-expr.js";
import { columnRef, constant, constantsOf, partsOf, transform } from "../../ir/expr.js";
import { placed } from "../../ir/place.js";
import type { Column, Expr, OverWindowCall, OverWindowNode, Projection } from "../../ir/plan.js";
import { MAX_LAG } from "../../language/limits.js";
import type { WindowFunction } from "../../library/window-functions.js";
import type { ExpressionOf, Window, WindowSpec } from "../../parse/ast.js";
import type { Catalog } from "../catalog.js";
import type { ExpressionContext } from "../context.js";
import { checkArgumentCount, checkCall } from "../expressions/call.js";
import { ExpressionChecker } from "../expressions/expression.js";
import { type Relation, type Step, windowBehind } from "../relation.js";
import { slackSetting } from "../settings.js";
import { warnOfShortLag } from "./excluded-edge.js";
import type { Grouping } from "./grouping.js";
import type { Windows } from "./windows.js";

interface Frame {
  readonly keys: readonly Expr[];
  readonly preceding: number;
  readonly calls: Map<string, OverWindowCall>;
}

/** The calls of `lag` and `row_number` in one SELECT that have FlumeBase's range and no ORDER BY. Those with the same keys and range share a step. */
export class OverWindows {
  private readonly frames = new Map<string, Frame>();

  constructor(
    private readonly grouping: Grouping,
    private readonly inner: ExpressionContext,
    private readonly windows: Windows,
    private readonly from: Relation | undefined,
    private readonly catalog: Catalog,
  ) {}

  get isEmpty(): boolean {
    return this.frames.size === 0;
  }

  /** The steps, and the projections in terms of the last step's columns. */
  finish(projections: readonly Projection[]): { steps: Step<OverWindowNode>[]; projections: readonly Projection[] } {
    const { catalog } = this;
    const frames = [...this.frames.values()];
    const results = new Set(frames.flatMap(({ calls }) => [...calls.values()].map(({ column }) => column.id)));
    /** For each column that is wanted after a step, what it is called by now. */
    const current = new Map<number, Column>();
    const renamed = (expr: Expr): Expr =>
      transform(expr, (part) =>
        part.kind === "column" && current.has(part.id) ? columnRef(current.get(part.id) as Column) : part,
      );
    const wanted =
      frames.length === 0 ? [] : [...projections.map(({ expr }) => expr), ...frames.flatMap(expressionsOf)];
    for (const part of wanted.flatMap(partsOf))
      if (part.kind === "column" && !results.has(part.id)) current.set(part.id, part);

    const steps = frames.map((frame): Step<OverWindowNode> => {
      const keys = frame.keys.map(renamed);
      const calls = [...frame.calls.values()].map(({ lag, ...call }) => ({
        ...call,
        lag: lag && { ...lag, argument: renamed(lag.argument), otherwise: renamed(lag.otherwise) },
      }));
      const carried = [...current].map(([id, before]) => {
        const column = catalog.newColumn(before.name, before.type);
        current.set(id, column);
        return { column, expr: columnRef(before) };
      });
      for (const { column } of calls) current.set(column.id, column);
      return {
        kind: "overWindow",
        projections: carried,
        keys,
        calls,
        preceding: frame.preceding,
        slack: slackSetting(catalog),
      };
    });
    return { steps, projections: projections.map(({ column, expr }) => ({ column, expr: renamed(expr) })) };
  }

  add(node: ExpressionOf<"call">, callable: WindowFunction, over: WindowSpec, written: Window): Expr | undefined {
    const { catalog } = this;
    const { diagnostics } = catalog;
    const { span } = node;
    const checker = new ExpressionChecker(this.inner, catalog);
    const site = { callable, label: callable.name, span, diagnostics };
    const [operands, partition, range] = [
      checker.operands(node.args),
      checker.operands(over.partition),
      this.windows.range(written, [this.from], "OVER (...)"),
    ];
    const call =
      checkArgumentCount(node.args.length, site) && operands !== undefined ? checkCall(operands, site) : undefined;
    if (range?.following)
      return diagnostics.error("bad-window", written.span, `${callable.name} only looks back`, "leave out FOLLOWING");
    if (call === undefined || partition === undefined || range === undefined) return undefined;

    const window = this.grouping.window ?? (this.from && windowBehind(this.from));
    const offset = Number(constantsOf(call.args)[1] ?? 1);
    if (offset < 1)
      return diagnostics.error(
        "bad-argument",
        node.args[1]?.span,
        `the number of rows must be a constant from 1 to ${MAX_LAG}`,
      );
    if (call.args.length > 0)
      warnOfShortLag({ offset, ...range }, window, (node.over?.base ?? written).span, diagnostics);

    const shape = { keys: partition.map(({ expr }) => expr), preceding: range.preceding };
    const frame = this.frames.get(JSON.stringify(shape)) ?? { ...shape, calls: new Map<string, OverWindowCall>() };
    this.frames.set(JSON.stringify(shape), frame);
    const [argument, , otherwise = constant(null, call.type)] = call.args;
    const lag = argument === undefined ? null : { argument, offset, otherwise };
    const made =
      frame.calls.get(JSON.stringify(call)) ??
      placed({ column: catalog.newColumn(printExpr(call, false), call.type), lag }, span);
    frame.calls.set(JSON.stringify(call), made);
    return columnRef(made.column);
  }
}

function expressionsOf({ keys, calls }: Frame): Expr[] {
  return [...keys, ...[...calls.values()].flatMap(({ lag }) => (lag === null ? [] : [lag.argument, lag.otherwise]))];
}
