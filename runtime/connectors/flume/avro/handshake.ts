import type { Bytes } from "../../../core/values/binary.js";
import { type AvroInput, avroReader, avroWriter } from "../../../formats/avro/codec.js";
import { mapAsArray } from "../../../formats/avro/wire-schema.js";
import { type AvroProtocol, LEGACY, MODERN, protocolOf } from "./protocols.js";

/** Flume's are under a thousand bytes. */
const LONGEST_PROTOCOL = 1 << 16;
const MD5 = { type: "fixed", name: "MD5", size: 16 };
const META = { name: "meta", type: ["null", mapAsArray("Meta", "bytes")] };

const REQUEST = {
  type: "record",
  name: "HandshakeRequest",
  fields: [
    { name: "clientHash", type: MD5 },
    { name: "clientProtocol", type: ["null", "bytes"] },
    { name: "serverHash", type: "MD5" },
    META,
  ],
};

const RESPONSE = {
  type: "record",
  name: "HandshakeResponse",
  fields: [
    { name: "match", type: { type: "enum", name: "HandshakeMatch", symbols: ["BOTH", "CLIENT", "NONE"] } },
    { name: "serverProtocol", type: ["null", "bytes"] },
    { name: "serverHash", type: ["null", MD5] },
    META,
  ],
};

type Text = { readonly bytes: Bytes } | null;

const readRequest = avroReader<{ clientHash: Buffer; clientProtocol: Text; serverHash: Buffer }>(REQUEST);
const writeRequest = avroWriter(REQUEST);
const readResponse = avroReader<{ match: string; serverProtocol: Text }>(RESPONSE);
const writeResponse = avroWriter(RESPONSE);

function identify({ bytes }: NonNullable<Text>): AvroProtocol | undefined {
  return bytes.length <= LONGEST_PROTOCOL ? protocolOf(bytes) : undefined;
}

/**
 * `protocol` is the client's. If it is undefined, the client sends the call again with the text of its protocol,
 * and meanwhile is told that ours is the `likely` one.
 */
export function answerHandshake(
  input: AvroInput,
  likely: AvroProtocol,
): { protocol: AvroProtocol | undefined; response: Buffer } {
  const { clientHash, clientProtocol, serverHash } = readRequest(input);
  const protocol =
    clientProtocol === null
      ? [MODERN, LEGACY].find(({ knownHashes }) => knownHashes.includes(clientHash.toString("hex")))
      : identify(clientProtocol);
  if (clientProtocol !== null && protocol === undefined) throw new Error("its Avro protocol is not one of Flume's");

  const { text, hash } = protocol ?? likely;
  const offer = { serverProtocol: { bytes: Buffer.from(text) }, serverHash: { MD5: hash } };
  const response = protocol?.knownHashes.includes(serverHash.toString("hex"))
    ? { match: "BOTH", serverProtocol: null, serverHash: null }
    : { match: protocol === undefined ? "NONE" : "CLIENT", ...offer };
  // As each generation's own server has it.
  return { protocol, response: writeResponse({ ...response, meta: protocol === LEGACY ? { array: [] } : null }) };
}

/** It holds the protocol's text, so that no second try is needed. */
export function openingHandshake({ text, hash }: AvroProtocol): Buffer {
  return writeRequest({ clientHash: hash, clientProtocol: { bytes: Buffer.from(text) }, serverHash: hash, meta: null });
}

export function checkHandshakeAnswer(input: AvroInput, protocol: AvroProtocol): void {
  const { match, serverProtocol } = readResponse(input);
  if (match === "NONE" || (serverProtocol !== null && identify(serverProtocol) !== protocol)) {
    throw new Error("it speaks another Avro protocol");
  }
}
