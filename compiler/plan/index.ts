import type { Settings } from "../../runtime/settings.js";
import type { PrintedQuery } from "../check/relation.js";
import { withUpgrade } from "../migration/upgrade.js";
import { buildPlan, type Sources } from "./build.js";
import type { Plan } from "./plan.js";
import { carryEventProperties } from "./rewrites/carry-event-properties.js";
import { carryNewestEvents } from "./rewrites/carry-newest-events.js";
import { foldConstants } from "./rewrites/fold-constants.js";
import { pruneColumns } from "./rewrites/prune-columns.js";
import { pushFilters } from "./rewrites/push-filters.js";
import { rankWholeWindows } from "./rewrites/rank-whole-windows.js";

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
