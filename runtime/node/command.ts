// A flow as a command: arguments in, messages and an exit code out.

import { StateDamage, StateMismatch } from "../api/state-errors.js";
import { explain } from "../api/steps.js";
import { ReaderGone } from "../connectors/file/destination.js";
import { sinkListens } from "../connectors/sink-spec.js";
import { isListener } from "../connectors/source-spec.js";
import { causeOf, UsageError } from "../core/errors.js";
import { hideAddresses } from "../core/secrets.js";
import type { FlowDefinition } from "../engine/definition.js";
import type { Dashboard, Host } from "../engine/host.js";
import type { FlowOptions } from "../engine/options.js";
import { runFlow } from "../engine/run.js";
import { stepsInUse } from "../engine/steps-in-use.js";
import { sinksOf, sourcesOf } from "../engine/wiring.js";
import { flowHelp } from "./help.js";
import type { HttpAddress } from "./options.js";
import { parseCommandLine } from "./options.js";
import { processUsage } from "./resources.js";

/** Resolves to the exit code. */
export async function runCommand(definition: FlowDefinition, args: readonly string[], host: Host): Promise<number> {
  const print = (lines: readonly string[]): Promise<void> => host.stdout.write(`${lines.join("\n")}\n`);
  let stateFolder = "";
  try {
    const { action, options, http } = parseCommandLine(args, definition);
    stateFolder = options.state ?? "";
    if (action === "help") await print(flowHelp(definition));
    else if (action === "explain") await print(explainWith(definition, options));
    else {
      if (http === undefined) checkPortOptions(definition, options);
      await runFlow(definition, options, http ? { ...host, dashboard: liveView(http, options) } : host);
    }
    return 0;
  } catch (error) {
    if (error instanceof ReaderGone) return 0;
    const plain = error instanceof UsageError ? `${hideAddresses(error.message)} (see --help)` : causeOf(error);
    for (const line of explainRefusal(error, stateFolder) ?? [`error: ${plain}`]) host.log(line);
    return error instanceof UsageError ? 2 : 1;
  }
}

function explainWith(definition: FlowDefinition, options: FlowOptions): string[] {
  const { inputs, outputs } = definition;
  return explain(stepsInUse(definition, sourcesOf(inputs, options.inputs), sinksOf(outputs, options)));
}

/** An option that guards ports, in a flow that has none, would give a false sense of safety. */
function checkPortOptions({ inputs, outputs }: FlowDefinition, options: FlowOptions): void {
  const { allow, tls } = options;
  if ((allow.length === 0 && tls === undefined) || sourcesOf(inputs, options.inputs).some(isListener)) return;
  if (sinksOf(outputs, options).some((sink) => sink && sinkListens(sink))) return;
  throw new UsageError(
    `${tls ? "--tls-cert" : "--allow"} is for the ports that a flow listens on, and this one has none`,
  );
}

function liveView(address: HttpAddress, options: FlowOptions): Dashboard {
  return {
    usage: processUsage,
    async open(monitor, run) {
      const view = await (await import("./live-view/serve.js")).serveLiveView(address, options, monitor);
      run.defer(view.close);
      return view.notices;
    },
  };
}

/** The lines that say why a state folder is refused. Undefined for any other error. */
function explainRefusal(error: unknown, folder: string): string[] | undefined {
  const afresh = `to start afresh, remove the folder ${folder} or give --state another. Nothing has been changed.`;
  if (error instanceof StateMismatch) {
    const details = error.details.map((line) => `  ${line}`);
    return [`error: the state in ${folder} does not fit: ${error.message}`, ...details, `${error.hint}; or ${afresh}`];
  }
  if (!(error instanceof StateDamage)) return undefined;
  return [`error: the state in ${folder} is damaged: ${error.message}`, `Restore it from a copy; or ${afresh}`];
}
