import { describeSink } from "../connectors/sink-spec.js";
import { describeSource } from "../connectors/source-spec.js";
import { printableLine } from "../core/printable.js";
import { formatType } from "../core/values/type.js";
import type { FlowDefinition, FlowOutput } from "../engine/definition.js";
import { FLOW_OPTIONS } from "./options.js";

function optionsHelp(): string[] {
  return Object.entries(FLOW_OPTIONS).map(([name, { value, help }]) => `  ${`--${name} ${value}`.padEnd(24)}${help}`);
}

function outputLine({ name, columns, sink, onRequest }: FlowOutput): string {
  const route = sink !== undefined ? ` to ${describeSink(sink)}` : onRequest ? " if --output names it" : "";
  return `  ${name} (${columns.map((column) => `${column.name} ${formatType(column.type)}`).join(", ")})${route}`;
}

export function flowHelp({ inputs, outputs }: FlowDefinition): string[] {
  return [
    "Usage: node flow.js [options]",
    "",
    "Reads:",
    ...inputs.map(({ stream, source }) => `  ${stream} from ${describeSource(source)}`),
    "Writes:",
    ...outputs.map(outputLine),
    "",
    "Options:",
    ...optionsHelp(),
  ].map(printableLine);
}
