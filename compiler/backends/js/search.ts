// The search of an index for the partners of the current row, as lines in the loop that has that row.

import { Block } from "../../codegen/block.js";
import type { Code } from "../../codegen/code.js";
import { binary, code, not } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import { columnsIn } from "../../ir/expr.js";
import { isUnchanged } from "../../ir/node.js";
import type { HashJoinNode, LookupNode } from "../../ir/plan.js";
import type { ProgramContext } from "./context.js";
import { emitCondition } from "./expression.js";
import { emitKey } from "./join.js";
import { columnsAt } from "./operator.js";
import { emitGuarded, emitReaders, innerLoop, passOn } from "./pipeline.js";
import type { Table } from "./table.js";

export interface Index {
  readonly step: Code;
  /** It has the methods `first` and `next`. */
  readonly index: Code;
  readonly rows: Table;
  /** Reports that a subquery gave several rows, and gives NO_MATCH. */
  refuseSeveral(): Code;
}

export function emitSearch(node: LookupNode | HashJoinNode, index: Index, row: Row, context: ProgramContext): void {
  const key = emitKey(node.left, node.type !== "inner", row);
  (node.type === "mark" || node.type === "single" ? emitOne : emitEach)(node, key, index, row, context);
}

function emitEach(
  node: LookupNode | HashJoinNode,
  key: Code,
  { step, index, rows }: Index,
  row: Row,
  context: ProgramContext,
): void {
  const { left, right, condition } = node;
  const outer = node.type === "left";
  // A row with no partner need not be decoded.
  const first =
    node.kind === "hashJoin" && !outer ? row.define(["first match"], code`${index}.first(${key})`) : undefined;
  if (first !== undefined) row.exitIf(code`${first} === NO_MATCH`);
  passOn(left, row);
  const match = row.setup.names.fresh("match");
  const matched = outer ? row.setup.names.fresh("matched") : undefined;
  if (matched !== undefined) row.block.add(code`let ${matched} = false;`);
  const more = outer ? code`${match} >= NO_MATCH` : code`${match} !== NO_MATCH`;
  const loop = innerLoop(
    code`for (let ${match} = ${first ?? code`${index}.first(${key})`}; ${more}; ${match} = ${index}.next(${match})) {`,
    row,
  );
  const found = columnsAt(
    right.projections.map(({ column }) => column),
    outer ? rows.atOrNull(match, step) : rows.at(match, step),
  );
  emitGuarded(loop.adding(found), undefined, (inner) => {
    if (matched !== undefined) {
      const test = inner.within(new Block());
      if (condition !== null) test.exitIf(not(emitCondition(condition, test)));
      test.block.add(code`${matched} = true;`);
      inner.block.nest(code`if (${match} !== NO_MATCH) {`, code`} else if (${matched}) break;`, test.block);
    }
    emitReaders(node, context, inner);
  });
}

/** The row goes on once, so its own columns are still read only when they are needed. */
function emitOne(
  node: LookupNode | HashJoinNode,
  key: Code,
  { step, index, rows, refuseSeveral }: Index,
  row: Row,
  context: ProgramContext,
): void {
  const { left, right, condition, mark } = node;
  const columns = right.projections.map(({ column }) => column);
  const tested = new Set(condition === null ? [] : columnsIn(condition));
  passOn(
    { ...left, projections: left.projections.filter((each) => !isUnchanged(each) || tested.has(each.column.id)) },
    row,
  );
  const found = row.setup.names.fresh("found");
  if (condition === null && mark !== undefined) {
    row.block.add(code`const ${found} = ${index}.first(${key});`);
  } else {
    const match = row.setup.names.fresh("match");
    row.block.add(code`let ${found}: number = NO_MATCH;`);
    const body = row.block.nest(
      code`for (let ${match} = ${index}.first(${key}); ${match} !== NO_MATCH; ${match} = ${index}.next(${match})) {`,
    );
    emitGuarded(
      row.within(body, code`continue`).adding(columnsAt(columns, rows.at(match, step))),
      undefined,
      (inner) => {
        if (condition !== null) inner.exitIf(not(emitCondition(condition, inner)));
        if (mark === undefined)
          inner.block.nest(code`if (${found} !== NO_MATCH) {`).add(code`${found} = ${refuseSeveral()};`, code`break;`);
        inner.block.add(code`${found} = ${match};`, ...(mark === undefined ? [] : [code`break;`]));
      },
    );
  }
  const own =
    mark === undefined
      ? columnsAt(columns, rows.atOrNull(found, step))
      : columnsAt([mark], [{ value: binary(found, ">=", 0) }]);
  emitReaders(node, context, row.adding(own));
}
