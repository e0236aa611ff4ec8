// The entry point of a flow.js that has EMIT CHANGES or an alert. No other carries the code that shows a table.
import type { FlowDefinition } from "../runtime/engine/definition.js";
import { withTables } from "../runtime/node/tables/terminal.js";
import { start as startPlain } from "./main.js";

export function start(definition: FlowDefinition, program: unknown, isThread?: boolean): void {
  startPlain(isThread ? definition : withTables(definition), program, isThread);
}
