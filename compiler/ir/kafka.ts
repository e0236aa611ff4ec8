import { leavesOf } from "../../runtime/connectors/sink-spec.js";
import type { Plan } from "./plan.js";

export function usesKafka({ nodes }: Plan): boolean {
  return nodes.some((node) => {
    const specs = node.kind === "scan" ? [node.source] : node.kind === "output" && node.sink ? leavesOf(node.sink) : [];
    return specs.some(({ kind }) => kind === "kafka");
  });
}
