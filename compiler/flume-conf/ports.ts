import { describeSource } from "../../runtime/connectors/source-spec.js";
import { COLLECTOR_HOST, numberSetting, PORT_MIN, textSetting } from "../../runtime/core/settings.js";
import type { Plan } from "../ir/plan.js";
import type { Tap } from "./index.js";

/** An Avro sink for each collector port of a flow. */
export function portTaps({ nodes, settings }: Plan): Tap[] {
  const given = textSetting(settings, COLLECTOR_HOST);
  const hostname = given === "auto" ? "127.0.0.1" : given;
  const ports = new Map<string, { node: string | undefined; port: number; streams: string[] }>();
  let nextPort = numberSetting(settings, PORT_MIN);
  for (const { stream, source } of nodes.filter((node) => node.kind === "scan")) {
    if (source.kind !== "node" && source.kind !== "collector") continue;
    const key = describeSource(source);
    if (source.kind === "collector" && source.port === 0)
      throw new Error(`${stream} has no fixed port for an agent to send to`);
    const [node, port] =
      source.kind === "node" ? [source.name, ports.get(key)?.port ?? nextPort++] : [undefined, source.port];
    ports.set(key, { node, port, streams: [...(ports.get(key)?.streams ?? []), stream] });
  }
  return Array.from(ports.values(), ({ node, port, streams }) => ({
    node,
    name: `rtsql${port}`,
    title: `A copy of each event for the rtsql stream ${streams.join(", ")}, whose flow must listen on port ${port} of ${hostname}.`,
    receiver: "the flow",
    sink: { type: "avro", hostname, port },
  }));
}
