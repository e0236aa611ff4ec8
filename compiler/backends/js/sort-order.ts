// The code that compares the rows in two slots, `first` and `second`.

import type { TypeKind } from "../../../runtime/core/values/type.js";
import type { Block } from "../../codegen/block.js";
import type { Code } from "../../codegen/code.js";
import { code } from "../../codegen/code.js";
import type { Setup } from "../../codegen/setup.js";
import type { Column, SortColumn } from "../../ir/plan.js";
import { difference } from "../../library/comparison.js";
import { TYPE_TRAITS } from "../../types/type.js";
import type { Table } from "./table.js";

/** Adds the statements that return the order of two values, unless they tie. */
export function emitComparison(
  first: Code,
  second: Code,
  { column, descending, nullsFirst }: SortColumn,
  block: Block,
  { names }: Setup,
): void {
  const [a, b] = [names.fresh("first", column.name), names.fresh("second", column.name)];
  block.add(code`const ${a} = ${first};`, code`const ${b} = ${second};`);
  const unequal = block.nest(code`if (${a} !== ${b}) {`);
  if (column.type.nullable) {
    unequal.add(code`if (${a} === null || ${b} === null) return ${nullsFirst ? a : b} === null ? -1 : 1;`);
  }
  const order = descending ? difference(b, a, column.type) : difference(a, b, column.type);
  // Two NaNs are not `===`, and yet tie.
  if (TYPE_TRAITS[column.type.kind].hasStrictEquality) unequal.add(code`return ${order};`);
  else unequal.add(code`if (${order} !== 0) return ${order};`);
}

/** Adds the method `compare`. */
export function emitCompare(
  order: readonly SortColumn[],
  valueAt: (column: Column, slot: Code) => Code,
  block: Block,
  setup: Setup,
): void {
  const comparisons = block.nest(code`compare(first, second) {`, code`},`);
  for (const key of order)
    emitComparison(valueAt(key.column, code`first`), valueAt(key.column, code`second`), key, comparisons, setup);
  comparisons.add(code`return 0;`);
}

/** Only the first few keys are sorted by their digits, since each is a level of recursion. */
const MOST_SORT_KEYS = 8;
const NUMBER_KINDS: ReadonlySet<TypeKind> = new Set([
  "BOOLEAN",
  "INT",
  "BIGINT",
  "FLOAT",
  "DOUBLE",
  "PRECISE",
  "DATE",
  "TIMESTAMP",
]);

/** Adds the properties of a RowOrder, for rows in a table. `indexOf` gives a column's field. */
export function emitRowOrder(
  order: readonly SortColumn[],
  rows: Table,
  indexOf: (column: Column) => number,
  block: Block,
  setup: Setup,
): void {
  emitCompare(order, (column, slot) => rows.fieldAt(indexOf(column), slot).value, block, setup);
  const keys: Code[] = [];
  for (const { column, descending, nullsFirst } of order.slice(0, MOST_SORT_KEYS)) {
    const { kind } = column.type;
    if (kind !== "STRING" && !NUMBER_KINDS.has(kind)) break;
    const values =
      kind === "STRING"
        ? code`texts: ${rows.column(indexOf(column))}`
        : code`at: (rowSlot) => ${rows.fieldAt(indexOf(column), code`rowSlot`).value}, isTime: ${kind === "TIMESTAMP"}`;
    keys.push(code`{ ${values}, descending: ${descending}, nullsFirst: ${nullsFirst} },`);
  }
  block.nest(code`sortKeys: [`, code`],`).add(...keys);
  block.add(code`hasAllKeys: ${keys.length === order.length},`);
}
