// The parts of the runtime that a flow has only if its script calls for them.

import { usesConnector } from "../ir/connectors.js";
import { sinksIn, sourcesIn } from "../ir/graph.js";
import type { Plan } from "../ir/plan.js";

/** The sinks whose code is an add-on, by their kind. */
export const SINK_MODULES = {
  slack: "runtime/connectors/http/slack.js",
  alertmanager: "runtime/connectors/http/alertmanager.js",
  prometheus: "runtime/connectors/prometheus/sink.js",
} as const;

/** The module of each, which the runtime loads with `import()`. */
export const ADD_ON_MODULES = {
  ...SINK_MODULES,
  kafka: "runtime/connectors/kafka/client.js",
  nodeSource: "runtime/connectors/flume/node-source.js",
  nodeSink: "runtime/engine/logical-node-sink.js",
  upgrade: "runtime/checkpoint/upgrade.js",
} as const;

export type AddOn = keyof typeof ADD_ON_MODULES;

export function addOnsOf(plan: Plan, withKafka: boolean, withSinks: readonly string[] = []): AddOn[] {
  const sinks = [...withSinks, ...sinksIn(plan).map(({ kind }) => kind)];
  const wanted: Readonly<Record<AddOn, boolean>> = {
    slack: sinks.includes("slack"),
    alertmanager: sinks.includes("alertmanager"),
    prometheus: sinks.includes("prometheus"),
    kafka: withKafka || usesConnector(plan, "kafka"),
    // No source spec names a node, so `--input` cannot ask for one.
    nodeSource: sourcesIn(plan).some(({ kind }) => kind === "node"),
    nodeSink: plan.nodes.some((node) => node.kind === "output" && node.named),
    upgrade: plan.upgrade !== undefined,
  };
  return (Object.keys(wanted) as AddOn[]).filter((name) => wanted[name]);
}

export function hasChanges(plan: Plan): boolean {
  return plan.nodes.some((node) => node.kind === "output" && node.changes !== undefined);
}
