// The entry point of a flow that the shell or the server runs.
import { runHosted } from "../runtime/hosted/run.js";
import { tuneProcess } from "../runtime/process/tuning.js";
import definition from "./query.js";

tuneProcess();
runHosted(definition);
