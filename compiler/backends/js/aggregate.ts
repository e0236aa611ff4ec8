import type { Block } from "../../codegen/block.js";
import { type Code, code, data } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import { isFollowed } from "../../ir/graph.js";
import type { AggregateNode, GroupNode, UpdatingGroupNode } from "../../ir/plan.js";
import { changelogAfter } from "../../ir/regions.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitInPlace } from "./expression.js";
import { Groups } from "./groups.js";
import { columnsAt, either, emitOperator } from "./operator.js";
import { Table } from "./table.js";
import { Totals } from "./totals.js";
import type { GroupingMethod } from "./updating-group.js";
import { updatingMethodOf } from "./updating-group.js";

function methodOf(node: AggregateNode | GroupNode | UpdatingGroupNode, context: ProgramContext): GroupingMethod {
  if (node.kind === "updatingGroup") return updatingMethodOf(node, changelogAfter(node, context.readers));
  const slot = code`slotAt`;
  if (node.kind === "group")
    return { runtimeClass: "HashAggregate", shape: { hasKeys: node.keys.length > 0 }, slot, timing: () => [] };
  const runtimeClass = node.window.kind === "session" ? "SessionWindow" : "RollingWindow";
  return { runtimeClass, shape: node.window, slot, timing: (row) => [row.millis()] };
}

export function emitAggregate(
  node: AggregateNode | GroupNode | UpdatingGroupNode,
  context: ProgramContext,
): EmittedOperator {
  const keys = node.keys.map(({ column }) => column);
  const groups = new Groups(
    Table.of(code`labels`, keys, context),
    keys.map(({ type }) => type),
  );
  const totals = new Totals(node.aggregates, context);
  const window = node.kind === "aggregate" ? node.window : undefined;
  const { runtimeClass, shape, slot: slotMethod, timing } = methodOf(node, context);
  const given = columnsAt(
    [...keys, ...(("bounds" in node && node.bounds) || [])],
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
    const time = timing(row);
    if (totals.readsTime) row.timestamp();
    const values = node.keys.map(({ expr }) => emitInPlace(expr, row));
    const args = totals.emitArguments(row);
    const group = groups.find(values, row, step).orAdd();
    const slot = row.define(["slot"], code`${step}.operator.${slotMethod}(${[group, ...time]})`);
    totals.emitAdd(args, group, slot, row, step);
  }

  const title = keys[0] === undefined ? ["overall"] : ["by", keys[0].name];
  const members = [groups.labels, ...totals.members];
  return emitOperator(
    node,
    { title, runtimeClass, members, shape: data(shape), columns: either(totals.results(), given), methods, feed },
    context,
  );
}
