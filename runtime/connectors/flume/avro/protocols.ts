// The Avro protocols of the two generations of Flume.
import { createHash } from "node:crypto";
import { PRIORITIES } from "../../../formats/events/flume-event.js";

export interface AvroProtocol {
  readonly text: string;
  readonly hash: Buffer;
  /** Ours and Flume's, whose text may differ by a comment. */
  readonly knownHashes: readonly string[];
  /** The schema of its event. */
  readonly event: { readonly fields: readonly { readonly name: string }[] };
}

function define(protocol: object, event: AvroProtocol["event"], flumeHash: string): AvroProtocol {
  const text = JSON.stringify(protocol);
  const hash = createHash("md5").update(text).digest();
  return { text, hash, knownHashes: [flumeHash, hash.toString("hex")], event };
}

const EVENT = {
  type: "record",
  name: "AvroFlumeEvent",
  fields: [
    { name: "headers", type: { type: "map", values: "string" } },
    { name: "body", type: "bytes" },
  ],
};

export const MODERN: AvroProtocol = define(
  {
    protocol: "AvroSourceProtocol",
    namespace: "org.apache.flume.source.avro",
    types: [{ type: "enum", name: "Status", symbols: ["OK", "FAILED", "UNKNOWN"] }, EVENT],
    messages: {
      append: { request: [{ name: "event", type: "AvroFlumeEvent" }], response: "Status" },
      appendBatch: {
        request: [{ name: "events", type: { type: "array", items: "AvroFlumeEvent" } }],
        response: "Status",
      },
    },
  },
  EVENT,
  "86aadae2c45474c0fe93ffd0f2350a65",
);

const LEGACY_EVENT = {
  type: "record",
  name: "AvroFlumeEvent",
  fields: [
    { name: "timestamp", type: "long" },
    { name: "priority", type: { type: "enum", name: "Priority", symbols: PRIORITIES } },
    { name: "body", type: "bytes" },
    { name: "nanos", type: "long" },
    { name: "host", type: "string" },
    { name: "fields", type: { type: "map", values: "bytes" } },
  ],
};

export const LEGACY: AvroProtocol = define(
  {
    protocol: "FlumeEventAvroServer",
    namespace: "com.cloudera.flume.handlers.avro",
    types: [LEGACY_EVENT],
    messages: { append: { request: [{ name: "evt", type: "AvroFlumeEvent" }], response: "null", "one-way": true } },
  },
  LEGACY_EVENT,
  "8e3fb48d51204a495aa3b8837076ff54",
);

/** The protocol whose event this text defines. An event that is laid out otherwise would be misread. */
export function protocolOf(text: string): AvroProtocol | undefined {
  const layoutOf = (fields: readonly ({ name?: unknown } | null)[]): string =>
    fields.map((field) => field?.name).join();
  const layouts = new Set<string>();
  try {
    JSON.parse(text, (key, value) => {
      if (key === "fields" && Array.isArray(value)) layouts.add(layoutOf(value));
      return value;
    });
  } catch {
    return undefined;
  }
  return [MODERN, LEGACY].find(({ event }) => layouts.has(layoutOf(event.fields)));
}
