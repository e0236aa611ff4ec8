import type { Settings } from "../../runtime/core/settings.js";
import type { PrintedQuery } from "../check/relation.js";
import { keepsState } from "../ir/node.js";
import type { Plan } from "../ir/plan.js";
import { withUpgrade } from "../migration/upgrade.js";
import { optimize } from "../optimize/index.js";
import { buildPlan, type Sources } from "./build.js";

/** Only a flow of a server has `sources`. `former` is the same queries as release 0.1.0 read them, if it accepted them. */
export function makePlan(
  printed: readonly PrintedQuery[],
  settings: Settings,
  sources?: Sources,
  former?: readonly PrintedQuery[],
): Plan {
  const plan = withStateIds(buildPlan(printed, settings, sources));
  const rewrite = (given: Plan): Plan => optimize(given, sources !== undefined);
  if (former === undefined) return rewrite(plan);
  const upstream = sources === undefined ? [] : buildPlan(former, settings).nodes;
  return withUpgrade(plan, buildPlan(former, settings, sources), upstream, rewrite);
}

/** The ids follow the plan as it is written, which the fingerprint holds equal, so a better optimiser orphans no state. */
function withStateIds(plan: Plan): Plan {
  let count = 0;
  return {
    ...plan,
    nodes: plan.nodes.map((node) => (keepsState(node) ? { ...node, stateId: `state-${++count}` } : node)),
  };
}
