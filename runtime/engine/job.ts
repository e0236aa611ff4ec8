import type { RunContext } from "../api/run-context.js";
import type { FlowDefinition } from "./definition.js";
import type { Host } from "./host.js";
import type { FlowOptions } from "./options.js";
import type { Wiring } from "./wiring.js";
/** One run of a flow, as it is known before anything is opened. */
export interface Job {
  readonly definition: FlowDefinition;
  /** The script's settings are among these. */
  readonly options: FlowOptions;
  readonly wiring: Wiring;
  readonly host: Host;
  readonly run: RunContext;
}
