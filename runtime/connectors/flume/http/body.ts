// What a POST means. Only its type and its first bytes tell a batch of events from one event.
import { isUtf8 } from "node:buffer";
import type { IncomingHttpHeaders } from "node:http";
import { causeOf } from "../../../core/errors.js";
import { MAX_FRAME_ITEMS } from "../../../core/limits.js";
import { excerpt } from "../../../core/printable.js";
import { type Bytes, encodeUtf8 } from "../../../core/values/binary.js";
import type { Attribute, FlumeEvent } from "../../../formats/events/flume-event.js";
import { eventFromHeaders } from "../../../formats/events/flume-headers.js";
import type { Call } from "../../common/net/protocol.js";
import { answerHttpRpc } from "../avro/rpc.js";
import { Unwrapper } from "../legacy/wrappers.js";
import type { Peer } from "../peer.js";

export const AVRO_TYPE = "avro/binary";
const ENVELOPE = 'a JSON batch is [{"headers": {...}, "body": "text"}, ...]';
const ENVELOPE_START = /^\s*\[\s*(?:\]\s*$|\{\s*"(?:headers|body)"\s*:)/;
const JSON_LINES = /^application\/(?:x-)?(?:ndjson|jsonl|jsonlines)$/;

/** Throws if the request is bad. */
export function readPost(headers: IncomingHttpHeaders, sent: Buffer, peer: Peer): Call & { readonly raw?: true } {
  const bytes = decompress(headers["content-encoding"], sent);
  const type = headers["content-type"]?.split(";")[0]?.trim().toLowerCase() ?? "";
  if (type === AVRO_TYPE) return answerHttpRpc(bytes, peer);
  const plain = (body: Bytes): FlumeEvent => eventFromHeaders([], body, peer.host);
  const { length } = sent;
  if (JSON_LINES.test(type)) return { length, events: linesOf(bytes.toString("latin1")).map(plain) };

  const isJson = /[/+]json$/.test(type);
  if (isJson || ENVELOPE_START.test(bytes.toString("latin1", 0, 1024))) {
    const value = parseJson(bytes, /charset="?([\w-]+)/i.exec(headers["content-type"] ?? "")?.[1] ?? "utf-8");
    if (Array.isArray(value)) return { length, events: value.map((item, index) => fromEnvelope(item, index, peer)) };
  }
  return { length, events: bytes.length === 0 ? [] : [plain(bytes.toString("latin1"))], raw: true };
}

function decompress(encoding: string | undefined, bytes: Buffer): Buffer {
  if (encoding === undefined || /^identity$/i.test(encoding)) return bytes;
  if (/^gzip$/i.test(encoding)) return new Unwrapper().inflate(bytes);
  throw new Error(`its Content-Encoding is ${excerpt(encoding)}, and only gzip is read`);
}

function linesOf(text: Bytes): Bytes[] {
  const lines = text.split(/\r?\n/, MAX_FRAME_ITEMS + 1);
  if (lines.length > MAX_FRAME_ITEMS) throw new Error(`it holds over ${MAX_FRAME_ITEMS} lines`);
  return lines.filter((line) => line !== "");
}

function parseJson(bytes: Buffer, charset: string): unknown {
  const text = decode(bytes, charset.toLowerCase());
  if (countValues(text) > MAX_FRAME_ITEMS) throw new Error(`it holds over ${MAX_FRAME_ITEMS} JSON values`);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`it is not JSON: ${causeOf(error)}`);
  }
}

function decode(bytes: Buffer, charset: string): string {
  if (/^(?:utf-?8|us-ascii)$/.test(charset) && isUtf8(bytes)) return bytes.toString().replace(/^\ufeff/, "");
  if (charset === "iso-8859-1") return bytes.toString("latin1");
  // Java's UTF-16 is big-endian unless a mark says otherwise.
  const wide = charset === "utf-16" ? (bytes[0] === 0xff ? "utf-16le" : "utf-16be") : charset;
  try {
    if (/^utf-16[bl]e$/.test(wide)) return new TextDecoder(wide, { fatal: true }).decode(bytes);
  } catch {}
  throw new Error(`its JSON must be well-formed UTF-8 or UTF-16, and its charset is ${excerpt(charset)}`);
}

/** Each value becomes an object, so their number is bounded before they are made. */
function countValues(text: string): number {
  let count = 0;
  let quoted = false;
  for (let at = 0; at < text.length; at++) {
    const mark = text[at];
    if (mark === "\\") at++;
    else if (mark === '"') quoted = !quoted;
    else if (!quoted && (mark === "," || mark === "[" || mark === "{")) count++;
  }
  return count;
}

function fromEnvelope(item: unknown, index: number, peer: Peer): FlumeEvent {
  const text = (value: unknown, what: string): Bytes => {
    if (typeof value === "string" || typeof value === "boolean") return encodeUtf8(String(value));
    // JSON.parse has rounded any other number, or lost how it was spelt.
    if (Number.isSafeInteger(value)) return String(value);
    throw new Error(`${what} of event ${index + 1} is not a string; ${ENVELOPE}`);
  };
  const { headers, body } = (item ?? {}) as { headers?: unknown; body?: unknown };
  if (typeof (headers ?? {}) !== "object" || Array.isArray(headers)) {
    throw new Error(`the headers of event ${index + 1} are not an object; ${ENVELOPE}`);
  }
  const attributes = Object.entries(headers ?? {})
    .filter(([, value]) => value !== null)
    .map(([key, value]): Attribute => ({ key: encodeUtf8(key), value: text(value, `the header ${excerpt(key)}`) }));
  return eventFromHeaders(attributes, text(body, "the body"), peer.host);
}
