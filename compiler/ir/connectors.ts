import { CONNECTORS } from "../../runtime/connectors/registry.js";
import { sinksIn, sourcesIn } from "./graph.js";
import type { Plan } from "./plan.js";

/** Whether the plan has a source or a sink of this connector. */
export function usesConnector(plan: Plan, name: keyof typeof CONNECTORS): boolean {
  const { sources, sinks } = CONNECTORS[name];
  return sourcesIn(plan).some(({ kind }) => kind in sources) || sinksIn(plan).some(({ kind }) => kind in sinks);
}
