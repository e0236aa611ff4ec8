import type { Block } from "../../codegen/block.js";
import { binary, type Code, call, chain, code, conditional, data } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import { keyOf } from "../../codegen/stored-values.js";
import { canBeNull } from "../../ir/expr.js";
import type { JoinInput, JoinNode } from "../../ir/plan.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitCondition, emitNamedValue } from "./expression.js";
import { columnsAt, emitOperator, madeRow, valuesToKeep } from "./operator.js";
import { emitGuarded } from "./pipeline.js";
import { Table } from "./table.js";

/** A key that holds NULL matches nothing. It is `null` if such a row is `wanted`, and otherwise ends the row. */
export function emitKey({ keys }: JoinInput, wanted: boolean, row: Row): Code {
  const absent: Code[] = [];
  const parts = keys.map((key) => {
    const value = emitNamedValue(key, row);
    if (canBeNull(key) && wanted) absent.push(binary(value, "===", null));
    else if (canBeNull(key)) row.exitIf(binary(value, "===", null));
    return value;
  });
  const key = keyOf(
    parts,
    keys.map(({ type }) => type),
  );
  return absent.length === 0 || key === parts[0] ? key : conditional(chain("||", absent), null, key);
}

function joinTime({ newestEvent }: JoinInput, row: Row): Code {
  const time = row.millis();
  if (newestEvent === undefined) return time;
  const newest = row.column(newestEvent.column.id);
  return row.define(["join time"], conditional(binary(newest, "===", null), time, call("millisOf", newest)));
}

export function emitJoin(node: JoinNode, context: ProgramContext): EmittedOperator {
  const { type, condition } = node;
  const [keepsLeft, keepsRight] = [type === "left" || type === "full", type === "right" || type === "full"];
  const sides = [
    {
      input: node.left,
      name: code`left`,
      slot: code`first`,
      method: code`addLeft`,
      outer: keepsLeft,
      optional: keepsRight,
    },
    {
      input: node.right,
      name: code`right`,
      slot: code`second`,
      method: code`addRight`,
      outer: keepsRight,
      optional: keepsLeft,
    },
  ].map((side) => ({
    ...side,
    table: Table.of(
      side.name,
      side.input.projections.map(({ column }) => column),
      context,
    ),
  }));
  const columns = sides.flatMap(({ input }) => input.projections.map(({ column }) => column));
  const own = columnsAt(
    columns,
    sides.flatMap(({ table, slot, optional }) => (optional ? table.atOrNull(slot) : table.at(slot))),
  );

  function methods(block: Block, handler: Block, setup: Setup): void {
    block.add(...sides.map(({ table }) => table.handOver()));
    for (const { name, input } of sides.filter(({ outer }) => outer)) {
      const described = input.projections.map(({ column }) => ({ name: column.name, type: column.type }));
      block.add(code`${name}Columns: ${data(described)},`);
    }
    if (condition !== null) {
      const row = madeRow(
        columnsAt(
          columns,
          sides.flatMap(({ table, slot }) => table.at(slot)),
        ),
        setup,
        context,
      );
      emitGuarded(row, undefined, (inner) =>
        inner.block.add(code`if (${emitCondition(condition, inner)}) return true;`),
      );
      block.nest(code`matches(rowTime, first, second) {`, code`},`, row.block).add(code`return false;`);
    }
    block.nest(code`pair(rowTime, first, second) {`, code`},`, handler);
  }

  function feed(row: Row, port: number, step: Code): void {
    const { input, table, method, outer } = sides[port] as (typeof sides)[number];
    const key = emitKey(input, outer, row);
    const time = joinTime(input, row);
    const values = valuesToKeep(
      input.projections.map(({ expr }) => expr),
      row,
    );
    const slot = row.define(["slot"], code`${step}.operator.${method}(${time}, ${key})`);
    row.block.add(...table.store(slot, values, step));
  }

  const members = sides.map(({ table }) => table);
  const shape = data({ type, ...node.range });
  return emitOperator(
    node,
    { title: ["join"], runtimeClass: "WindowJoin", members, shape, columns: own, methods, feed },
    context,
  );
}
