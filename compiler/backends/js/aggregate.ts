import type { Block } from "../../codegen/block.js";
import { binary, type Code, chain, code, data, not } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import { kept } from "../../codegen/stored-values.js";
import { isFollowed } from "../../ir/graph.js";
import type { AggregateNode } from "../../ir/plan.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitInPlace } from "./expression.js";
import { hashOfKey, isSameKey } from "./group-key.js";
import { columnsAt, either, emitOperator } from "./operator.js";
import { Table } from "./table.js";
import { Totals } from "./totals.js";

export function emitAggregate(node: AggregateNode, context: ProgramContext): EmittedOperator {
  const keys = node.keys.map(({ column }) => column);
  const keyTypes = keys.map(({ type }) => type);
  const labels = Table.of(code`labels`, keys, context);
  const totals = new Totals(node.aggregates, context);
  const given = columnsAt(
    [...keys, ...node.bounds],
    [...labels.at(code`rowGroup`), { value: code`rowStart` }, { value: code`rowEnd` }],
  );

  function methods(block: Block, handler: Block, setup: Setup): void {
    block.add(labels.handOver(), ...totals.handOver());
    if (node.window.kind === "hop" && isFollowed(node, context.readers)) block.add(code`isFollowed: true,`);
    block.add(
      code`hash: (rowGroup) => ${hashOfKey(
        labels.at(code`rowGroup`).map(({ value }) => value),
        keyTypes,
      )},`,
    );
    totals.emitMethods(block, setup);
    block.nest(code`row(rowTime, rowGroup, rowSlot, rowStart, rowEnd) {`, code`},`, handler);
  }

  function emitGroup(values: readonly Code[], row: Row, step: Code): Code {
    const hash = row.named(["hash"], hashOfKey(values, keyTypes));
    const group = row.setup.names.fresh("group");
    row.block.add(code`let ${group} = ${step}.operator.groups.first(${hash});`);
    if (keys.length > 0) {
      const isOther = chain("&&", [binary(group, ">=", 0), not(isSameKey(labels, group, step, values, keyTypes))]);
      row.block.add(code`while (${isOther}) ${group} = ${step}.operator.groups.next(${group});`);
    }
    const newLabels = keyTypes.map((type, index) => kept(values[index] as Code, type));
    row.block
      .nest(code`if (${group} < 0) {`)
      .add(code`${group} = ${step}.operator.addGroup(${hash});`, ...labels.store(group, newLabels, step));
    return group;
  }

  function feed(row: Row, _: number, step: Code): void {
    // Every value comes first, so that a rejection never leaves half an event in the totals.
    const time = row.millis();
    if (totals.readsTime) row.timestamp();
    const values = node.keys.map(({ expr }) => emitInPlace(expr, row));
    const args = totals.emitArguments(row);
    const group = emitGroup(values, row, step);
    const slot = row.define(["slot"], code`${step}.operator.slotAt(${group}, ${time})`);
    totals.emitAdd(args, group, slot, row, step);
  }

  const title = keys[0] === undefined ? ["overall"] : ["by", keys[0].name];
  const runtimeClass = node.window.kind === "session" ? "SessionWindow" : "RollingWindow";
  const members = [labels, ...totals.members];
  return emitOperator(
    node,
    { title, runtimeClass, members, shape: data(node.window), columns: either(totals.results(), given), methods, feed },
    context,
  );
}
