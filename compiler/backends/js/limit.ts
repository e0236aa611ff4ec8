import { Block } from "../../codegen/block.js";
import { type Code, chain, code } from "../../codegen/code.js";
import { streamInputsOf } from "../../ir/node.js";
import type { LimitNode, Plan } from "../../ir/plan.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { emitReaders, passOn } from "./pipeline.js";

export function emitLimit(node: LimitNode, context: ProgramContext): EmittedOperator {
  const variable = context.names.fresh("limit");
  return {
    variable,
    type: code`Limit`,
    creation: code`new Limit(${[node.count ?? Number.POSITIVE_INFINITY, code`ending`, ...(node.offset ? [node.offset] : [])]})`,
    feed(row) {
      row.exitIf(code`${variable}.reached`);
      // Every value comes first, so that a rejected row is not counted.
      row.millis();
      passOn(node, row);
      if (node.offset) row.exitIf(code`${variable}.skips()`);
      row.block.add(code`${variable}.count();`);
      emitReaders(node, context, row);
    },
  };
}

/** The flow ends when every row for every output would have to pass a limit that has been reached. */
export function emitEnding(plan: Plan, { operators, names }: ProgramContext, body: Block): void {
  const test = new Block();
  /** By the node's id: the test that the node has given its last row. Absent if it ends only with a source. */
  const done = new Map<number, Code>();
  for (const node of plan.nodes) {
    const inputs = streamInputsOf(node);
    const before = inputs.flatMap((input) => done.get(input) ?? []);
    const ways = [
      ...(node.kind === "limit" ? [code`${(operators.get(node.id) as EmittedOperator).variable}.reached`] : []),
      ...(before.length > 0 && before.length === inputs.length ? [chain("&&", before)] : []),
    ];
    if (ways.length === 0) continue;
    const name = inputs.length > 1 ? names.fresh(node.kind, "done") : undefined;
    if (name !== undefined) test.add(code`const ${name} = ${chain("||", ways)};`);
    done.set(node.id, name ?? chain("||", ways));
  }
  const outputs = plan.nodes.flatMap((node) => {
    if (node.kind !== "output") return [];
    const ways = [done.get(node.id) ?? [], node.onRequest ? code`!flow.outputIfWanted(${node.name})` : []].flat();
    return [ways.length === 0 ? undefined : chain("||", ways)];
  });
  if (!outputs.every((output) => output !== undefined)) return;
  body.nest(code`ending.when(() => {`, code`});`, test).add(code`return ${chain("&&", outputs)};`);
}
