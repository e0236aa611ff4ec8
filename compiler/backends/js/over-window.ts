import type { Block } from "../../codegen/block.js";
import { binary, type Code, code, conditional, data, type Part } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import { fieldType, keyOf } from "../../codegen/stored-values.js";
import { constantValue } from "../../ir/expr.js";
import type { Column, Expr, OverWindowNode } from "../../ir/plan.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitNamedValue } from "./expression.js";
import { columnsAt, emitOperator, valuesToKeep } from "./operator.js";
import { savedName, Table, type TableField } from "./table.js";

export function emitOverWindow(node: OverWindowNode, context: ProgramContext): EmittedOperator {
  const lags = node.calls.flatMap(({ column, lag }) => (lag === null ? [] : [{ column, ...lag }]));
  const columns = node.projections.map(({ column }) => column);
  // Each row has its own columns, and what `lag` gives of it.
  const field = (column: Column, expr: Expr, suffix: string = ""): TableField & { expr: Expr } => ({
    words: [column.name + suffix],
    saved: savedName(column, context) + suffix,
    ...fieldType(expr.type),
    expr,
  });
  const stored = [
    ...node.projections.map(({ column, expr }) => field(column, expr)),
    ...lags.map(({ column, argument }) => field(column, argument)),
    ...lags.flatMap(({ column, otherwise }) =>
      otherwise.kind === "constant" ? [] : field(column, otherwise, " else"),
    ),
  ];
  const rows = new Table(code`rows`, stored);
  const carried = columnsAt(columns, rows.at(code`rowSlot`));
  const fieldOf = new Map(stored.map(({ expr }, index) => [expr, index]));
  const at = (expr: Expr, slot: Code): Code => rows.fieldAt(fieldOf.get(expr) as number, slot).value;
  const calls = new Map(node.calls.map((call) => [call.column.id, call]));

  function column(id: number, row: Row): Code | undefined {
    const call = calls.get(id);
    if (call === undefined) return carried.column(id, row);
    const { lag, column: made } = call;
    if (lag === null) return row.define([made.name], code`rowCount`, made.type);
    const earlier = row.once(`${lag.offset} back`, () =>
      row.define(["earlier"], code`operator.before(rowSlot, ${lag.offset})`),
    );
    const otherwise =
      lag.otherwise.kind === "constant" ? (constantValue(lag.otherwise) as Part) : at(lag.otherwise, code`rowSlot`);
    return row.define(
      [made.name],
      conditional(binary(earlier, "<", 0), otherwise, at(lag.argument, earlier)),
      made.type,
    );
  }

  function methods(block: Block, handler: Block): void {
    block.add(rows.handOver());
    block.nest(code`row(rowTime, rowSlot, rowCount) {`, code`},`, handler);
  }

  function feed(row: Row, _: number, step: Code): void {
    const time = row.millis();
    const key = keyOf(
      node.keys.map((expr) => emitNamedValue(expr, row)),
      node.keys.map(({ type }) => type),
    );
    const values = valuesToKeep(
      stored.map(({ expr }) => expr),
      row,
    );
    row.block.add(...rows.store(row.define(["slot"], code`${step}.operator.add(${time}, ${key})`), values, step));
  }

  const depth = Math.max(0, ...lags.map(({ offset }) => offset));
  const shape = data({ preceding: node.preceding, depth, counts: lags.length < node.calls.length });
  return emitOperator(
    node,
    {
      title: ["look back"],
      runtimeClass: "OverWindow",
      members: [rows],
      shape,
      columns: { ...carried, column },
      methods,
      feed,
    },
    context,
  );
}
