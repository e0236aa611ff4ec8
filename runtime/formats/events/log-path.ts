// Which file an event that came whole was read from, by whatever shipped it.

import type { Bytes } from "../../core/values/binary.js";
import type { FlumeEvent } from "./flume-event.js";
import { findAttribute } from "./flume-event.js";

/** The names under which OpenTelemetry, Flume, Fluent Bit and Fluentd give a file's path, or a tag that is made of it. */
const PATH_ATTRIBUTES = ["log.file.path", "file", "path", "log.file.name", "basename", "tailSrcFile", "tag"];

export function shippedPathOf(event: FlumeEvent | undefined): Bytes | undefined {
  for (const name of event === undefined ? [] : PATH_ATTRIBUTES) {
    const path = findAttribute((event as FlumeEvent).attributes, name);
    if (path !== null) return path;
  }
  return undefined;
}

/** The same for all the events of one log. */
export function writerOf(event: FlumeEvent | undefined): string {
  return `${event?.host} ${shippedPathOf(event)}`;
}
