// Senders for the otlp, forward and http ports, which encode with libraries that the flow does not use.
import { decodeMulti, ExtData, encode } from "@msgpack/msgpack";
import protobuf from "protobufjs";
import { expect } from "vitest";
import { eventually, startFlow } from "./programs.js";
import { times } from "./random.js";
import { dial } from "./senders.js";

const { root } = protobuf.parse(`syntax = "proto3";
  message Request { repeated ResourceLogs resourceLogs = 1; }
  message Response { PartialSuccess partialSuccess = 1; }
  message PartialSuccess { int64 rejectedLogRecords = 1; string errorMessage = 2; }
  message Status { int32 code = 1; string message = 2; }
  message ResourceLogs { repeated ScopeLogs scopeLogs = 2; Resource resource = 1; string schemaUrl = 3; }
  message Resource { repeated KeyValue attributes = 1; uint32 droppedAttributesCount = 2; }
  message ScopeLogs { Scope scope = 1; repeated LogRecord logRecords = 2; }
  message Scope { string name = 1; string version = 2; repeated KeyValue attributes = 3; }
  message LogRecord {
    fixed64 timeUnixNano = 1; int32 severityNumber = 2; string severityText = 3; AnyValue body = 5;
    repeated KeyValue attributes = 6; fixed32 flags = 8; bytes traceId = 9; bytes spanId = 10;
    fixed64 observedTimeUnixNano = 11; string eventName = 12;
  }
  message KeyValue { string key = 1; AnyValue value = 2; }
  message Values { repeated AnyValue values = 1; }
  message Pairs { repeated KeyValue values = 1; }
  message AnyValue {
    oneof value {
      string stringValue = 1; bool boolValue = 2; int64 intValue = 3; double doubleValue = 4;
      Values arrayValue = 5; Pairs kvlistValue = 6; bytes bytesValue = 7;
    }
  }`);

export const PROTOBUF = "application/x-protobuf";

export function anyValue(value) {
  if (value === null) return {};
  if (typeof value === "string") return { stringValue: value };
  if (typeof value === "boolean") return { boolValue: value };
  if (typeof value === "bigint" || Number.isInteger(value)) return { intValue: String(value) };
  if (typeof value === "number") return { doubleValue: value };
  if (Buffer.isBuffer(value)) return { bytesValue: value.toString("base64") };
  return Array.isArray(value)
    ? { arrayValue: { values: value.map(anyValue) } }
    : { kvlistValue: { values: pairs(value) } };
}

export const pairs = (object) => Object.entries(object).map(([key, value]) => ({ key, value: anyValue(value) }));

/** A request as OTLP's JSON has it. */
export const logsRequest = (logRecords, resource = {}, scope = {}) => ({
  resourceLogs: [{ resource: { attributes: pairs(resource) }, scopeLogs: [{ scope, logRecords }] }],
});

export function toProtobuf(request) {
  const withIds = JSON.parse(JSON.stringify(request), (key, value) =>
    key === "traceId" || key === "spanId" ? Buffer.from(value, "hex") : value,
  );
  const type = root.lookupType("Request");
  return Buffer.from(type.encode(type.fromObject(withIds)).finish());
}

export function fromProtobuf(name, bytes) {
  const type = root.lookupType(name);
  return type.toObject(type.decode(bytes), { longs: String });
}

/** The status is 0 if no answer came. */
export async function post(port, body, type, { path = "/", headers = {}, method = "POST" } = {}) {
  try {
    const all = { ...(type && { "content-type": type }), ...headers };
    const answer = await fetch(`http://127.0.0.1:${port}${path}`, {
      method,
      headers: all,
      body: body && Buffer.from(body),
    });
    const bytes = Buffer.from(await answer.arrayBuffer());
    return { status: answer.status, type: answer.headers.get("content-type"), bytes, text: bytes.toString() };
  } catch {
    return { status: 0 };
  }
}

export const postLogs = (port, request, type = PROTOBUF) =>
  post(port, type === PROTOBUF ? toProtobuf(request) : JSON.stringify(request), type, { path: "/v1/logs" });

export const packed = (...values) =>
  Buffer.concat(values.map((value) => encode(value, { useBigInt64: true, maxDepth: 1000 })));

export function eventTime(seconds, nanos = 0) {
  const bytes = Buffer.alloc(8);
  bytes.writeUInt32BE(seconds);
  bytes.writeUInt32BE(nanos, 4);
  return new ExtData(0, bytes);
}

/** Sends a message that wants an answer, on a connection of its own. Gives the answer, if one came. */
export async function sendChunk(port, tag, entries, chunk = "c1") {
  const { socket, closed, received } = await dial(port);
  socket.write(packed([tag, entries, { chunk }]));
  await Promise.race([closed, new Promise((resolve) => socket.once("data", resolve))]);
  socket.destroy();
  return [...decodeMulti(received())][0];
}

const asOk = (isTaken) => (isTaken ? "OK" : "no answer");

/** For each source, a call with these lines of text, dated where the protocol has times. */
export const SEND_LINES = {
  async otlp(port, lines) {
    const records = lines.map((line) => ({ timeUnixNano: "1709294400000000000", body: anyValue(line) }));
    return asOk((await postLogs(port, logsRequest(records))).status === 200);
  },
  async forward(port, lines) {
    const entries = lines.map((log) => [1_709_294_400, { log }]);
    return asOk((await sendChunk(port, "app", entries))?.ack === "c1");
  },
  http: async (port, lines) => asOk((await post(port, lines.join("\n"), "text/plain")).status === 200),
};

/** A flow that prints the stream `s` as JSON. `sees` waits for exactly these rows. */
export async function receiver(
  source,
  columns,
  { select = "SELECT * FROM s", format = "", args = [], ...options } = {},
) {
  const sql = `CREATE STREAM s (${columns}) FROM SOURCE '${source}' ${format}; ${select}`;
  const flow = await startFlow(sql, { args: ["--format=json", ...args], ...options });
  const sees = (rows) => eventually(() => expect(flow.json, flow.stderr).toEqual(rows), 10_000);
  return { flow, port: await flow.port(), sees };
}

/** Any value that both JSON and the shippers' encodings have. */
export function randomValue(random, depth = 0) {
  const text = () =>
    times(random.below(random.below(8) ? 5 : 300), () => [...'a "\\\n\0é中😀'][random.below(9)]).join("");
  const some = (make) => times(random.below(depth === 0 ? 20 : 4), make);
  const inner = () => randomValue(random, depth + 1);
  const makers = [
    text,
    () => null,
    () => random.below(2) === 0,
    () => (random.below(2) ? -1 : 1) * 2 ** random.below(53) + random.below(3) - 1,
    () => random.below(1000) / 7 + 0.01,
    () => some(inner),
    () => Object.fromEntries(some(() => [text(), inner()])),
  ];
  return makers[random.below(depth < 3 ? 7 : 5)]();
}

/** The objects that a call's records have become. */
export function recordsIn(records) {
  return [...records.batches({})].flatMap(({ bytes, layout: { bounds } }) =>
    times(bounds.length / 2, (index) => JSON.parse(bytes.toString("utf8", bounds[2 * index], bounds[2 * index + 1]))),
  );
}
