// Rows as the streams of Loki's push API.

import { createHash } from "node:crypto";
import type { Row } from "../../../api/sink.js";
import type { OutgoingEvent, SinkOptions, Transport } from "../../../api/transport.js";
import { MIB } from "../../../core/limits.js";
import type { OutputColumn } from "../../../formats/writing/row-writer.js";
import { labelNames, labelValue } from "../../common/delivery/labels.js";
import { bodyOf } from "../body.js";
import { postingTransport } from "../sink.js";
import type { WebSinkSpec } from "../spec.js";
import { endingWith, memberWriter } from "./documents.js";
import { labelPlaces } from "./fit.js";

/** Loki passes a request on in messages of at most 4 MB. */
const BATCH_BYTES = MIB;
/** How many rows back an equal one is looked for. */
const REMEMBERED_ROWS = 100_000;

export function lokiTransport(sink: WebSinkSpec, { output, timeoutMillis }: SinkOptions): Transport {
  const { columns } = output;
  const places = labelPlaces(sink, output);
  const names = labelNames(places.map((place) => (columns[place] as OutputColumn).name));
  const members = memberWriter(
    columns,
    [...columns.keys()].filter((place) => !places.includes(place)),
  );
  const lineOf = bodyOf(sink, output)?.encode ?? (({ values }: Row): string => `{${members(values)}}`);

  /** Loki refuses a stream with no label, and takes an empty one for none. */
  function labelsOf({ values }: Row): Buffer {
    const labels = places.flatMap((place, index) => {
      const value = values[place] ?? "";
      return value === "" ? [] : [[names[index], labelValue(value, (columns[place] as OutputColumn).type)]];
    });
    return Buffer.from(JSON.stringify({ job: output.name, ...Object.fromEntries(labels) }));
  }

  const repeats = new Repeats();
  function pack(events: readonly OutgoingEvent[]): string {
    const streams = new Map<string, string[]>();
    for (const event of events.toSorted((a, b) => a.time - b.time)) {
      const labels = String(event.key);
      const entries = streams.get(labels) ?? [];
      entries.push(`["${BigInt(event.time) * 1_000_000n + BigInt(repeats.nanosOf(event))}",${event.body}]`);
      streams.set(labels, entries);
    }
    return `{"streams":[${[...streams].map(([labels, entries]) => `{"stream":${labels},"values":[${entries}]}`)}]}`;
  }

  const url = new URL(sink.url).pathname === "/" ? endingWith(sink.url, "/loki/api/v1/push") : sink.url;
  return {
    ...postingTransport({ ...sink, url }, timeoutMillis, ["application/json", pack]),
    overhead: 32,
    batchBytes: BATCH_BYTES,
    encode: (row) => Buffer.from(JSON.stringify(String(lineOf(row)))),
    keyOf: labelsOf,
  };
}

/**
 * Loki drops an entry with the labels, the time and the line of another. That makes a row that is sent again harmless,
 * but would also lose a second row that is like the first, which is therefore moved within its millisecond.
 */
class Repeats {
  /** The number of the first row that was like this, in two generations. */
  private recent = new Map<string, number>();
  private older = new Map<string, number>();

  nanosOf({ number, time, key = Buffer.alloc(0), body }: OutgoingEvent): number {
    const digest = createHash("sha1").update(`${time}`).update(key).update(body).digest("base64");
    const first = this.recent.get(digest) ?? this.older.get(digest) ?? number;
    if (this.recent.size >= REMEMBERED_ROWS) [this.older, this.recent] = [this.recent, new Map()];
    this.recent.set(digest, first);
    return first === number ? 0 : 1 + (number % 999_999);
  }
}
