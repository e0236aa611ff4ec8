// The entry point of a flow that the shell or the server runs.

import type { FlowDefinition } from "../runtime/index.js";
import { runHosted } from "../runtime/node/hosted/run.js";
import { tuneProcess } from "../runtime/node/tuning.js";

export function start(definition: FlowDefinition): void {
  tuneProcess();
  runHosted(definition);
}
