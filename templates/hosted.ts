// The entry point of a flow that the shell or the server runs.
import { runHosted } from "../runtime/hosted/run.js";
import type { FlowDefinition } from "../runtime/index.js";
import { tuneProcess } from "../runtime/process/tuning.js";

export function start(definition: FlowDefinition): void {
  tuneProcess();
  runHosted(definition);
}
