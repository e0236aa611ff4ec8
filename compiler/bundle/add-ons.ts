// The parts of the runtime that a flow has only if its script calls for them.
import { usesConnector } from "../ir/connectors.js";
import { sourcesIn } from "../ir/graph.js";
import type { Plan } from "../ir/plan.js";

/** The module of each, which the runtime loads with `import()`. */
export const ADD_ON_MODULES = {
  kafka: "runtime/connectors/kafka/client.js",
  nodeSource: "runtime/connectors/flume/node-source.js",
  nodeSink: "runtime/engine/logical-node-sink.js",
} as const;

export type AddOn = keyof typeof ADD_ON_MODULES;

export function addOnsOf(plan: Plan, withKafka: boolean): AddOn[] {
  const wanted: Readonly<Record<AddOn, boolean>> = {
    kafka: withKafka || usesConnector(plan, "kafka"),
    // No source spec names a node, so `--input` cannot ask for one.
    nodeSource: sourcesIn(plan).some(({ kind }) => kind === "node"),
    nodeSink: plan.nodes.some((node) => node.kind === "output" && node.named),
  };
  return (Object.keys(wanted) as AddOn[]).filter((name) => wanted[name]);
}
