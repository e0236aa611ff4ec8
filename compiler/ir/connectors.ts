import { CONNECTORS } from "../../runtime/connectors/registry.js";
import { leavesOf } from "../../runtime/connectors/sink-spec.js";
import type { Plan } from "./plan.js";

/** Whether the plan has a source or a sink of this connector. */
export function usesConnector({ nodes }: Plan, name: keyof typeof CONNECTORS): boolean {
  const { sources, sinks } = CONNECTORS[name];
  return nodes.some((node) => {
    if (node.kind === "scan") return node.source.kind in sources;
    return node.kind === "output" && node.sink && leavesOf(node.sink).some(({ kind }) => kind in sinks);
  });
}
