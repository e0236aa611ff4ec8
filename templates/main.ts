// The entry point of every flow.js.

import type { FlowDefinition } from "../runtime/engine/definition.js";
import { runCommand } from "../runtime/node/command.js";
import { processHost } from "../runtime/node/process-host.js";
import { tuneProcess } from "../runtime/node/tuning.js";

export function start(definition: FlowDefinition): void {
  tuneProcess();
  const host = processHost();
  runCommand(definition, process.argv.slice(2), host).then(host.exit);
}
