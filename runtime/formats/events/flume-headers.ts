// Flume 1.x events have only headers. By convention, some of them are the event's time, host and priority.

import { type Bytes, showBytes } from "../../core/values/binary.js";
import { isValidMillis } from "../../core/values/timestamp.js";
import { type Attribute, type FlumeEvent, findAttribute, INFO, PRIORITIES } from "./flume-event.js";

const LOG4J = "flume.client.log4j.";
export const LOG4J_TIMESTAMP: string = `${LOG4J}timestamp`;
export const LOG4J_ADDRESS: string = `${LOG4J}address`;
export const LOG4J_LEVEL: string = `${LOG4J}log.level`;
/** The least Log4j level of each priority but TRACE. */
export const LOG4J_LEVELS: readonly number[] = [50_000, 40_000, 30_000, 20_000, 10_000];
/** Syslog's emergency, alert, critical, error, warning, notice, informational and debug. */
export const SYSLOG_PRIORITIES: readonly number[] = [0, 0, 0, 1, 2, 3, 3, 4];

export function eventFromHeaders(attributes: readonly Attribute[], body: Bytes, peerHost: string): FlumeEvent {
  const time = findAttribute(attributes, "timestamp") ?? findAttribute(attributes, LOG4J_TIMESTAMP);
  const host = findAttribute(attributes, "host") ?? findAttribute(attributes, LOG4J_ADDRESS);
  return {
    body,
    timestamp: time === null ? null : readMillis(time),
    nanos: 0,
    priority: priorityOf(attributes),
    host: host === null ? peerHost : showBytes(host),
    attributes,
  };
}

function readMillis(header: Bytes): number | string {
  const millis = /^-?\d+$/.test(header) ? Number(header) : Number.NaN;
  return isValidMillis(millis) ? millis : showBytes(header);
}

function priorityOf(attributes: readonly Attribute[]): number {
  const pri = findAttribute(attributes, "pri")?.toUpperCase();
  if (pri !== undefined && PRIORITIES.includes(pri)) return PRIORITIES.indexOf(pri);
  if (pri !== undefined && /^[0-5]$/.test(pri)) return Number(pri);

  const severity = findAttribute(attributes, "Severity");
  if (severity !== null && /^[0-7]$/.test(severity)) return SYSLOG_PRIORITIES[Number(severity)] as number;

  const level = findAttribute(attributes, LOG4J_LEVEL);
  if (level !== null && /^\d+$/.test(level)) return LOG4J_LEVELS.filter((least) => Number(level) < least).length;
  return INFO;
}
