// What a plan may hold that others should not see.

import { shownCommand } from "../../runtime/connectors/exec/spec.js";
import { leavesOf, shownUrl } from "../../runtime/connectors/sink-spec.js";
import type { Plan } from "./plan.js";

/** Whether a sink's web address has a part that messages hide. */
export function holdsSecret({ nodes }: Plan): boolean {
  const sinks = nodes.flatMap((node) => (node.kind === "output" && node.sink ? leavesOf(node.sink) : []));
  return sinks.some((sink) => "url" in sink && new URL(sink.url).href !== `${shownUrl(sink.url)}/`);
}

/** A replacer for JSON.stringify, which shows web addresses and commands as messages do. */
export function withoutSecrets(key: string, value: unknown): unknown {
  if (typeof value !== "string") return value;
  return key === "url" ? shownUrl(value) : key === "command" ? shownCommand(value) : value;
}
