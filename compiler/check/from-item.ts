import { columnRef } from "../ir/expr.js";
import type { Column, Projection } from "../ir/plan.js";
import { withNullability } from "../types/type.js";
import type { Catalog } from "./catalog.js";
import type { Relation } from "./relation.js";
import type { Binding } from "./scope.js";
/** A stream in a FROM clause, or the join of several. */
export interface From {
  /** Undefined if the item has errors. */
  readonly relation: Relation | undefined;
  readonly bindings: readonly Binding[];
  /** Errors have left some of the item's columns unknown. */
  readonly incomplete: boolean;
}

/** New columns for a side's, since a stream may be on both sides. `optional`: rows may come without this side. */
export function carried(
  { bindings }: From,
  optional: boolean,
  catalog: Catalog,
): { projections: Projection[]; bindings: Binding[] } {
  const projections = bindings.map(({ column }) => {
    const { name, type } = column as Column;
    return catalog.project(name, columnRef(column as Column), withNullability(type, type.nullable || optional));
  });
  return {
    projections,
    bindings: bindings.map((binding, index) => ({ ...binding, column: projections[index]?.column })),
  };
}
