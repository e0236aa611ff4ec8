// A job has no command line, so what a flow is told when it starts is settled when the job is compiled.

import { createHash } from "node:crypto";
import type { SourceSpec, SourceSpecOf } from "../../../runtime/connectors/source-spec.js";
import { sinksOf, sourcesOf } from "../../../runtime/engine/wiring.js";
import type { OutputFormat } from "../../../runtime/formats/registry.js";
import { parseInputs, parseOutputs } from "../../../runtime/node/assignments.js";
import { renumber } from "../../ir/graph.js";
import type { OutputNode, Plan, PlanNode, ScanNode } from "../../ir/plan.js";
import { pruneColumns } from "../../optimize/prune-columns.js";

export const DEFAULT_BROKERS = "localhost:9092";

/** As a flow's `--input`, `--output` and `--format` take them. */
export interface Routes {
  readonly inputs?: readonly string[];
  readonly outputs?: readonly string[];
  readonly format?: OutputFormat;
}

/** The topic by which a job gets the events that Flume would have sent to a flow. */
export interface FlumeTopic {
  readonly stream: string;
  readonly sender: SourceSpecOf<"node" | "collector">;
  readonly topic: SourceSpecOf<"kafka">;
  /** No `--input` names it. */
  readonly isAssumed: boolean;
}

export interface RoutedPlan {
  /** Each of its outputs has a sink. */
  readonly plan: Plan;
  readonly flumeTopics: readonly FlumeTopic[];
}

export function route(plan: Plan, { inputs = [], outputs = [], format }: Routes): RoutedPlan {
  const scans = plan.nodes.filter((node) => node.kind === "scan");
  const ends = plan.nodes.filter((node) => node.kind === "output");
  const sources = sourcesOf(scans, parseInputs(inputs, scans));
  const sinks = sinksOf(ends, { outputs: parseOutputs(outputs, ends), format });
  const topics = scans.map((scan, index) => flumeTopicOf(scan, sources[index] as SourceSpec));

  function routed(node: PlanNode): PlanNode[] {
    if (node.kind === "scan") {
      const index = scans.indexOf(node);
      return [{ ...node, source: topics[index]?.topic ?? (sources[index] as SourceSpec) }];
    }
    const sink = sinks[ends.indexOf(node as OutputNode)];
    return node.kind !== "output" ? [node] : sink === undefined ? [] : [{ ...node, sink }];
  }
  return {
    plan: pruneColumns(renumber({ ...plan, nodes: plan.nodes.flatMap(routed) })),
    flumeTopics: topics.filter((topic) => topic !== undefined),
  };
}

function isFlume(source: SourceSpec): source is FlumeTopic["sender"] {
  return source.kind === "node" || source.kind === "collector";
}

/** Where a name must change to be a topic's, a hash keeps it apart from others. */
function topicWord(node: string): string {
  const word = node.replace(/[^\w.-]/g, "_").slice(0, 200);
  return word === node ? node : `${word}.${createHash("sha256").update(node).digest("hex").slice(0, 8)}`;
}

function flumeTopicOf({ stream, source: declared, format }: ScanNode, source: SourceSpec): FlumeTopic | undefined {
  const sender = [source, declared].find(isFlume);
  if (sender === undefined || !(isFlume(source) || source.kind === "kafka")) return undefined;
  const name = `rtsql.${sender.kind === "node" ? topicWord(sender.name) : `port.${sender.port}`}`;
  const assumed = { kind: "kafka", brokers: DEFAULT_BROKERS, topic: name, tls: false, fromEnd: false } as const;
  const topic: SourceSpecOf<"kafka"> = source.kind === "kafka" ? source : assumed;
  // The envelope brings the headers along, but Flink cannot read a record that is inside it.
  const envelope = topic.envelope ?? format.name !== "avro";
  return { stream, sender, topic: { ...topic, envelope }, isAssumed: topic === assumed };
}
