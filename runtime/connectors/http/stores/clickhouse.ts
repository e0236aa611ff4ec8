// Rows as ClickHouse's JSONEachRow.

import type { OutgoingEvent, SinkOptions, Transport } from "../../../api/transport.js";
import { BadRequest, Refused } from "../../../api/transport.js";
import { toJson } from "../../../formats/json/writer.js";
import { checkStatus, retryAfterMillis } from "../../common/delivery/web-transport.js";
import type { Delivery } from "../sink.js";
import { postingTransport } from "../sink.js";
import type { WebSinkSpec } from "../spec.js";
import { memberWriter, reasonOf } from "./documents.js";
import { insertOf } from "./fit.js";

/**
 * The codes of ClickHouse's errors that blame a value: it cannot be parsed, does not fit its column's type, or breaks a
 * constraint. The HTTP status does not tell, since old releases answer 500 to these and 400 to a mistyped statement.
 */
const BAD_VALUES: readonly number[] = [
  6, 25, 26, 27, 38, 41, 53, 69, 70, 72, 117, 130, 131, 349, 376, 407, 467, 469, 675, 676, 691,
];

export function clickHouseTransport(sink: WebSinkSpec, { output: { columns }, timeoutMillis }: SinkOptions): Transport {
  const url = new URL(sink.url);
  url.searchParams.set("query", insertOf(sink));
  // Otherwise a time must have no zone, and is taken to be in that of the server or of its column.
  if (!url.searchParams.has("date_time_input_format")) url.searchParams.set("date_time_input_format", "best_effort");
  // Old releases do not take `+` for a space.
  url.search = url.search.replaceAll("+", "%20");
  // Both UInt8 and Bool take a number, in every release.
  const members = memberWriter(columns, [...columns.keys()], (value, type) =>
    type.kind === "BOOLEAN" ? String(Number(value)) : toJson(value, type),
  );
  const pack = (events: readonly OutgoingEvent[]): Buffer => Buffer.concat(events.map(({ body }) => body));
  return {
    ...postingTransport({ ...sink, url: url.href }, timeoutMillis, ["application/x-ndjson", pack], deliver),
    encode: ({ values }) => Buffer.from(`{${members(values)}}\n`),
  };
}

async function deliver(delivery: Delivery): Promise<void> {
  const answer = await delivery.post(delivery.events);
  const text = answer.body.toString();
  const [, code] = /\bCode: (\d+)/.exec(text) ?? [];
  if (code === undefined) return checkStatus(answer, delivery.hide);
  const reason = reasonOf(answer.status, text.replace(/^.*?DB::\w*Exception: /s, `code ${code}: `), delivery);
  // A column that the table lacks is no fault of one row.
  if (BAD_VALUES.includes(Number(code)) && !text.includes("Unknown field")) throw new BadRequest(reason, false);
  throw new Refused(reason, retryAfterMillis(answer.headers, Date.now()));
}
