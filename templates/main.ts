// The entry point of every flow.js.

import type { FlowDefinition } from "../runtime/engine/definition.js";
import { runCommand } from "../runtime/node/command.js";
import { exitProcess } from "../runtime/node/exit.js";
import { processHost } from "../runtime/node/process-host.js";
import { tuneProcess } from "../runtime/node/tuning.js";

/** `program` is the function that holds the whole flow, and `isThread` what a further thread gives it. */
export function start(definition: FlowDefinition, program: unknown, isThread?: boolean): void {
  if (isThread) {
    const { workerData } = process.getBuiltinModule("node:worker_threads");
    void import("../runtime/engine/threads/worker.js")
      .then(({ serve }) => serve(definition, workerData))
      .finally(() => exitProcess(0));
    return;
  }
  tuneProcess();
  const host = { ...processHost(), threadProgram: () => `(${program})(process.getBuiltinModule, true)` };
  runCommand(definition, process.argv.slice(2), host).then(host.exit);
}
