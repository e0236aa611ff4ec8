import { mapExpressions } from "../ir/node.js";
import type { Plan } from "../ir/plan.js";
import { foldExpression } from "../library/fold-constants.js";
import { carryEventProperties } from "./carry-event-properties.js";
import { carryNewestEvents } from "./carry-newest-events.js";
import { dropNeedlessWindows } from "./drop-needless-windows.js";
import { keepTopRows } from "./keep-top-rows.js";
import { pruneColumns } from "./prune-columns.js";
import { pushFilters } from "./push-filters.js";
import { rankWholeWindows } from "./rank-whole-windows.js";

/** Every rewrite, in order. `isPublished`: other flows may read the plan's output. */
export function optimize(plan: Plan, isPublished: boolean): Plan {
  const filtered = pushFilters(foldConstants(carryEventProperties(plan)));
  return pruneColumns(carryNewestEvents(rankWholeWindows(keepTopRows(dropNeedlessWindows(filtered))), isPublished));
}

function foldConstants(plan: Plan): Plan {
  return { ...plan, nodes: plan.nodes.map((node) => mapExpressions(node, foldExpression)) };
}
