import type { HopShape, SessionShape } from "../../../runtime/operators/windows/window-shape.js";
import { columnsIn, substitute } from "../../ir/expr.js";
import type { Column, Expr, Projection } from "../../ir/plan.js";
import type { Catalog } from "../catalog.js";
import { definitionsOf } from "../lowering/expressions.js";
import { copied, uniqueColumns } from "../lowering/steps.js";
import type { Relation } from "../relation.js";
import type { Binding } from "../scope.js";

/** The conditions of WHERE that a join may take as its own. Each that it takes is removed from `pending`. */
export interface Offer {
  readonly pending: Set<Expr>;
  /** Each of those in terms of the item's columns. */
  readonly translated: ReadonlyMap<Expr, Expr>;
}

export const NO_OFFER: Offer = { pending: new Set(), translated: new Map() };

/** One of Flink's windowing table functions, which a GROUP BY of its columns turns into a window. */
export interface WindowTable {
  readonly input: Relation;
  readonly window: HopShape | SessionShape;
  /** For sessions. */
  readonly partition: readonly Column[];
  readonly start: Column;
  readonly end: Column;
  readonly time: Column;
}

/** A stream in a FROM clause, or the join of several. */
export interface From {
  readonly bindings: readonly Binding[];
  /** Errors have left some of the item's columns unknown. */
  readonly incomplete: boolean;
  readonly windowTable?: WindowTable;
  /** For items that are joined with no condition: each of them. No two share a column. */
  readonly factors?: readonly From[];
  /** To be called once. Gives undefined if the item has errors. */
  build(offer: Offer): Relation | undefined;
}

export const UNKNOWN: From = { bindings: [], incomplete: true, build: () => undefined };

export function fromRelation(relation: Relation | undefined, bindings: readonly Binding[]): From {
  return { bindings, incomplete: relation === undefined, build: () => relation };
}

/** New columns for a side's, since a stream may be on both sides. `optional`: rows may come without this side. */
export function carried(
  { bindings }: From,
  optional: boolean,
  catalog: Catalog,
): { projections: Projection[]; bindings: Binding[] } {
  const own = uniqueColumns(bindings.map(({ column }) => column as Column));
  const projections = copied(own, optional, catalog);
  const copies = new Map(own.map(({ id }, index) => [id, projections[index]?.column]));
  return {
    projections,
    bindings: bindings.map((binding) => ({ ...binding, column: copies.get((binding.column as Column).id) })),
  };
}

/** The part of an offer that is about these projections alone, in terms of their input. */
export function offerBelow({ pending, translated }: Offer, projections: readonly Projection[]): Offer {
  const definitions = definitionsOf(projections);
  const own = [...translated].flatMap(([written, expr]): [Expr, Expr][] => {
    const below = substitute(expr, definitions);
    return below === undefined ? [] : [[written, below]];
  });
  return { pending, translated: new Map(own) };
}

/** Takes the conditions that read both sides, and nothing else. */
export function takeJoining({ pending, translated }: Offer, left: readonly Column[], right: readonly Column[]): Expr[] {
  const [lefts, rights] = [new Set(left.map(({ id }) => id)), new Set(right.map(({ id }) => id))];
  return [...translated].flatMap(([written, expr]) => {
    const ids = columnsIn(expr);
    const joins =
      ids.every((id) => lefts.has(id) || rights.has(id)) &&
      ids.some((id) => lefts.has(id)) &&
      ids.some((id) => rights.has(id));
    return joins && pending.delete(written) ? [expr] : [];
  });
}
