// OTLP in JSON, which is Protocol Buffers' mapping with ids in hexadecimal.

import { causeOf } from "../../core/errors.js";
import type { Bytes } from "../../core/values/binary.js";
import { encodeUtf8 } from "../../core/values/binary.js";
import { syntaxProblem } from "../../formats/json/parts.js";
import { COMMA, OPEN_ARRAY, OPEN_OBJECT, passDocument, passString, QUOTE } from "../../formats/json/scan.js";
import { BadCall, tooLarge } from "../common/receiving/errors.js";
import type { RecordTime } from "../common/receiving/records.js";
import { jsonNumber, jsonString, type Records } from "../common/receiving/records.js";
import type { Encoding, LogRecord, Member, Scope } from "./logs.js";
import { checkDepth, jsonObject, MAX_VALUES, Resource, recordTime, recordWriter, SEVERITIES } from "./logs.js";

type Message = Readonly<Record<string, unknown>>;

/** Integers of more digits may not survive `JSON.parse`. */
const SAFE_DIGITS = 15;
const SEVERITY_NAME = /^SEVERITY_NUMBER_(?:UNSPECIFIED|([A-Z]+)([2-4])?)$/;

const isDigit = (byte: number | undefined): boolean => byte !== undefined && byte >= 48 && byte <= 57;
/** A digit, a sign, a point or an exponent's letter. */
const isInNumber = (byte: number | undefined): boolean =>
  isDigit(byte) || [43, 45, 46, 69, 101].includes(byte as number);

/** `JSON.parse`, with long integers as strings, which the mapping allows for each of them. */
function parse(bytes: Buffer): unknown {
  const stop = passDocument(bytes, 0, bytes.length);
  if (stop < 0) throw new BadCall(syntaxProblem(bytes.toString("latin1"), ~stop));
  let [text, copied, values] = ["", 0, 0];
  for (let at = 0; at < bytes.length; ) {
    const [start, byte] = [at, bytes[at++]];
    if (byte === QUOTE) at = passString(bytes, start, bytes.length);
    else if (byte === COMMA || byte === OPEN_OBJECT || byte === OPEN_ARRAY) values++;
    else if (byte === 45 || isDigit(byte)) {
      while (isInNumber(bytes[at])) at++;
      if (at - start <= SAFE_DIGITS) continue;
      text += `${bytes.toString("utf8", copied, start)}"${bytes.toString("latin1", start, at)}"`;
      copied = at;
    }
    if (values > MAX_VALUES) throw tooLarge(`it holds over ${MAX_VALUES} values`);
  }
  return JSON.parse(text + bytes.toString("utf8", copied));
}

function misfit(name: string, expected: string): never {
  throw new Error(`${name} is not ${expected}`);
}

function messageOf(value: unknown, name: string): Message {
  return typeof (value ?? {}) === "object" && !Array.isArray(value)
    ? ((value ?? {}) as Message)
    : misfit(name, "an object");
}

const snakeNames = new Map<string, string>();

/** The specification has `traceId`, and Protocol Buffers' own parsers also take `trace_id`. */
function fieldOf(message: Message, name: string): unknown {
  if (!snakeNames.has(name))
    snakeNames.set(
      name,
      name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
    );
  return message[name] ?? message[snakeNames.get(name) as string] ?? undefined;
}

function listOf(message: Message, name: string): readonly unknown[] {
  const list = fieldOf(message, name) ?? [];
  return Array.isArray(list) ? list : misfit(name, "an array");
}

function stringOf(message: Message, name: string): Bytes {
  const text = fieldOf(message, name) ?? "";
  return typeof text === "string" ? encodeUtf8(text) : misfit(name, "a string");
}

function integerOf(message: Message, name: string): bigint {
  const text = String(fieldOf(message, name) ?? 0);
  if (/^-?\d{1,20}$/.test(text)) return BigInt(text);
  // A sender that has only doubles writes nanoseconds as 1.7e+18.
  const number = /^-?\d/.test(text) ? Number(text) : Number.NaN;
  return Number.isInteger(number) && Math.abs(number) < 2 ** 64 ? BigInt(number) : misfit(name, "an integer");
}

function timeOf(message: Message, name: string): RecordTime | undefined {
  const nanos = integerOf(message, name);
  return nanos < 0n ? misfit(name, "a time since 1970") : recordTime(nanos);
}

/** Some senders keep to the mapping for bytes, which is base64. */
function idOf(message: Message, name: string): string {
  const text = stringOf(message, name);
  if (/^[\da-f]*$/i.test(text)) return text.toLowerCase();
  return /^[\w+/-]+={1,2}$/.test(text) ? Buffer.from(text, "base64").toString("hex") : misfit(name, "hexadecimal");
}

