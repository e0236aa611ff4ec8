import { Block } from "../../codegen/block.js";
import { type Code, code, not } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import type { LookupNode } from "../../ir/plan.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitCondition } from "./expression.js";
import { emitKey } from "./join.js";
import { columnsAt, emitStep, valuesToKeep } from "./operator.js";
import { emitGuarded, emitReaders, innerLoop, passOn } from "./pipeline.js";
import { Table } from "./table.js";

/** The table's scan fills an index, and the stream's loop has an inner one over the rows that it finds there. */
export function emitLookup(node: LookupNode, context: ProgramContext): EmittedOperator {
  const { left, right, condition } = node;
  const outer = node.type === "left";
  const columns = right.projections.map(({ column }) => column);
  const rows = Table.of(code`rows`, columns, context);

  function fill(row: Row, step: Code): void {
    const key = emitKey(right, false, row);
    const values = valuesToKeep(
      right.projections.map(({ expr }) => expr),
      row,
    );
    row.block.add(...rows.store(row.define(["slot"], code`${step}.index.add(${key})`), values, step));
  }

  function search(row: Row, step: Code): void {
    const key = emitKey(left, outer, row);
    passOn(left, row);
    const match = row.setup.names.fresh("match");
    const matched = outer ? row.setup.names.fresh("matched") : undefined;
    if (matched !== undefined) row.block.add(code`let ${matched} = false;`);
    const more = outer ? code`${match} >= NO_MATCH` : code`${match} !== NO_MATCH`;
    const loop = innerLoop(
      code`for (let ${match} = ${step}.index.first(${key}); ${more}; ${match} = ${step}.index.next(${match})) {`,
      row,
    );
    const found = columnsAt(columns, outer ? rows.atOrNull(match, step) : rows.at(match, step));
    emitGuarded(loop.adding(found), undefined, (inner) => {
      if (matched !== undefined) {
        const test = inner.within(new Block());
        if (condition !== null) test.exitIf(not(emitCondition(condition, test)));
        test.block.add(code`${matched} = true;`);
        inner.block.nest(code`if (${match} !== NO_MATCH) {`, code`} else if (${matched}) break;`, test.block);
      }
      emitReaders(node, context, inner);
    });
  }

  return emitStep(
    {
      title: ["lookup", columns[0]?.name ?? ""],
      members: [rows],
      build(setup, members) {
        members.add(code`index: LookupIndex;`);
        setup.block.add(code`const index = new LookupIndex();`);
        return [code`index`];
      },
      feed: (row, port, step) => (port === 0 ? search : fill)(row, step),
    },
    context,
  );
}
