// The entry point of every flow.js.
import { processHost } from "../runtime/process/host.js";
import { runFlow } from "../runtime/process/run.js";
import { tuneProcess } from "../runtime/process/tuning.js";
import definition from "./query.js";

tuneProcess();
const host = processHost();
runFlow(definition, host).then(host.exit);
