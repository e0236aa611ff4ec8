import type { Block } from "../../codegen/block.js";
import { type Code, code, data } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import type { RankNode } from "../../ir/plan.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { columnsAt, emitOperator, valuesToKeep } from "./operator.js";
import { emitRowOrder } from "./sort-order.js";
import { Table } from "./table.js";

export function emitRank(node: RankNode, context: ProgramContext): EmittedOperator {
  const columns = node.projections.map(({ column }) => column);
  const rows = Table.of(code`rows`, columns, context);
  const places = new Map(columns.map(({ id }, index) => [id, index]));

  function methods(block: Block, handler: Block, setup: Setup): void {
    block.add(rows.handOver());
    emitRowOrder(node.order, rows, ({ id }) => places.get(id) as number, block, setup);
    block.nest(code`row(rowTime, rowSlot) {`, code`},`, handler);
  }

  function feed(row: Row, _: number, step: Code): void {
    const time = row.millis();
    const values = valuesToKeep(
      node.projections.map(({ expr }) => expr),
      row,
    );
    row.block.add(...rows.store(row.define(["slot"], code`${step}.operator.add(${time})`), values, step));
  }

  const own = columnsAt(columns, rows.at(code`rowSlot`));
  const shape = data({ count: node.count });
  return emitOperator(
    node,
    { title: ["ranking"], runtimeClass: "Ranking", members: [rows], shape, columns: own, methods, feed },
    context,
  );
}
