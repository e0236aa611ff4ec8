import type { SourceOptions } from "../../api/connector.js";
import type { Source } from "../../api/source.js";
import { MAX_EVENT_BYTES, mebibytes } from "../../core/limits.js";
import { excerpt, plural } from "../../core/printable.js";
import { BadCall } from "../common/receiving/errors.js";
import type { PostProtocol } from "../common/receiving/post-port.js";
import { openPostPort } from "../common/receiving/post-port.js";
import { Records } from "../common/receiving/records.js";
import { JSON_ENCODING } from "./json.js";
import type { Encoding } from "./logs.js";
import { PROTOBUF } from "./protobuf.js";
import type { OtlpSpec } from "./spec.js";

const ENCODINGS: ReadonlyMap<string, Encoding> = new Map([
  ["application/x-protobuf", PROTOBUF],
  ["application/protobuf", PROTOBUF],
  ["application/json", JSON_ENCODING],
]);

/** The gRPC code that a Status has for an HTTP status, if that is not INVALID_ARGUMENT. */
const CODES: Readonly<Record<number, number>> = { 401: 16, 403: 7, 404: 12, 405: 12, 413: 8, 503: 14 };
const INVALID_ARGUMENT = 3;

const OTLP: PostProtocol = {
  http2Hint:
    "this port does not take gRPC, so set OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf, or use the otlphttp exporter",
  read({ path, type, sender }, bytes) {
    // An exporter that is given an address for logs alone adds no path to it.
    if (path !== "/" && !/\/v1\/logs\/?$/.test(path))
      throw new BadCall(`this port takes only logs, at /v1/logs, and not ${excerpt(path)}`, 404);
    const encoding = ENCODINGS.get(type);
    if (encoding === undefined)
      throw new BadCall(`its Content-Type is ${excerpt(type)}; use ${PROTOBUF.type} or ${JSON_ENCODING.type}`, 415);
    const records = new Records(["body"]);
    encoding.read(bytes, records, sender.host);
    const { warning, skipped, oversized } = records;
    if (warning !== undefined) sender.notice(warning);
    const tooLong = `rejected ${plural(oversized, "record")} of over ${mebibytes(MAX_EVENT_BYTES)}`;
    const message = [warning ?? [], oversized > 0 ? tooLong : []].flat().join("; ");
    const answer = { type: encoding.type, body: encoding.response(skipped + oversized, message) };
    return { events: [], packed: records, isPooled: true, answer };
  },
  refusal({ type }, status, reason) {
    const encoding = ENCODINGS.get(type) ?? JSON_ENCODING;
    return { type: encoding.type, body: encoding.status(CODES[status] ?? INVALID_ARGUMENT, reason) };
  },
};

export function openOtlp(spec: OtlpSpec, options: SourceOptions): Promise<Source> {
  return openPostPort(spec, options, OTLP);
}
