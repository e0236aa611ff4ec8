// The entry point of every flow.js.
import type { FlowDefinition } from "../runtime/index.js";
import { processHost } from "../runtime/process/host.js";
import { runFlow } from "../runtime/process/run.js";
import { tuneProcess } from "../runtime/process/tuning.js";

export function start(definition: FlowDefinition): void {
  tuneProcess();
  const host = processHost();
  runFlow(definition, host).then(host.exit);
}
