import type { Block } from "../../codegen/block.js";
import { type Code, code, data } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import { isFollowed } from "../../ir/graph.js";
import type { AggregateNode, GroupNode, UpdatingGroupNode } from "../../ir/plan.js";
import { changelogAfter } from "../../ir/regions.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { DeferredRows } from "./deferred.js";
import { Groups } from "./groups.js";
import type { Operands } from "./operands.js";
import { operandsIn } from "./operands.js";
import { columnsAt, either, emitOperator, madeRow } from "./operator.js";
import { Table } from "./table.js";
import type { Arguments } from "./totals.js";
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

  function take(operands: Operands): { values: Code[]; args: Arguments } {
    return { values: node.keys.map(({ expr }) => operands.inPlace(expr)), args: totals.argumentsOf(operands) };
  }

  const canDefer = keys.length > 0 && (runtimeClass === "HashAggregate" || runtimeClass === "RollingWindow");
  // Copying each row's long texts once more would cost more than deferring it saves.
  const deferred = canDefer && !totals.keepsText ? new DeferredRows(take) : undefined;

  function emitDeferred(rows: DeferredRows, block: Block, setup: Setup): void {
    const row = madeRow(given, [], setup, context);
    function prefetch(body: Block): void {
      groups.labels.emitPrefetch(code`rowGroups`, body);
      totals.emitPrefetch(code`rowSlots`, body);
    }
    rows.emitMethods(block, row, prefetch, (operands, hash) => {
      const { values, args } = take(operands);
      const group = groups.find(values, row, undefined, hash).orAdd();
      totals.emitAdd(args, group, row.define(["slot"], code`operator.deferredSlot(${group})`), row);
    });
  }

  function methods(block: Block, handler: Block, setup: Setup): void {
    block.add(groups.labels.handOver(), ...totals.handOver());
    if (window?.kind === "hop" && isFollowed(node, context.readers)) block.add(code`isFollowed: true,`);
    block.add(groups.hashMethod());
    totals.emitMethods(block, setup);
    if (deferred !== undefined) emitDeferred(deferred, block, setup);
    block.nest(code`row(rowTime, rowGroup, rowSlot, rowStart, rowEnd) {`, code`},`, handler);
  }

  function feed(row: Row, _: number, step: Code): void {
    // Every value comes first, so that a rejection never leaves half an event in the totals.
    const time = timing(row);
    if (totals.readsTime) row.timestamp();
    const operands = operandsIn(row);
    const { values, args } = take(operands);
    const hash = groups.hashOf(values, row);
    let direct = row;
    if (deferred !== undefined) {
      const [later, now] = row.block.branch(code`${step}.operator.defers(${time})`);
      deferred.emitStore(operands, row.within(later), step);
      later.add(code`${step}.operator.deferred.push(${hash});`);
      direct = row.within(now);
    }
    const group = groups.find(values, direct, step, hash).orAdd();
    const slot = direct.define(["slot"], code`${step}.operator.${slotMethod}(${[group, ...time]})`);
    totals.emitAdd(args, group, slot, direct, step);
  }

  const title = keys[0] === undefined ? ["overall"] : ["by", keys[0].name];
  const members = [groups.labels, ...totals.members, ...(deferred === undefined ? [] : [deferred.table])];
  return emitOperator(
    node,
    { title, runtimeClass, members, shape: data(shape), columns: either(totals.results(), given), methods, feed },
    context,
  );
}
