// Rows as the actions of Elasticsearch's and OpenSearch's `_bulk`.

import { createHash, randomBytes } from "node:crypto";
import type { Row } from "../../../api/sink.js";
import type { OutgoingEvent, SinkOptions, Transport } from "../../../api/transport.js";
import { timestampToIso } from "../../../core/values/timestamp.js";
import type { Value } from "../../../core/values/type.js";
import { toJson } from "../../../formats/json/writer.js";
import type { OutputColumn } from "../../../formats/writing/row-writer.js";
import { plainText } from "../../common/delivery/labels.js";
import { postingTransport } from "../sink.js";
import type { WebSinkSpec } from "../spec.js";
import type { Action } from "./bulk-outcomes.js";
import { actionIn, BulkOutcomes } from "./bulk-outcomes.js";
import { endingWith, memberWriter } from "./documents.js";

const MOST_ID_BYTES = 512;
const TIME_FIELD = "@timestamp";

export function elasticsearchTransport(sink: WebSinkSpec, { output, timeoutMillis }: SinkOptions): Transport {
  const { columns, changes } = output;
  const names = columns.map(({ name }) => name);
  const key = changes?.kind === "changes" ? changes.key : null;
  // A document may not have these fields. They are the action's.
  const [idPlace, indexPlace] = [names.indexOf("_id"), names.indexOf("_index")];
  const hidden = [idPlace, indexPlace, key === null ? -1 : 0];
  const members = memberWriter(
    columns,
    [...names.keys()].filter((place) => !hidden.includes(place)),
  );
  const isDelete = (values: readonly Value[]): boolean => key !== null && values[0] === "delete";
  const textAt = (values: readonly Value[], place: number): string | undefined =>
    (values[place] ?? null) === null
      ? undefined
      : plainText(values[place] as Value, (columns[place] as OutputColumn).type) || undefined;

  function actionOf({ values }: Row): Action {
    const keyText = key?.map((place) => toJson(values[place] ?? null, (columns[place] as OutputColumn).type));
    const id = textAt(values, idPlace) ?? (keyText && `[${keyText}]`);
    const verb = isDelete(values) ? "delete" : id === undefined ? "create" : "index";
    return { verb, index: textAt(values, indexPlace), id: id && withinLimit(id) };
  }

  function encode({ time, values }: Row): Buffer {
    if (isDelete(values)) return Buffer.alloc(0);
    // Data streams demand this field, and Kibana goes by it.
    const stamp = names.includes(TIME_FIELD) ? "" : `"${TIME_FIELD}":"${timestampToIso(time)}"`;
    return Buffer.from(`{${[stamp, members(values)].filter(Boolean)}}\n`);
  }

  // Without `--state` rows have no ids, but one that is sent again must not become a second document.
  const run = randomBytes(8).toString("hex");
  function pack(events: readonly OutgoingEvent[]): Buffer {
    return Buffer.concat(
      events.flatMap((event) => {
        const { verb, index, id = withinLimit(event.id ?? `${run}:${event.number}`) } = actionIn(event);
        return [Buffer.from(`${JSON.stringify({ [verb]: { _index: index, _id: id } })}\n`), event.body];
      }),
    );
  }

  const [url, outcomes] = [endingWith(sink.url, "/_bulk"), new BulkOutcomes()];
  return {
    ...postingTransport({ ...sink, url }, timeoutMillis, ["application/x-ndjson", pack], (each) =>
      outcomes.deliver(each),
    ),
    overhead: 64,
    encode,
    keyOf: (row) => Buffer.from(JSON.stringify(actionOf(row))),
  };
}

function withinLimit(id: string): string {
  return Buffer.byteLength(id) <= MOST_ID_BYTES ? id : createHash("sha256").update(id).digest("hex");
}
