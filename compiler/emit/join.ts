import type { JoinInput, JoinNode } from "../plan/plan.js";
import { binary, type Code, code, comment, data } from "./code.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { canBeNull, emitNamedValue } from "./expression.js";
import { emitFunction, emitRowHandler, FLOW_PARAMETER, keyOf, operatorName } from "./operator.js";
import type { Row } from "./row.js";
import { Setup } from "./setup.js";
import { kept, Struct } from "./struct.js";
import { typeOf } from "./types.js";

export function emitJoin(node: JoinNode, context: ProgramContext): EmittedOperator {
  const { names } = context;
  const structOf = (side: string, { projections }: JoinInput): Struct =>
    new Struct(
      [side, "row"],
      projections.map(({ column }) => ({ words: [column.name], type: typeOf(column.type) })),
      context,
    );
  const sides = [
    { ...node.left, struct: structOf("left", node.left), object: code`left`, method: code`addLeft` },
    { ...node.right, struct: structOf("right", node.right), object: code`right`, method: code`addRight` },
  ] as const;
  const variable = names.fresh("join");
  const type = code`WindowJoin<${sides[0].struct.type}, ${sides[1].struct.type}>`;

  const columns = new Map(
    sides.flatMap(({ projections, struct, object }) => {
      const properties = struct.of(object);
      return projections.map(({ column }, index) => [column.id, { column, value: properties[index] as Code }]);
    }),
  );
  function column(id: number, row: Row): Code | undefined {
    const found = columns.get(id);
    return found && row.define([found.column.name], found.value, found.column.type);
  }
  const setup = new Setup(names);
  const handler = emitRowHandler(node, column, setup, context);
  setup.block.nest(
    code`return new ${type}(${operatorName(node)}, flow, ${data(node.range)}, (rowTime, left, right) => {`,
    code`});`,
    handler,
  );

  function feed(row: Row, port: number): void {
    const { keys, projections, struct, method } = sides[port] as (typeof sides)[number];
    row.block.add(comment(`Into ${operatorName(node)}`));
    const parts = keys.map((key) => {
      const value = emitNamedValue(key, row);
      if (canBeNull(key)) row.exitIf(binary(value, "===", null));
      return value;
    });
    const time = row.millis();
    const values = projections.map(({ expr }) => kept(emitNamedValue(expr, row), expr.type));
    row.block.add(
      code`${variable}.${method}(${time}, ${keyOf(
        parts,
        keys.map(({ type }) => type),
      )}, ${struct.make(values)});`,
    );
  }
  return {
    variable,
    type,
    feed,
    creation: emitFunction(names.fresh("make join"), [FLOW_PARAMETER], type, setup, context),
  };
}
