import type { Block } from "../../codegen/block.js";
import { type Code, code, data } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import { isFollowed } from "../../ir/graph.js";
import type { AggregateNode, GroupNode } from "../../ir/plan.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitInPlace } from "./expression.js";
import { Groups } from "./groups.js";
import { columnsAt, either, emitOperator } from "./operator.js";
import { Table } from "./table.js";
import { Totals } from "./totals.js";

export function emitAggregate(node: AggregateNode | GroupNode, context: ProgramContext): EmittedOperator {
  const keys = node.keys.map(({ column }) => column);
  const groups = new Groups(
    Table.of(code`labels`, keys, context),
    keys.map(({ type }) => type),
  );
  const totals = new Totals(node.aggregates, context);
  const window = node.kind === "aggregate" ? node.window : undefined;
  const given = columnsAt(
    [...keys, ...(node.kind === "aggregate" ? node.bounds : [])],
    [...groups.labels.at(code`rowGroup`), { value: code`rowStart` }, { value: code`rowEnd` }],
  );

  function methods(block: Block, handler: Block, setup: Setup): void {
    block.add(groups.labels.handOver(), ...totals.handOver());
    if (window?.kind === "hop" && isFollowed(node, context.readers)) block.add(code`isFollowed: true,`);
    block.add(groups.hashMethod());
    totals.emitMethods(block, setup);
    block.nest(code`row(rowTime, rowGroup, rowSlot, rowStart, rowEnd) {`, code`},`, handler);
  }

  function feed(row: Row, _: number, step: Code): void {
    // Every value comes first, so that a rejection never leaves half an event in the totals.
    const time = window === undefined ? [] : [row.millis()];
    if (totals.readsTime) row.timestamp();
    const values = node.keys.map(({ expr }) => emitInPlace(expr, row));
    const args = totals.emitArguments(row);
    const group = groups.find(values, row, step).orAdd();
    const slot = row.define(["slot"], code`${step}.operator.slotAt(${[group, ...time]})`);
    totals.emitAdd(args, group, slot, row, step);
  }

  const title = keys[0] === undefined ? ["overall"] : ["by", keys[0].name];
  const runtimeClass =
    window === undefined ? "HashAggregate" : window.kind === "session" ? "SessionWindow" : "RollingWindow";
  const members = [groups.labels, ...totals.members];
  const shape = data(window ?? { hasKeys: keys.length > 0 });
  return emitOperator(
    node,
    { title, runtimeClass, members, shape, columns: either(totals.results(), given), methods, feed },
    context,
  );
}
