import { once } from "node:events";
import { connect } from "node:net";
import { connect as connectSecurely } from "node:tls";
import avsc from "avsc";
import { onTestFinished } from "vitest";
import { AUTHORITY } from "./certificates.js";
import { ROOT, read } from "./folders.js";
import { startFlow } from "./programs.js";

/** A raw connection that keeps what it is sent. */
export async function dial(port, host = "127.0.0.1") {
  const socket = connect({ port, host, noDelay: true });
  onTestFinished(() => void socket.destroy());
  const chunks = [];
  socket.on("data", (chunk) => chunks.push(chunk)).on("error", () => {});
  const closed = new Promise((resolve) => socket.on("close", resolve));
  await once(socket, "connect");
  return { socket, closed, received: () => Buffer.concat(chunks) };
}

/** Sends the bytes, and resolves to the answer once the flow has closed its side. */
export async function exchange(port, bytes) {
  const { socket, closed, received } = await dial(port);
  socket.end(bytes);
  await closed;
  return received();
}

export async function sendSecurely(port, bytes, { cert, key } = {}) {
  const socket = connectSecurely({ port, host: "127.0.0.1", ca: AUTHORITY.cert, cert, key, allowHalfOpen: true });
  await new Promise((resolve) =>
    socket
      .on("error", () => {})
      .on("close", resolve)
      .resume()
      .end(bytes),
  );
}

export const turnsOf = (name) =>
  JSON.parse(read(ROOT, "test/runtime/connectors/flume/wire", `${name}.json`)).map(({ from, hex }) => ({
    from,
    bytes: Buffer.from(hex, "hex"),
  }));

export const recording = (name, from = "client") =>
  Buffer.concat(turnsOf(name).flatMap((turn) => (turn.from === from ? [turn.bytes] : [])));

export const LINES = "CREATE STREAM s (line STRING) FROM NODE 'web';";

export async function collector(sql = `${LINES} SELECT * FROM s`, { args = [], ...options } = {}) {
  const flow = await startFlow(sql, { args: ["--port", "0", ...args], ...options });
  return { flow, port: await flow.port() };
}

export const EVENT_FIELDS = [
  { name: "headers", type: { type: "map", values: "string" } },
  { name: "body", type: "bytes" },
];

export const flumeService = (fields = EVENT_FIELDS) =>
  avsc.Service.forProtocol({
    protocol: "AvroSourceProtocol",
    namespace: "org.apache.flume.source.avro",
    types: [
      { type: "enum", name: "Status", symbols: ["OK", "FAILED", "UNKNOWN"] },
      { type: "record", name: "AvroFlumeEvent", fields },
    ],
    messages: {
      append: { request: [{ name: "event", type: "AvroFlumeEvent" }], response: "Status" },
      appendBatch: {
        request: [{ name: "events", type: { type: "array", items: "AvroFlumeEvent" } }],
        response: "Status",
      },
    },
  });

/** avsc's own RPC client. Its protocol's hash is not Flume's, so each connection negotiates. */
export async function avroClient(port, fields = EVENT_FIELDS) {
  const { socket, closed } = await dial(port);
  const client = flumeService(fields).createClient({ buffering: true, timeout: 0 });
  client.createChannel(socket).on("error", () => {});
  const wire = ({ headers = {}, body }) => ({ headers, body: Buffer.from(body) });
  const call = (name, argument) =>
    new Promise((resolve) => {
      client[name](argument, (error, status) => resolve(error ? "no answer" : status));
      closed.then(() => resolve("no answer"));
    });
  return {
    append: (event) => call("append", wire(event)),
    appendBatch: (events) => call("appendBatch", events.map(wire)),
    close: () => socket.destroy(),
  };
}

/** Connections that stay open together would be several senders, each with a time of its own. */
export async function sendBatch(port, events) {
  const client = await avroClient(port);
  const status = await client.appendBatch(events);
  client.close();
  return status;
}

export function int32(value) {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(value | 0);
  return bytes;
}

export const nettyFrame = (serial, ...buffers) =>
  Buffer.concat([int32(serial), int32(buffers.length), ...buffers.flatMap((buffer) => [int32(buffer.length), buffer])]);

const text = (value) => [int32(Buffer.from(value).length), Buffer.from(value)];

export const thriftCall = (method, sequence, ...fields) =>
  Buffer.concat([int32(0x80010001), ...text(method), int32(sequence), ...fields, Buffer.of(0)]);

/** The argument of `append`: an event with a body and attributes alone. */
export function thriftEvent(body, attributes = {}) {
  const entries = Object.entries(attributes);
  const map = [Buffer.of(13, 0, 6, 11, 11), int32(entries.length), ...entries.flat().flatMap(text)];
  return Buffer.concat([Buffer.of(12, 0, 1, 11, 0, 3), ...text(body), ...map, Buffer.of(0)]);
}

/** The bytes of an Avro RPC message over HTTP, whatever buffers they were cut into. */
export function httpPayload(body) {
  const end = 4 + body.readInt32BE(0);
  return end === 4 ? "" : body.toString("latin1", 4, end) + httpPayload(body.subarray(end));
}
