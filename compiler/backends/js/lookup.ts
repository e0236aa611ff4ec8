import { type Code, call, code } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import type { LookupNode } from "../../ir/plan.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitKey } from "./join.js";
import { emitStep, valuesToKeep } from "./operator.js";
import { emitSearch } from "./search.js";
import { Table } from "./table.js";

function rowsOf({ right }: LookupNode, context: ProgramContext): Table {
  return Table.of(
    code`rows`,
    right.projections.map(({ column }) => column),
    context,
  );
}

function search(node: LookupNode, row: Row, step: Code, context: ProgramContext): void {
  const several = (): Code => row.setup.fault(node, ["subquery", "fault"], "a subquery", { nullable: true });
  const index = {
    step,
    index: code`${step}.index`,
    rows: rowsOf(node, context),
    refuseSeveral: () => call("refuseSeveral", several()),
  };
  emitSearch(node, index, row, context);
}

/** A lookup that has been emitted, with its rows going to the readers of another context. */
export function withSearch(node: LookupNode, context: ProgramContext): EmittedOperator {
  const emitted = context.operators.get(node.id) as EmittedOperator;
  return { ...emitted, feed: (row) => search(node, row, emitted.variable, context) };
}

/** The table's scan fills an index, and the stream's loop has an inner one over the rows that it finds there. */
export function emitLookup(node: LookupNode, context: ProgramContext): EmittedOperator {
  const { right } = node;
  const rows = rowsOf(node, context);

  function fill(row: Row, step: Code): void {
    const key = emitKey(right, false, row);
    const values = valuesToKeep(
      right.projections.map(({ expr }) => expr),
      row,
    );
    row.block.add(...rows.store(row.define(["slot"], code`${step}.index.add(${key})`), values, step));
  }

  return emitStep(
    {
      title: ["lookup", right.projections[0]?.column.name ?? ""],
      members: [rows],
      build(setup, members) {
        members.add(code`index: LookupIndex;`);
        setup.block.add(code`const index = new LookupIndex();`);
        return [code`index`];
      },
      feed: (row, port, step) => (port === 0 ? search(node, row, step, context) : fill(row, step)),
    },
    context,
  );
}
