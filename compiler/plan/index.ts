import type { Settings } from "../../runtime/settings.js";
import type { PrintedQuery } from "../check/relation.js";
import { withUpgrade } from "../migration/upgrade.js";
import { buildPlan, type Sources } from "./build.js";
import type { Plan } from "./plan.js";
import { carryEventProperties } from "./rewrites/carry-event-properties.js";
import { foldConstants } from "./rewrites/fold-constants.js";
import { pruneColumns } from "./rewrites/prune-columns.js";
import { pushFilters } from "./rewrites/push-filters.js";

/** `former` is the same queries as release 0.1.0 read them, if it accepted them. */
export function makePlan(
  printed: readonly PrintedQuery[],
  settings: Settings,
  sources?: Sources,
  former?: readonly PrintedQuery[],
): Plan {
  const plan = buildPlan(printed, settings, sources);
  return former === undefined ? rewrite(plan) : withUpgrade(plan, buildPlan(former, settings, sources), rewrite);
}

function rewrite(plan: Plan): Plan {
  return pruneColumns(pushFilters(foldConstants(carryEventProperties(plan))));
}
