import { causeOf, UsageError } from "../errors.js";
import { ReaderGone } from "../output/destination.js";
import type { RowWriter } from "../output/row-writer.js";
import { BadValues } from "./bad-values.js";
import type { FlowDefinition } from "./definition.js";
import { Engine } from "./engine.js";
import { flowHelp } from "./help.js";
import type { Host } from "./host.js";
import { type FlowOptions, parseOptions } from "./options.js";
import { openOutputs } from "./outputs.js";
import { type OpenFeed, Pump } from "./pump.js";
import { RateLimit } from "./rate-limit.js";
import { wire } from "./wiring.js";

const NOTICES_AT_FIRST = 50;

/** Runs a flow until its sources end or it is stopped, and resolves to the exit code. */
export async function runFlow(definition: FlowDefinition, host: Host): Promise<number> {
  try {
    const options = parseOptions(host.args, definition.settings);
    if (options.help) await host.stdout.write(`${flowHelp(definition).join("\n")}\n`);
    else if (options.explain) await host.stdout.write(`${definition.explanation.join("\n")}\n`);
    else await execute(definition, options, host);
    return 0;
  } catch (error) {
    if (error instanceof ReaderGone) return 0;
    host.say(`error: ${causeOf(error)}${error instanceof UsageError ? " (see --help)" : ""}`);
    return error instanceof UsageError ? 2 : 1;
  }
}

async function execute(definition: FlowDefinition, options: FlowOptions, host: Host): Promise<void> {
  const { feeds, sinks } = wire(definition, options);
  // Sources first, so that a missing input does not cost the last run's output.
  const opened: OpenFeed[] = [];
  for (const feed of feeds) opened.push({ ...feed, source: await host.openSource(feed.spec, options) });
  const { outputs, rejects } = await openOutputs(definition.outputs, sinks, options, host);
  const badValues = new BadValues(host, options);
  const notices = new RateLimit(NOTICES_AT_FIRST);
  const notice = (message: string): void => {
    const note = notices.admit(host.clock());
    if (note !== undefined) host.say(message + note);
  };
  const program = definition.connect({
    ...badValues.faults,
    settings: options.settings,
    derived: badValues.derived,
    late: (operator) => badValues.late(operator),
    output: (name) => outputs.find((output) => output.name === name)?.writer as RowWriter,
    now: () => engine.now,
    notice,
  });
  const engine: Engine = new Engine(definition.inputs, program, outputs, rejects, badValues, host.clock);

  const listeners = opened.filter(({ source }) => source.address !== undefined);
  for (const { source, inputs } of listeners) {
    const streams = inputs.map((input) => definition.inputs[input]?.stream).join(", ");
    host.say(`listening on ${source.address}${listeners.length > 1 ? ` for ${streams}` : ""}`);
  }
  try {
    await new Pump(engine, program.timeline, host, notice).run(opened);
    await engine.flush(true);
  } finally {
    badValues.summarize();
  }
}
