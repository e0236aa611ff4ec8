// Which file an event that came whole was read from, by whatever shipped it.

import type { Bytes } from "../../core/values/binary.js";
import type { FlumeEvent } from "./flume-event.js";
import { findAttribute } from "./flume-event.js";

/** The names under which OpenTelemetry, Flume, Fluent Bit and Fluentd give a file's path, or a tag that is made of it. */
const PATH_ATTRIBUTES = ["log.file.path", "file", "path", "log.file.name", "basename", "tailSrcFile", "tag"];

/** Any of them may be something else, such as the path of a request. */
export function shippedPathsOf(event: FlumeEvent | undefined): Bytes[] {
  return event === undefined ? [] : PATH_ATTRIBUTES.flatMap((name) => findAttribute(event.attributes, name) ?? []);
}

/** The same for all the events of one log. */
export function writerOf(event: FlumeEvent | undefined): string {
  return `${event?.host} ${shippedPathsOf(event)}`;
}