function severityNumberOf(record: Message): number {
  const [name, word, step = 1] = SEVERITY_NAME.exec(String(fieldOf(record, "severityNumber"))) ?? [];
  if (name === undefined) return Number(integerOf(record, "severityNumber"));
  return SEVERITIES.includes(word as string) ? 4 * SEVERITIES.indexOf(word as string) + Number(step) : 0;
}

function membersOf(owner: unknown, name: string, depth: number): Member[] {
  return listOf(messageOf(owner, `the owner of ${name}`), name).map((item) => {
    const pair = messageOf(item, `an item of ${name}`);
    return [stringOf(pair, "key"), jsonOf(pair.value, depth)];
  });
}

function jsonOf(given: unknown, depth: number): Bytes {
  checkDepth(depth);
  const value = messageOf(given, 'a value, such as {"stringValue": "text"},');
  const has = (name: string): boolean => fieldOf(value, name) !== undefined;
  if (has("stringValue")) return jsonString(stringOf(value, "stringValue"));
  if (has("intValue")) return String(integerOf(value, "intValue"));
  if (has("boolValue")) {
    const text = String(fieldOf(value, "boolValue"));
    return text === "true" || text === "false" ? text : misfit("boolValue", "true or false");
  }
  if (has("doubleValue")) {
    const text = String(fieldOf(value, "doubleValue"));
    return text === "NaN" || !Number.isNaN(Number(text || "none"))
      ? jsonNumber(Number(text))
      : misfit("doubleValue", "a number");
  }
  if (has("bytesValue")) return jsonString(stringOf(value, "bytesValue"));
  if (has("kvlistValue")) return jsonObject(membersOf(fieldOf(value, "kvlistValue"), "values", depth + 1));
  if (!has("arrayValue")) return "null";
  const items = listOf(messageOf(fieldOf(value, "arrayValue"), "arrayValue"), "values");
  return `[${items.map((item) => jsonOf(item, depth + 1))}]`;
}

function recordOf(record: Message): LogRecord {
  return {
    time: timeOf(record, "timeUnixNano"),
    observedTime: timeOf(record, "observedTimeUnixNano"),
    severityNumber: severityNumberOf(record),
    severityText: stringOf(record, "severityText"),
    body: jsonOf(record.body, 0),
    attributes: membersOf(record, "attributes", 0),
    traceId: idOf(record, "traceId"),
    spanId: idOf(record, "spanId"),
    eventName: stringOf(record, "eventName"),
  };
}

function scopeOf(scope: Message): Scope {
  return {
    name: stringOf(scope, "name"),
    version: stringOf(scope, "version"),
    attributes: membersOf(scope, "attributes", 0),
  };
}

function messagesOf(message: Message, name: string): Message[] {
  return listOf(message, name).map((item) => messageOf(item, `an item of ${name}`));
}

function addLogs(request: Message, records: Records, host: string): void {
  // Unknown fields are to be ignored, but a request with nothing else was surely meant for another port.
  if (Object.keys(request).length > 0 && !("resourceLogs" in request || "resource_logs" in request))
    throw new Error("it has no resourceLogs");
  for (const resourceLogs of messagesOf(request, "resourceLogs")) {
    const resource = new Resource(membersOf(resourceLogs.resource, "attributes", 0), host);
    for (const scopeLogs of messagesOf(resourceLogs, "scopeLogs")) {
      const write = recordWriter(resource, scopeOf(messageOf(scopeLogs.scope, "scope")));
      for (const record of listOf(scopeLogs, "logRecords")) {
        try {
          records.add(write(recordOf(messageOf(record, "an item of logRecords"))));
        } catch (error) {
          records.skip(error);
        }
      }
    }
  }
}

export const JSON_ENCODING: Encoding = {
  type: "application/json",
  read(bytes, records, host): void {
    try {
      const text = bytes.subarray(bytes.toString("hex", 0, 3) === "efbbbf" ? 3 : 0);
      if (text.length > 0) addLogs(messageOf(parse(text), "it"), records, host);
    } catch (error) {
      throw error instanceof BadCall ? error : new BadCall(`it is not OTLP's logs in JSON: ${causeOf(error)}`);
    }
  },
  response: (rejected, errorMessage) =>
    JSON.stringify(rejected === 0 ? {} : { partialSuccess: { rejectedLogRecords: String(rejected), errorMessage } }),
  status: (code, message) => JSON.stringify({ code, message }),
};
