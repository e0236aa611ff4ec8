import { UsageError } from "../errors.js";
import { type Destination, NOWHERE, type OutputFile, openOutputFile } from "../output/destination.js";
import { loadWriter } from "../output/formats.js";
import type { OutputDefinition, RowWriter } from "../output/row-writer.js";
import type { SinkSpec } from "../output/sink-spec.js";
import type { Host } from "./host.js";
import type { FlowOptions } from "./options.js";
import { fileKey } from "./wiring.js";

export interface Output {
  readonly name: string;
  readonly writer: RowWriter;
  readonly destination: Destination;
}

export async function openOutputs(
  definitions: readonly OutputDefinition[],
  sinks: readonly SinkSpec[],
  { format, rejects }: FlowOptions,
  { stdout, stop }: Host,
): Promise<{ outputs: Output[]; rejects: Destination }> {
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
  const files: OutputFile[] = [];
  async function open(path: string): Promise<Destination> {
    files.push(await openOutputFile(path, stop));
    return files.at(-1) as OutputFile;
  }
  const outputs: Output[] = [];
  for (const [index, definition] of definitions.entries()) {
    const key = keys[index] as string;
    const destination = destinations.get(key) ?? (await open((sinks[index] as { path: string }).path));
    destinations.set(key, destination);
    const createWriter = await loadWriter(format ?? (destination.terminal ? "table" : "text"));
    outputs.push({ name: definition.name, writer: createWriter(definition, isShared(key)), destination });
  }
  const opened = { outputs, rejects: rejects === undefined ? NOWHERE : await open(rejects) };
  for (const file of files) file.empty();
  return opened;
}
