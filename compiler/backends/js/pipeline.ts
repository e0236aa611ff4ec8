// Writes the steps after a source as straight-line code: a filter is an early exit, and a projection is
// nothing until one of its columns is needed.

import { Block } from "../../codegen/block.js";
import { binary, type Code, cast, code, comment, not } from "../../codegen/code.js";
import type { OwnColumns, Row, RowSource } from "../../codegen/row.js";
import { typeOf } from "../../codegen/types.js";
import { printExpr } from "../../explain/print-expr.js";
import { canBeNull, conjunctsOf } from "../../ir/expr.js";
import type { Reader } from "../../ir/graph.js";
import type { OutputNode, PlanNode, ProjectedInput, Projection, UnnestNode } from "../../ir/plan.js";
import type { ProgramContext } from "./context.js";
import { canBeInPlace, emitCondition, emitInPlace, emitNamedValue, emitValue } from "./expression.js";
import { emitRetime } from "./retime.js";

const ADDERS: Readonly<Record<string, Code>> = {
  INT: code`addInteger`,
  BIGINT: code`addInteger`,
  STRING: code`addString`,
  TIMESTAMP: code`addTime`,
};

/** Finds a column among those that the row's origin makes, or else calculates it. `has`: the origin carries that one. */
export function columnsFrom(
  own: OwnColumns & { has?(id: number): boolean },
  { projections }: ProgramContext,
): Pick<RowSource, "column" | "inPlace"> {
  return {
    column: (id, row) => own.column(id, row) ?? emitProjection(projections.get(id) as Projection, row),
    inPlace(id, row) {
      const { expr } = (own.has?.(id) ? undefined : projections.get(id)) ?? {};
      return expr !== undefined && canBeInPlace(expr) ? emitInPlace(expr, row) : own.inPlace?.(id, row);
    },
  };
}

function emitProjection({ column, expr }: Projection, row: Row): Code {
  const emitted = emitValue(expr, row);
  // The checker may know more than the expression's type says, as it does of a window's bounds.
  const value = expr.type.nullable && !column.type.nullable ? cast(emitted, typeOf(column.type)) : emitted;
  return expr.kind === "column" ? value : row.define([column.name], value, column.type);
}

/** Calculates now what a step takes of the row, so that a loop after it does not do so again and again. */
export function passOn({ projections }: ProjectedInput, row: Row): void {
  for (const projection of projections) {
    const { column, expr } = projection;
    if (canBeInPlace(expr)) row.columnInPlace(column.id, () => emitInPlace(expr, row));
    else row.once(column.id, () => emitProjection(projection, row));
  }
}

/** For the live view. */
export function emitCount({ id }: PlanNode, { setup, block }: Row): void {
  block.add(code`${setup.once("counts", ["passed"], () => code`flow.rowCounts`)}[${id}]++;`);
}

/** Sends the row on to each step that reads the node. */
export function emitReaders(node: PlanNode, context: ProgramContext, row: Row): void {
  // A scan has counted the event before it decoded it, and a projection passes on every row.
  if (node.kind !== "scan" && node.kind !== "project") emitCount(node, row);
  const next = context.readers.get(node.id) ?? [];
  for (const reader of next) {
    if (next.length === 1) {
      emitStep(reader, context, row);
    } else {
      const label = row.setup.names.fresh(destinationOf(reader, context), "branch");
      emitGuarded(row, label, (inner) => emitStep(reader, context, inner));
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

function destinationOf({ node, port }: Reader, context: ProgramContext): string {
  if (node.kind === "output") return node.name;
  if (node.kind === "join" || node.kind === "hashJoin") return port === 0 ? "left" : "right";
  if (node.kind === "filter" || node.kind === "project")
    return destinationOf(context.readers.get(node.id)?.[0] as Reader, context);
  return node.kind === "aggregate" ? "window" : node.kind;
}

function emitStep({ node, port }: Reader, context: ProgramContext, row: Row): void {
  const operator = context.operators.get(node.id);
  if (operator !== undefined) {
    row.setup.operators.set(operator.variable, operator.type);
    row.block.add(comment(`Into step ${node.id}`));
    operator.feed(row, port);
    return;
  }
  if (node.kind === "filter") emitFilter(node, row);
  if (node.kind === "output") emitOutput(node, row);
  if (node.kind === "unnest") emitUnnest(node, context, row);
  else emitReaders(node, context, node.kind === "retime" ? emitRetime(node, context, row) : row);
}

export function emitFilter(node: PlanNode & { readonly kind: "filter" }, row: Row): void {
  for (const condition of conjunctsOf(node.condition)) {
    row.block.add(comment(`WHERE ${printExpr(condition, false)}`));
    row.exitIf(not(emitCondition(condition, row)));
  }
}

/** A loop in which the row becomes many. */
export function innerLoop(opening: Code, row: Row): Row {
  const body = row.block.nest(opening);
  body.add(code`flow.expansion.beginRow();`);
  row.block.add(code`flow.expansion.endLoop();`);
  return row.within(body, code`continue`);
}

function emitUnnest(node: UnnestNode, context: ProgramContext, row: Row): void {
  const { list, item, ordinality, outer } = node;
  const { names } = row.setup;
  row.block.add(comment(`UNNEST ${printExpr(list, false)}`));
  const items = emitNamedValue(list, row);
  if (canBeNull(list) && !outer) row.exitIf(binary(items, "===", null));
  passOn(node, row);
  const name = names.fresh(item.name);
  let loop: Row;
  if (list.type.kind !== "LIST") {
    loop = innerLoop(code`for (let ${name} = 0; ${name} < ${items}; ${name}++) {`, row);
  } else if (ordinality === undefined && !outer) {
    loop = innerLoop(code`for (const ${name} of ${items}) {`, row);
  } else {
    const [place, count] = [names.fresh("place"), row.define(["count"], code`${items}?.length ?? 0`)];
    loop = innerLoop(
      code`for (let ${place} = 1; ${place} <= ${outer ? code`(${count} || 1)` : count}; ${place}++) {`,
      row,
    );
    loop.block.add(code`const ${name} = (${items}?.[${place} - 1] ?? null) as ${typeOf(item.type)};`);
    if (ordinality)
      loop.once(ordinality.id, () =>
        outer ? loop.define(["ordinality"], code`${count} === 0 ? null : ${place}`) : place,
      );
  }
  loop.once(item.id, () => name);
  emitGuarded(loop, undefined, (inner) => emitReaders(node, context, inner));
}

function emitOutput(node: OutputNode, row: Row): void {
  const writer = row.setup.once(node, [node.name], () =>
    node.onRequest ? code`flow.outputIfWanted(${node.name})` : code`flow.output(${node.name})`,
  );
  if (node.onRequest) row.exitIf(code`${writer} === undefined`);
  row.block.add(comment(`SELECT ${node.columns.map((column) => column.name).join(", ")}`));
  // Every value comes first, so that a rejection never leaves half a row.
  const time = row.millis();
  const values = node.columns.map(({ id }) => row.columnInPlace(id));
  const times = node.newestEvent === undefined ? [time] : [time, row.column(node.newestEvent.column.id)];
  row.block.add(code`${writer}.begin(${times});`);
  for (const [index, { type }] of node.columns.entries()) {
    row.block.add(code`${writer}.${ADDERS[type.kind] ?? code`add`}(${values[index] as Code});`);
  }
  row.block.add(code`${writer}.end();`);
}
