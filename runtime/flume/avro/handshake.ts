import { createHash } from "node:crypto";
import { type AvroInput, avroReader, avroWriter } from "../../formats/avro/codec.js";
import { mapAsArray } from "../../formats/avro/wire-schema.js";
import type { Bytes } from "../../values/binary.js";

const EVENT_FIELDS = [
  { name: "headers", type: { type: "map", values: "string" } },
  { name: "body", type: "bytes" },
];

const PROTOCOL = JSON.stringify({
  protocol: "AvroSourceProtocol",
  namespace: "org.apache.flume.source.avro",
  types: [
    { type: "enum", name: "Status", symbols: ["OK", "FAILED", "UNKNOWN"] },
    { type: "record", name: "AvroFlumeEvent", fields: EVENT_FIELDS },
  ],
  messages: {
    append: { request: [{ name: "event", type: "AvroFlumeEvent" }], response: "Status" },
    appendBatch: {
      request: [{ name: "events", type: { type: "array", items: "AvroFlumeEvent" } }],
      response: "Status",
    },
  },
});

const OUR_HASH = createHash("md5").update(PROTOCOL).digest();
/** Flume's own text of the same protocol differs by a comment. */
const KNOWN_HASHES = ["86aadae2c45474c0fe93ffd0f2350a65", OUR_HASH.toString("hex")];

const MD5 = { type: "fixed", name: "MD5", size: 16 };

interface Request {
  readonly clientHash: Buffer;
  readonly clientProtocol: { readonly bytes: Bytes } | null;
  readonly serverHash: Buffer;
}

const readRequest = avroReader<Request>({
  type: "record",
  name: "HandshakeRequest",
  fields: [
    { name: "clientHash", type: MD5 },
    { name: "clientProtocol", type: ["null", "bytes"] },
    { name: "serverHash", type: "MD5" },
    { name: "meta", type: ["null", mapAsArray("Meta", "bytes")] },
  ],
});

const writeResponse = avroWriter({
  type: "record",
  name: "HandshakeResponse",
  fields: [
    { name: "match", type: { type: "enum", name: "HandshakeMatch", symbols: ["BOTH", "CLIENT", "NONE"] } },
    { name: "serverProtocol", type: ["null", "string"] },
    { name: "serverHash", type: ["null", MD5] },
    { name: "meta", type: ["null", { type: "map", values: "bytes" }] },
  ],
});

/** If it is not accepted, the client sends the call again with the text of its protocol. */
export function answerHandshake(input: AvroInput): { accepted: boolean; response: Buffer } {
  const { clientHash, clientProtocol, serverHash } = readRequest(input);
  if (clientProtocol !== null && !hasFlumeEvents(clientProtocol.bytes)) {
    throw new Error("its Avro protocol is not Flume's AvroSourceProtocol");
  }
  const accepted = clientProtocol !== null || KNOWN_HASHES.includes(clientHash.toString("hex"));
  const response =
    accepted && KNOWN_HASHES.includes(serverHash.toString("hex"))
      ? { match: "BOTH", serverProtocol: null, serverHash: null }
      : { match: accepted ? "CLIENT" : "NONE", serverProtocol: { string: PROTOCOL }, serverHash: { MD5: OUR_HASH } };
  return { accepted, response: writeResponse({ ...response, meta: null }) };
}

/** Whether the protocol defines a record of `headers` and then `body`. One laid out otherwise would be misread. */
function hasFlumeEvents(protocol: Bytes): boolean {
  let found = false;
  try {
    JSON.parse(protocol, (key, value) => {
      if (key === "fields" && Array.isArray(value))
        found ||= value.map((field) => field?.name).join() === "headers,body";
      return value;
    });
  } catch {
    return false;
  }
  return found;
}
