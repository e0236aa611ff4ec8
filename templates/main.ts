// The entry point of every flow.js.

import { processHost } from "../runtime/engine/host.js";
import { runFlow } from "../runtime/engine/run.js";
import type { FlowDefinition } from "../runtime/index.js";
import { tuneProcess } from "../runtime/node/tuning.js";

export function start(definition: FlowDefinition): void {
  tuneProcess();
  const host = processHost();
  runFlow(definition, host).then(host.exit);
}
