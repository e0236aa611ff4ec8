import {
  defaultFormatOf,
  isLocal,
  type LeafSinkSpec,
  leavesOf,
  type SinkSpec,
} from "../../../../runtime/connectors/sink-spec.js";
import { formatOfPath, type OutputFormat } from "../../../../runtime/formats/registry.js";
import type { OutputNode } from "../../../ir/plan.js";

/** `table` stands for Flink's own way of printing rows. */
export function formatOf(sink: LeafSinkSpec): OutputFormat {
  if (sink.kind === "file") return sink.format ?? formatOfPath(sink.path) ?? "text";
  return sink.format ?? (isLocal(sink) ? "table" : defaultFormatOf(sink));
}

export function writesTime({ sink }: OutputNode): boolean {
  const hasTime = (leaf: LeafSinkSpec): boolean => leaf.kind === "kafka" || ["text", "table"].includes(formatOf(leaf));
  return leavesOf(sink as SinkSpec).some(hasTime);
}
