// The HandshakeRequest and HandshakeResponse records of Avro's specification.
import type { Bytes } from "../../../core/values/binary.js";
import type { AvroInput } from "../../../formats/avro/input.js";
import { AvroOutput } from "../../../formats/avro/output.js";
import { type AvroProtocol, LEGACY, MODERN, protocolOf } from "./protocols.js";

/** Flume's are under a thousand bytes. */
const LONGEST_PROTOCOL = 1 << 16;
const MD5_BYTES = 16;
/** The symbols of the enum HandshakeMatch. */
const MATCH = { BOTH: 0, CLIENT: 1, NONE: 2 };
/** The members of a union of "null" and one other type. */
const [ABSENT, PRESENT] = [0, 1];

const isPresent = (input: AvroInput): boolean => input.readIndex(2) === PRESENT;

function identify(text: Bytes): AvroProtocol | undefined {
  return text.length <= LONGEST_PROTOCOL ? protocolOf(text) : undefined;
}

/**
 * `protocol` is the client's. If it is undefined, the client sends the call again with the text of its protocol,
 * and meanwhile is told that ours is the `likely` one.
 */
export function answerHandshake(
  input: AvroInput,
  likely: AvroProtocol,
): { protocol: AvroProtocol | undefined; response: Buffer } {
  const clientHash = input.readFixed(MD5_BYTES).toString("hex");
  const clientProtocol = isPresent(input) ? input.readByteString() : null;
  const serverHash = input.readFixed(MD5_BYTES).toString("hex");
  if (isPresent(input)) input.readPairs();
  const protocol =
    clientProtocol === null
      ? [MODERN, LEGACY].find(({ knownHashes }) => knownHashes.includes(clientHash))
      : identify(clientProtocol);
  if (clientProtocol !== null && protocol === undefined) throw new Error("its Avro protocol is not one of Flume's");

  const response = new AvroOutput();
  if (protocol?.knownHashes.includes(serverHash)) {
    response.long(MATCH.BOTH).long(ABSENT).long(ABSENT);
  } else {
    const { text, hash } = protocol ?? likely;
    response.long(protocol === undefined ? MATCH.NONE : MATCH.CLIENT);
    response.long(PRESENT).string(text).long(PRESENT).fixed(hash);
  }
  // The metadata, as each generation's own server has it.
  if (protocol === LEGACY) response.long(PRESENT).stringMap({});
  else response.long(ABSENT);
  return { protocol, response: response.take() };
}

/** The handshake holds the protocol's text, so that no second try is needed. */
export function writeOpeningHandshake(output: AvroOutput, { text, hash }: AvroProtocol): void {
  output.fixed(hash).long(PRESENT).string(text).fixed(hash).long(ABSENT);
}

export function checkHandshakeAnswer(input: AvroInput, protocol: AvroProtocol): void {
  const match = input.readIndex(Object.keys(MATCH).length);
  const serverProtocol = isPresent(input) ? input.readByteString() : null;
  // The server's hash, and the metadata.
  if (isPresent(input)) input.readFixed(MD5_BYTES);
  if (isPresent(input)) input.readPairs();
  if (match === MATCH.NONE || (serverProtocol !== null && identify(serverProtocol) !== protocol)) {
    throw new Error("it speaks another Avro protocol");
  }
}
