// Writes the steps after a source as straight-line code: a filter is an early exit, and a projection is
// nothing until one of its columns is needed.
import { conjunctsOf } from "../plan/expr.js";
import type { Column, OutputNode, PlanNode, Projection } from "../plan/plan.js";
import { printExpr } from "../plan/print-expr.js";
import { Block } from "./block.js";
import { type Code, code, comment, not } from "./code.js";
import { emitCondition, emitValue } from "./expression.js";
import type { Row } from "./row.js";

export type Readers = ReadonlyMap<number, readonly PlanNode[]>;

export function emitProjection({ column, expr }: Projection, row: Row): Code {
  const value = emitValue(expr, row);
  return expr.kind === "column" ? value : row.define([column.name], value, column.type);
}

/** Sends the row on to each step that reads the node. */
export function emitReaders(node: PlanNode, readers: Readers, row: Row): void {
  const next = readers.get(node.id) ?? [];
  for (const reader of next) {
    if (next.length === 1) {
      emitStep(reader, readers, row);
    } else {
      const label = row.setup.names.fresh(destinationOf(reader, readers), "branch");
      emitGuarded(row, label, (inner) => emitStep(reader, readers, inner));
    }
  }
}

/** Emits a block that a rejection, or an exit to the label, leaves without touching what comes after. */
export function emitGuarded(row: Row, label: Code | undefined, emit: (inner: Row) => void): void {
  const { setup } = row;
  const before = setup.rejections;
  const block = new Block();
  emit(row.within(block, label && code`break ${label}`));
  const opening = label === undefined ? code`` : code`${label}: `;
  if (setup.rejections > before) {
    row.block.nest(code`${opening}try {`, code`} catch (error) {\n  skipRejected(error);\n}`, block);
  } else if (label === undefined) {
    row.block.append(block);
  } else {
    row.block.nest(code`${opening}{`, code`}`, block);
  }
  setup.rejections = before;
}

function destinationOf(node: PlanNode, readers: Readers): string {
  return node.kind === "output" ? node.name : destinationOf(readers.get(node.id)?.[0] as PlanNode, readers);
}

function emitStep(node: PlanNode, readers: Readers, row: Row): void {
  if (node.kind === "filter") {
    for (const condition of conjunctsOf(node.condition)) {
      row.block.add(comment(`WHERE ${printExpr(condition, false)}`));
      row.exitIf(not(emitCondition(condition, row)));
    }
  }
  if (node.kind === "output") emitOutput(node, row);
  emitReaders(node, readers, row);
}

function emitOutput(node: OutputNode, row: Row): void {
  const writer = row.setup.once(node, [node.name], () => code`flow.output(${node.name})`);
  row.block.add(comment(`SELECT ${node.columns.map((column: Column) => column.name).join(", ")}`));
  // Every value comes first, so that a rejection never leaves half a row.
  const time = row.millis();
  const values = node.columns.map(({ id }) => row.column(id));
  row.block.add(code`${writer}.begin(${time});`);
  for (const value of values) row.block.add(code`${writer}.add(${value});`);
  row.block.add(code`${writer}.end();`);
}
