// A batch as a record of a spool. It is the journal's record, with the envelopes last. A sender waits while they are
// written, and making them as arrays for JSON.stringify was half of the server's work.
import { encodeEntry } from "../../runtime/checkpoint/journal-entry.js";
import { toJson } from "../../runtime/core/values/exact-json.js";
import type { EventBatch } from "../../runtime/formats/events/batch.js";
import type { FlumeEvent } from "../../runtime/formats/events/flume-event.js";
import { ByteSink, Marks } from "../../runtime/formats/writing/byte-sink.js";
import { ENVELOPES_OPENING } from "../../runtime/node/hosted/spool-files.js";

const [QUOTE, COMMA, OPEN, CLOSE] = Buffer.from('",[]') as Iterable<number> as [number, number, number, number];
const ESCAPED = new Marks('"\\');
const json = new ByteSink();

/** The parts are valid until the next call. */
export function encodeBatch(events: EventBatch): Buffer[] {
  const { flumeEvents, bounds = [] } = events.layout;
  if (flumeEvents === undefined) return encodeEntry({ inputs: [], events });
  const bare = events.reshaped(events.bytes, { flumeEvents: undefined });
  bare.filler = events.filler;
  const [length, description, bytes] = encodeEntry({ inputs: [], events: bare }) as [Buffer, Buffer, Buffer];
  json.length = 0;
  json.text(ENVELOPES_OPENING);
  for (let index = 0; 2 * index < bounds.length; index++) {
    if (index > 0) json.byte(COMMA);
    writeEnvelope(flumeEvents.at(index) as FlumeEvent);
  }
  json.text("]}");
  const unclosed = description.subarray(0, -1);
  length.writeUInt32LE(unclosed.length + json.length);
  return [length, unclosed, json.take(), bytes];
}

function writeEnvelope({ timestamp, nanos, priority, host, attributes }: FlumeEvent): void {
  json.byte(OPEN);
  writeNumber(timestamp);
  json.byte(COMMA);
  writeNumber(nanos);
  json.byte(COMMA);
  writeNumber(priority);
  writeNextText(host);
  for (const { key, value } of attributes) {
    writeNextText(key);
    writeNextText(value);
  }
  json.byte(CLOSE);
}

function writeNumber(value: FlumeEvent["timestamp"]): void {
  if (Number.isSafeInteger(value) && !Object.is(value, -0)) json.integer(value as number);
  else json.text(value === null ? "null" : toJson(value));
}

function writeNextText(text: string): void {
  json.byte(COMMA);
  json.byte(QUOTE);
  if (json.plainText(text, ESCAPED)) json.byte(QUOTE);
  else json.text(JSON.stringify(text).slice(1));
}
