import type { Block } from "../../codegen/block.js";
import type { Code } from "../../codegen/code.js";
import { code, data } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import type { HashJoinNode } from "../../ir/plan.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import type { PairedSide } from "./join.js";
import { emitKey, Pairs } from "./join.js";
import { emitOperator, readsRowTime, valuesToKeep } from "./operator.js";
import { emitSearch } from "./search.js";

/** All that follows a search is emitted once more for it, so only this many are nested in one function. */
const SEARCH_LEVELS: readonly symbol[] = Array.from({ length: 3 }, () => Symbol("search"));

/** Once the right input is whole, the left's loop searches it as it would a table. Until then, rows go to the operator. */
export function emitHashJoin(node: HashJoinNode, context: ProgramContext): EmittedOperator {
  const { type, first, isEndless } = node;
  const pairs = new Pairs(node, context);
  const { sides } = pairs;
  let isTimed = false;

  function methods(block: Block, handler: Block, setup: Setup): void {
    block.add(...sides.map(({ table }) => table.handOver()));
    pairs.emitMethods(block, handler, setup);
    isTimed = readsRowTime(setup) && !sides[1].outer;
  }

  function keep(row: Row, port: number, step: Code): void {
    const { input, table, outer } = sides[port] as PairedSide;
    const key = emitKey(input, outer, row);
    const time = port === 0 && isTimed ? row.millis() : 0;
    const values = valuesToKeep(
      input.projections.map(({ expr }) => expr),
      row,
    );
    const slot = row.define(["slot"], code`${step}.operator.add(${port}, ${key}, ${time})`);
    row.block
      .nest(code`if (${slot} >= 0) {`)
      .add(...table.store(slot, values, step), code`${step}.operator.pass(${port});`);
  }

  function feed(row: Row, port: number, step: Code): void {
    const level = SEARCH_LEVELS.find((each) => row.recall(each) === undefined);
    if (port === 1 || sides[1].outer || level === undefined || node.mode) {
      keep(row, port, step);
      return;
    }
    const index = {
      step,
      index: code`${step}.operator.right`,
      rows: sides[1].table,
      refuseSeveral: () => code`${step}.operator.refuseSeveral()`,
    };
    const inner = row.within(row.block.nest(code`if (${step}.operator.isBuilt) {`));
    inner.once(level, () => step);
    emitSearch(node, index, inner, context);
    keep(row.within(row.block.nest(code`else {`)), port, step);
  }

  const shape = data({
    type,
    isEndless,
    mayKeepLeft: first !== 1,
    isSymmetric: node.mode === "symmetric" || undefined,
  });
  const members = sides.map(({ table }) => table);
  return emitOperator(
    node,
    { title: ["join"], runtimeClass: "HashJoin", members, shape, columns: pairs.given(), methods, feed },
    context,
  );
}
