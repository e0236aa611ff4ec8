// The code that compares the rows in two slots, `first` and `second`.

import type { Block } from "../../codegen/block.js";
import type { Code } from "../../codegen/code.js";
import { code } from "../../codegen/code.js";
import type { Setup } from "../../codegen/setup.js";
import type { Column, SortColumn } from "../../ir/plan.js";
import { difference } from "../../library/comparison.js";
import { TYPE_TRAITS } from "../../types/type.js";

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
