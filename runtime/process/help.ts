import { printableLine } from "../printable.js";
import { describeSource } from "../sources/spec.js";
import { formatType } from "../values/type.js";
import type { FlowDefinition } from "./definition.js";
import { FLOW_OPTIONS } from "./options.js";

function optionsHelp(): string[] {
  return Object.entries(FLOW_OPTIONS).map(([name, { value, help }]) => `  ${`--${name} ${value}`.padEnd(24)}${help}`);
}

export function flowHelp({ inputs, outputs }: FlowDefinition): string[] {
  return [
    "Usage: node flow.js [options]",
    "",
    "Reads:",
    ...inputs.map(({ stream, source }) => `  ${stream} from ${describeSource(source)}`),
    "Writes:",
    ...outputs.map(
      ({ name, columns }) =>
        `  ${name} (${columns.map((column) => `${column.name} ${formatType(column.type)}`).join(", ")})`,
    ),
    "",
    "Options:",
    ...optionsHelp(),
  ].map(printableLine);
}
