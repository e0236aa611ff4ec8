import type { JoinInput, JoinNode } from "../plan/plan.js";
import type { Block } from "./block.js";
import { binary, type Code, code, data } from "./code.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { canBeNull, emitNamedValue } from "./expression.js";
import { emitOperator, keyOf } from "./operator.js";
import type { Row } from "./row.js";
import { assignments, kept, Table } from "./table.js";
import { typeOf } from "./types.js";

function tableOf(name: Code, { projections }: JoinInput): Table {
  return new Table(
    name,
    projections.map(({ column }) => ({ words: [column.name], type: typeOf(column.type) })),
  );
}

export function emitJoin(node: JoinNode, context: ProgramContext): EmittedOperator {
  const sides = [
    { ...node.left, table: tableOf(code`left`, node.left), slot: code`first`, method: code`addLeft` },
    { ...node.right, table: tableOf(code`right`, node.right), slot: code`second`, method: code`addRight` },
  ] as const;
  const columns = new Map(
    sides.flatMap(({ projections, table, slot }) => {
      const values = table.at(slot);
      return projections.map(({ column }, index) => [column.id, { ...column, value: values[index] as Code }]);
    }),
  );

  function column(id: number, row: Row): Code | undefined {
    const found = columns.get(id);
    return found && row.define([found.name], found.value, found.type);
  }

  function methods(block: Block, handler: Block): void {
    block.nest(code`pair(rowTime, first, second) {`, code`},`, handler);
  }

  function feed(row: Row, port: number, step: Code): void {
    const { keys, projections, table, method } = sides[port] as (typeof sides)[number];
    const parts = keys.map((key) => {
      const value = emitNamedValue(key, row);
      if (canBeNull(key)) row.exitIf(binary(value, "===", null));
      return value;
    });
    // Every value comes first, so that a rejection never leaves half an event in the join.
    const time = row.millis();
    const values = projections.map(({ expr }) => kept(emitNamedValue(expr, row), expr.type));
    const slot = row.define(
      ["slot"],
      code`${step}.operator.${method}(${time}, ${keyOf(
        parts,
        keys.map(({ type }) => type),
      )})`,
    );
    row.block.add(...assignments(table.at(slot, step), values));
  }

  const tables = sides.map(({ table }) => table);
  return emitOperator(
    node,
    { title: ["join"], runtimeClass: "WindowJoin", tables, shape: data(node.range), column, methods, feed },
    context,
  );
}
