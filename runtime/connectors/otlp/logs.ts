// OpenTelemetry's logs as either encoding gives them, and the JSON object that each becomes.

import { MAX_FRAME_ITEMS } from "../../core/limits.js";
import type { Bytes } from "../../core/values/binary.js";
import { showBytes } from "../../core/values/binary.js";
import { INFO, PRIORITIES } from "../../formats/events/flume-event.js";
import { textOf } from "../../formats/json/parts.js";
import type { RecordSender, RecordTime, ShippedRecord } from "../common/receiving/records.js";
import { jsonString, jsonTime, MAX_RECORD_DEPTH, type Records } from "../common/receiving/records.js";

/** An attribute's key, and its value as JSON. */
export type Member = readonly [key: Bytes, json: Bytes];

export interface Scope {
  name: Bytes;
  version: Bytes;
  readonly attributes: Member[];
}

export interface LogRecord {
  time: RecordTime | undefined;
  observedTime: RecordTime | undefined;
  severityNumber: number;
  severityText: Bytes;
  /** As JSON. */
  body: Bytes;
  readonly attributes: Member[];
  /** In hexadecimal; empty if there is none. */
  traceId: string;
  spanId: string;
  eventName: Bytes;
}

/** One way of writing the requests and the answers. */
export interface Encoding {
  readonly type: string;
  /** Adds a request's logs to `records`. `host` is the sender's address. */
  read(bytes: Buffer, records: Records, host: string): void;
  /** An ExportLogsServiceResponse, which is a partial success if `rejected` is not 0. */
  response(rejected: number, message: string): Buffer | string;
  /** A google.rpc.Status. */
  status(code: number, message: string): Buffer | string;
}

/** Each value of a request becomes an object, so bytes alone would not bound memory. */
export const MAX_VALUES = 2 * MAX_FRAME_ITEMS;

/** Each stands for four numbers, from 1. */
export const SEVERITIES = ["TRACE", "DEBUG", "INFO", "WARN", "ERROR", "FATAL"];
const OTHER_SEVERITIES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    DEBUG: "FINE",
    INFO: "INFORMATION NOTICE",
    WARN: "WARNING",
    ERROR: "ERR SEVERE",
    FATAL: "CRIT CRITICAL ALERT EMERG EMERGENCY PANIC",
  }).flatMap(([severity, names]) => names.split(" ").map((name) => [name, severity])),
);

/** Nanoseconds since 1970, of which 0 stands for no time. */
export function recordTime(nanos: bigint): RecordTime | undefined {
  return nanos === 0n ? undefined : { seconds: Number(nanos / 1_000_000_000n), nanos: Number(nanos % 1_000_000_000n) };
}

export function checkDepth(depth: number): void {
  if (depth > MAX_RECORD_DEPTH) throw new Error(`a value nests over ${MAX_RECORD_DEPTH} deep`);
}

/** The members of a JSON object, each with a comma after it. */
function listed(members: readonly Member[]): Bytes {
  let text = "";
  for (const [key, json] of members) text += `${jsonString(key)}:${json},`;
  return text;
}

export function jsonObject(members: readonly Member[]): Bytes {
  return `{${listed(members).slice(0, -1)}}`;
}

/** Libraries spell their levels in many ways, so the number decides if there is one. */
function severityOf({ severityNumber, severityText }: LogRecord): Bytes {
  const word = severityText.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
  return SEVERITIES[(severityNumber - 1) >> 2] ?? OTHER_SEVERITIES.get(word) ?? word;
}

const textOrNull = (text: Bytes): Bytes => (text === "" ? "null" : jsonString(text));
/** An id of only zeros is how some senders say that there is none. */
const idOrNull = (id: string): Bytes => (/^0*$/.test(id) ? "null" : `"${id}"`);

/** What the records of one resource share. It is made once, however many scopes there are. */
export class Resource implements RecordSender {
  readonly attributes = [];
  readonly host: string;
  readonly members: Bytes;

  constructor(attributes: readonly Member[], peerHost: string) {
    const name = attributes.findLast(([key, json]) => key === "host.name" && json.startsWith('"'))?.[1];
    this.host = showBytes((name && textOf(name)) || peerHost);
    this.members = listed(attributes);
  }
}

/**
 * Gives the function that makes the JSON of each record of a scope. Of two members with one key the later counts, so a
 * record's attributes follow its resource's, and its own fields come last unless they are NULL.
 */
export function recordWriter(resource: Resource, scope: Scope): (record: LogRecord) => ShippedRecord {
  const scoped = listed(scope.attributes);
  const named = `"name":${textOrNull(scope.name)},"version":${textOrNull(scope.version)}`;
  const shared = `"scope":{${scoped}${named}},"resource":{${resource.members.slice(0, -1)}},${resource.members}${scoped}`;
  return (record) => {
    const time = record.time ?? record.observedTime;
    const severity = severityOf(record);
    const own = listed(record.attributes);
    let [absent, present] = ["", ""];
    function add(key: string, json: Bytes): void {
      if (json === "null") absent += `"${key}":null,`;
      else present += `,"${key}":${json}`;
    }
    add("time", jsonTime(time));
    add("observed_time", jsonTime(record.observedTime));
    add("severity", textOrNull(severity));
    add("severity_text", textOrNull(record.severityText));
    add("severity_number", String(record.severityNumber || null));
    add("trace_id", idOrNull(record.traceId));
    add("span_id", idOrNull(record.spanId));
    add("event_name", textOrNull(record.eventName));
    add("body", record.body);
    const priority = PRIORITIES.indexOf(severity);
    const json = `{${absent}${shared}${own}"attributes":{${own.slice(0, -1)}}${present}}`;
    return { json, time, sender: resource, priority: priority < 0 ? INFO : priority };
  };
}
