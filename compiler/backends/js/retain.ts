import { code, data } from "../../codegen/code.js";
import type { GateNode, RetainNode } from "../../ir/plan.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { columnsAt, emitOperator, valuesToKeep } from "./operator.js";
import { Table } from "./table.js";

/** A step that holds rows as they are, and gives them later. */
export function emitRetain(node: RetainNode | GateNode, context: ProgramContext): EmittedOperator {
  const columns = node.projections.map(({ column }) => column);
  const rows = Table.of(code`rows`, columns, context);
  return emitOperator(
    node,
    {
      title: [node.kind],
      runtimeClass: node.kind === "gate" ? "TimeGate" : "RetainedRows",
      members: [rows],
      shape: data(
        node.kind === "gate"
          ? { lead: node.lead }
          : { from: node.from, until: node.until, step: node.step, offset: node.offset },
      ),
      columns: columnsAt(columns, rows.at(code`rowSlot`)),
      methods(block, handler) {
        block.add(rows.handOver());
        block.nest(code`row(rowTime, rowSlot) {`, code`},`, handler);
      },
      feed(row, _, step) {
        const time = row.millis();
        const values = valuesToKeep(
          node.projections.map(({ expr }) => expr),
          row,
        );
        row.block.add(...rows.store(row.define(["slot"], code`${step}.operator.add(${time})`), values, step));
      },
    },
    context,
  );
}
