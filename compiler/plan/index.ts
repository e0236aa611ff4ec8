import type { Settings } from "../../runtime/core/settings.js";
import type { PrintedQuery } from "../check/relation.js";
import type { Plan } from "../ir/plan.js";
import { withUpgrade } from "../migration/upgrade.js";
import { carryEventProperties } from "../optimize/carry-event-properties.js";
import { carryNewestEvents } from "../optimize/carry-newest-events.js";
import { foldConstants } from "../optimize/fold-constants.js";
import { pruneColumns } from "../optimize/prune-columns.js";
import { pushFilters } from "../optimize/push-filters.js";
import { rankWholeWindows } from "../optimize/rank-whole-windows.js";
import { buildPlan, type Sources } from "./build.js";

/** Only a flow of a server has `sources`. `former` is the same queries as release 0.1.0 read them, if it accepted them. */
export function makePlan(
  printed: readonly PrintedQuery[],
  settings: Settings,
  sources?: Sources,
  former?: readonly PrintedQuery[],
): Plan {
  const plan = buildPlan(printed, settings, sources);
  function rewrite(given: Plan): Plan {
    const filtered = pushFilters(foldConstants(carryEventProperties(given)));
    return pruneColumns(carryNewestEvents(rankWholeWindows(filtered), sources !== undefined));
  }
  if (former === undefined) return rewrite(plan);
  const upstream = sources === undefined ? [] : buildPlan(former, settings).nodes;
  return withUpgrade(plan, buildPlan(former, settings, sources), upstream, rewrite);
}
