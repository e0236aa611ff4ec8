import type { Type } from "../../../runtime/core/values/type.js";
import type { Block } from "../../codegen/block.js";
import type { Code } from "../../codegen/code.js";
import { chain, code, data, literal, not } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import { kept } from "../../codegen/stored-values.js";
import type { ChangelogNode, Column, Projection } from "../../ir/plan.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitInPlace } from "./expression.js";
import { isSameKey } from "./group-key.js";
import { Groups } from "./groups.js";
import { columnsAt, emitOperator } from "./operator.js";
import type { Place } from "./table.js";
import { Table } from "./table.js";

/** The last step of a query whose result changes. It keeps each row as it was last given, by its key. */
export function emitChangelog(node: ChangelogNode, context: ProgramContext): EmittedOperator {
  const { projections, leading, key, wait, every, tick } = node;
  const keys = projections.filter((_, place) => key?.includes(place) ?? true);
  const others = projections.filter((projection) => !keys.includes(projection));
  const columnsOf = (own: readonly Projection[]): Column[] => own.map(({ column }) => column);
  const typesOf = (own: readonly Projection[]): Type[] => own.map(({ column }) => column.type);
  const groups = new Groups(Table.of(code`labels`, columnsOf(keys), context), typesOf(keys));
  const values = Table.of(code`values`, columnsOf(others), context);
  const stored = [...groups.labels.at(code`rowGroup`), ...values.at(code`rowGroup`)];
  const first = [code`rowWord`, code`rowStart`, code`rowTime`].slice(0, leading.length).map((value) => ({ value }));
  const order = [...keys, ...others];

  function methods(block: Block, handler: Block): void {
    const listed = [...first, ...projections.map((each) => stored[order.indexOf(each)] as Place)];
    block.add(
      groups.labels.handOver(),
      values.handOver(),
      groups.hashMethod(),
      code`list: (rowGroup, rowWord, rowStart, rowTime) => [${listed.map(({ value }) => value)}],`,
    );
    block.nest(code`row(rowTime, rowGroup, rowWord, rowStart) {`, code`},`, handler);
  }

  function feed(row: Row, _: number, step: Code): void {
    const [labels, own] = [keys, others].map((each) => each.map(({ expr }) => emitInPlace(expr, row))) as [
      Code[],
      Code[],
    ];
    const entry = groups.find(labels, row, step).orAdd();
    let differs = literal(false);
    if (others.length > 0) {
      const isSame = isSameKey(values, entry, step, own, typesOf(others));
      differs = row.define(["differs"], chain("||", [code`${step}.operator.isNew(${entry})`, not(isSame)]));
      const copies = typesOf(others).map((type, index) => kept(own[index] as Code, type));
      row.block.nest(code`if (${differs}) {`).add(...values.store(entry, copies, step));
    }
    row.block.add(code`${step}.operator.count(${entry}, ${differs});`);
  }

  return emitOperator(
    node,
    {
      title: [wait === null ? "changes" : "alert"],
      runtimeClass: wait === null ? "Changelog" : "Alerts",
      members: [groups.labels, values],
      shape: data({ every, tick, isInStreamTime: wait !== null, wait: wait ?? undefined }),
      columns: columnsAt([...leading, ...columnsOf(order)], [...first, ...stored]),
      methods,
      feed,
    },
    context,
  );
}
