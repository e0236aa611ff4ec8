import type { SimpleKind } from "../../../runtime/core/values/type.js";
import { INFO, PRIORITIES } from "../../../runtime/formats/events/flume-event.js";
import { code } from "../../codegen/code.js";
import { required } from "../../types/type.js";
import type { FunctionDefinition, Implementation } from "../implementation.js";

function property(name: string, kind: SimpleKind, help: string, implementation: Implementation): FunctionDefinition {
  return { name, help, signature: { parameters: [], result: required(kind) }, implement: () => implementation };
}

export const EVENT_FUNCTIONS: readonly FunctionDefinition[] = [
  property("event_timestamp", "TIMESTAMP", "The event's time", {
    readsTime: true,
    emit: (_, site) => site.timestamp(),
  }),
  property(
    "current_timestamp",
    "TIMESTAMP",
    "The clock when the flow took the event in; for a file, when the flow started",
    {
      readsClock: true,
      emit: (_, site) => site.clock(),
    },
  ),
  property("host", "STRING", "The host that the event came from; `localhost` for a file", {
    withoutEvent: "localhost",
    emit: () => code`events.host()`,
  }),
  property("priority", "STRING", "FATAL, ERROR, WARN, INFO, DEBUG or TRACE; INFO for a file", {
    withoutEvent: PRIORITIES[INFO],
    emit: () => code`events.priority()`,
  }),
  property("priority_level", "INT", "The priority as a number, from 0 for FATAL to 5 for TRACE", {
    withoutEvent: INFO,
    emit: () => code`events.priorityLevel()`,
  }),
];
