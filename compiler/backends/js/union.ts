import { type Code, code } from "../../codegen/code.js";
import { typeOf } from "../../codegen/types.js";
import { projectionsOf } from "../../ir/node.js";
import type { ProjectedInput, UnionNode } from "../../ir/plan.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitNamedValue } from "./expression.js";
import { emitHandler, emitStep, madeRow, readsRowTime } from "./operator.js";

/** One function that every arm calls, so that what follows is written once. */
export function emitUnion(node: UnionNode, context: ProgramContext): EmittedOperator {
  const columns = (node.arms[0] as ProjectedInput).projections.map(({ column }) => column);
  let isTimed = true;
  return emitStep(
    {
      title: ["union"],
      members: [],
      build(setup, members) {
        const names = new Map(columns.map(({ id, name }) => [id, setup.names.fresh(name)]));
        const parameters = [
          code`rowTime: number`,
          ...columns.map(({ id, type }) => code`${names.get(id) as Code}: ${typeOf(type)}`),
        ];
        const handler = emitHandler(
          node,
          madeRow({ column: (id) => names.get(id) }, projectionsOf(node), setup, context),
          context,
        );
        isTimed = readsRowTime(setup);
        members.add(code`addRow(${parameters}): void;`);
        setup.block.nest(code`function addRow(${parameters}): void {`, code`}`, handler);
        return [code`addRow`];
      },
      feed(row, port, step) {
        const time = isTimed ? row.millis() : 0;
        const values = (node.arms[port] as ProjectedInput).projections.map(({ expr }) => emitNamedValue(expr, row));
        row.block.add(code`${step}.addRow(${[time, ...values]});`);
      },
    },
    context,
  );
}
