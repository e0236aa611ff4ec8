import type { Settings } from "../../runtime/settings.js";
import type { PrintedQuery } from "../check/relation.js";
import { buildPlan, type Sources } from "./build.js";
import type { Plan } from "./plan.js";
import { carryEventProperties } from "./rewrites/carry-event-properties.js";
import { carryNewestEvents } from "./rewrites/carry-newest-events.js";
import { foldConstants } from "./rewrites/fold-constants.js";
import { pruneColumns } from "./rewrites/prune-columns.js";
import { pushFilters } from "./rewrites/push-filters.js";
import { rankWholeWindows } from "./rewrites/rank-whole-windows.js";

/** Only a flow of a server has `sources`. */
export function makePlan(printed: readonly PrintedQuery[], settings: Settings, sources?: Sources): Plan {
  const plan = pushFilters(foldConstants(carryEventProperties(buildPlan(printed, settings, sources))));
  return pruneColumns(carryNewestEvents(rankWholeWindows(plan), sources !== undefined));
}
