// The plan, with the sources and sinks that the options have chosen.

import type { StepDefinition } from "../api/steps.js";
import { describeSink, leavesOf, type SinkSpec } from "../connectors/sink-spec.js";
import { describeSource, type SourceSpec } from "../connectors/source-spec.js";
import type { FlowDefinition, FlowOutput, InputDefinition } from "./definition.js";

/** The steps, with these sources and sinks in place of the script's. There is one for each input and each output. */
export function stepsInUse(
  { steps, inputs, outputs }: FlowDefinition,
  sources: readonly SourceSpec[],
  sinks: readonly (SinkSpec | undefined)[],
): StepDefinition[] {
  let [input, output] = [0, 0];
  return steps.map((step) => {
    const [title = "", ...details] = step.lines;
    if (step.kind === "scan") {
      const [written, used] = [(inputs[input] as InputDefinition).source, sources[input++] as SourceSpec];
      const inUse = title.replace(` from ${describeSource(written)} as `, () => ` from ${describeSource(used)} as `);
      return { ...step, lines: [inUse, ...details] };
    }
    if (step.kind !== "output") return step;
    const [written, used] = [outputs[output] as FlowOutput, sinks[output++]];
    const isDefault = used?.kind === "console" && written.sink === undefined && !written.onRequest;
    return used === undefined || isDefault ? step : { ...step, lines: [title, describeRoute(used)] };
  });
}

function describeRoute(sink: SinkSpec): string {
  const [format, ...others] = new Set(leavesOf(sink).map((leaf) => leaf.format));
  return `to ${describeSink(sink)}${format === undefined || others.length > 0 ? "" : ` as ${format}`}`;
}
