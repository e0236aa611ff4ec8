import { UsageError } from "../errors.js";
import { createFile, type Destination, NOWHERE } from "../output/destination.js";
import { loadWriter, type OutputFormat } from "../output/formats.js";
import type { OutputDefinition, RowWriter } from "../output/row-writer.js";
import type { SinkSpec } from "../output/sink-spec.js";
import { fileKey } from "./wiring.js";

export interface Output {
  readonly name: string;
  readonly writer: RowWriter;
  readonly destination: Destination;
}

export async function openOutputs(
  definitions: readonly OutputDefinition[],
  sinks: readonly SinkSpec[],
  format: OutputFormat | undefined,
  stdout: Destination,
): Promise<Output[]> {
  const keys = sinks.map((sink) => (sink.kind === "file" ? `file ${fileKey(sink.path) ?? sink.path}` : sink.kind));
  const isShared = (key: string): boolean => key !== "null" && keys.indexOf(key) !== keys.lastIndexOf(key);
  if (format === "avro" && keys.some(isShared)) {
    throw new UsageError("an Avro file holds the rows of one query; give each its own with --output STREAM=PATH");
  }
  if (format === "avro" && stdout.terminal && keys.includes("console")) {
    throw new UsageError("Avro is not for a terminal; use --output, or redirect it");
  }

  const destinations = new Map<string, Destination>([
    ["console", stdout],
    ["null", NOWHERE],
  ]);
  const outputs: Output[] = [];
  for (const [index, definition] of definitions.entries()) {
    const key = keys[index] as string;
    const destination = destinations.get(key) ?? createFile((sinks[index] as { path: string }).path);
    destinations.set(key, destination);
    const createWriter = await loadWriter(format ?? (destination.terminal ? "table" : "text"));
    outputs.push({ name: definition.name, writer: createWriter(definition, isShared(key)), destination });
  }
  return outputs;
}
