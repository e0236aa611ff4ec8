import type { Code } from "../../codegen/code.js";
import { code, data } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import { typeOf } from "../../codegen/types.js";
import type { ValuesNode } from "../../ir/plan.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitValue } from "./expression.js";
import { emitOperator } from "./operator.js";

export function emitValues(node: ValuesNode, context: ProgramContext): EmittedOperator {
  const lists = new Map(node.lists.map((list) => [list.column.id, list]));

  function column(id: number, row: Row): Code | undefined {
    if (id === node.index.id) return code`rowSlot`;
    const list = lists.get(id);
    if (list === undefined) return undefined;
    const { name, type } = list.column;
    const constants = list.values.map((value) => (value.kind === "constant" ? emitValue(value, row) : undefined));
    const all = (): Code => code`${data(constants.map((value) => value ?? null))} as Array<${typeOf(type)} | null>`;
    const value = row.setup.names.fresh(name);
    row.block.add(code`let ${value} = ${row.setup.once(list, [name, "values"], all)}[rowSlot] as ${typeOf(type)};`);
    for (const [index, expr] of list.values.entries()) {
      if (constants[index] !== undefined) continue;
      const inner = row.within(row.block.nest(code`if (rowSlot === ${index}) {`));
      inner.block.add(code`${value} = ${emitValue(expr, inner)};`);
    }
    return row.define([name], value, type);
  }

  return emitOperator(
    node,
    {
      title: ["values"],
      runtimeClass: "Values",
      members: [],
      shape: data({ count: node.count }),
      columns: { column },
      methods: (block, handler) => void block.nest(code`row(rowTime, rowSlot) {`, code`},`, handler),
      feed() {},
    },
    context,
  );
}
