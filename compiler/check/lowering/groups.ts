import type { Span } from "../../diagnostics/diagnostic.js";
import { placed } from "../../ir/place.js";
import type { AggregateCall, AggregateNode, Column, Projection } from "../../ir/plan.js";
import { WINDOW_BOUNDS } from "../../library/window-functions.js";
import { required } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { Relation, StepRelation } from "../relation.js";
import { columnsOf, stepped } from "./steps.js";

export interface Grouped {
  readonly keys: readonly Projection[];
  readonly aggregates: readonly AggregateCall[];
  /** The columns for `window_start()` and `window_end()`. */
  readonly bounds?: AggregateNode["bounds"] | undefined;
  readonly span: Span | undefined;
}

export function newBounds(catalog: Catalog): AggregateNode["bounds"] {
  const bound = (index: number): Column => catalog.newColumn(`${WINDOW_BOUNDS[index]?.name}()`, required("TIMESTAMP"));
  return [bound(0), bound(1)];
}

/** The input must end, unless the query's result changes. */
export function groupedWhole(from: Relation, { keys, aggregates, span }: Grouped): StepRelation {
  return stepped(from, placed({ kind: "group", keys, aggregates }, span), columnsOf([...keys, ...aggregates]));
}
