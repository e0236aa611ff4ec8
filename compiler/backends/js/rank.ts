import type { Block } from "../../codegen/block.js";
import { type Code, code, data } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import type { RankNode, SortColumn } from "../../ir/plan.js";
import { difference } from "../../library/comparison.js";
import { isFloating } from "../../types/type.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { columnsAt, emitOperator, valuesToKeep } from "./operator.js";
import { type Place, Table } from "./table.js";

export function emitRank(node: RankNode, context: ProgramContext): EmittedOperator {
  const columns = node.projections.map(({ column }) => column);
  const rows = Table.of(code`rows`, columns, context);
  const [firsts, seconds] = [rows.at(code`first`), rows.at(code`second`)];
  const places = new Map(columns.map(({ id }, index) => [id, index]));

  function compare({ column, descending, nullsFirst }: SortColumn, block: Block, { names }: Setup): void {
    const place = places.get(column.id) as number;
    const [a, b] = [names.fresh("first", column.name), names.fresh("second", column.name)];
    block.add(
      code`const ${a} = ${(firsts[place] as Place).value};`,
      code`const ${b} = ${(seconds[place] as Place).value};`,
    );
    const unequal = block.nest(code`if (${a} !== ${b}) {`);
    if (column.type.nullable) {
      unequal.add(code`if (${a} === null || ${b} === null) return ${nullsFirst ? a : b} === null ? -1 : 1;`);
    }
    const order = descending ? difference(b, a, column.type) : difference(a, b, column.type);
    // Two NaNs are not `===`, and yet tie.
    if (isFloating(column.type)) unequal.add(code`if (${order} !== 0) return ${order};`);
    else unequal.add(code`return ${order};`);
  }

  function methods(block: Block, handler: Block, setup: Setup): void {
    block.add(rows.handOver());
    const comparisons = block.nest(code`compare(first, second) {`, code`},`);
    for (const key of node.order) compare(key, comparisons, setup);
    comparisons.add(code`return 0;`);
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
