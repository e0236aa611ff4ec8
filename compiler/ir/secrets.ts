// What a plan may hold that others should not see.

import { sinkDescriptor, sourceDescriptor } from "../../runtime/connectors/registry.js";
import type { SinkSpec } from "../../runtime/connectors/sink-spec.js";
import { isGroup } from "../../runtime/connectors/sink-spec.js";
import { sinksIn, sourcesIn } from "./graph.js";
import type { Plan } from "./plan.js";

/** Whether the spec of a source or a sink has a part that messages hide. */
export function holdsSecret(plan: Plan): boolean {
  return (
    sinksIn(plan).some((sink) => sinkDescriptor(sink).holdsSecret?.(sink)) ||
    sourcesIn(plan).some((source) => sourceDescriptor(source).holdsSecret?.(source))
  );
}

function redactSink(spec: SinkSpec): SinkSpec {
  return isGroup(spec) ? { ...spec, parts: spec.parts.map(redactSink) } : (sinkDescriptor(spec).redact?.(spec) ?? spec);
}

/** The plan with its sources and sinks as messages show them. */
export function withoutSecrets(plan: Plan): Plan {
  const nodes = plan.nodes.map((node) => {
    if (node.kind === "output" && node.sink) return { ...node, sink: redactSink(node.sink) };
    return node.kind === "scan"
      ? { ...node, source: sourceDescriptor(node.source).redact?.(node.source) ?? node.source }
      : node;
  });
  return { ...plan, nodes };
}
