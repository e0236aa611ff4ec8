// A record of a spool as a batch. Parsing the envelopes is most of the work, and few queries ask for them.
import { decodeEntry } from "../../checkpoint/journal-entry.js";
import type { EventBatch, FlumeEvents } from "../../formats/events/batch.js";
import type { FlumeEvent } from "../../formats/events/flume-event.js";
import { ENVELOPES_OPENING } from "./spool-files.js";

const LENGTH_BYTES = 4;

export function decodeBatch(record: Buffer): EventBatch {
  const end = LENGTH_BYTES + record.readUInt32LE(0);
  const description = record.subarray(0, end);
  const opening = description.indexOf(ENVELOPES_OPENING, LENGTH_BYTES);
  const first = opening + ENVELOPES_OPENING.length;
  const firstEnd = description.indexOf("],[", first) + 1;
  // Each key ends in `":`, so with none of those the envelopes come last. With an even count of quotes, and none of them
  // escaped, the first envelope's end is not inside a string.
  const head = opening < 0 || firstEnd === 0 ? undefined : description.toString("latin1", first, firstEnd);
  if (
    head === undefined ||
    head.includes("\\") ||
    head.split('"').length % 2 === 0 ||
    description.includes('":', first)
  )
    return decodeEntry(record).events;

  // The formats look at the first event's headers in every batch.
  const shortened = Buffer.concat([record.subarray(0, firstEnd), Buffer.from("]}"), record.subarray(end)]);
  shortened.writeUInt32LE(firstEnd + 2 - LENGTH_BYTES);
  const { events } = decodeEntry(shortened);
  let all: FlumeEvents | undefined;
  function at(index: number): FlumeEvent | undefined {
    if (index === 0) return events.layout.flumeEvents?.at(0);
    all ??= decodeEntry(record).events.layout.flumeEvents;
    return all?.at(index);
  }
  const batch = events.reshaped(events.bytes, { flumeEvents: { at } });
  batch.filler = events.filler;
  return batch;
}
