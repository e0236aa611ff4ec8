import type { Bytes } from "../../../core/values/binary.js";
import type { EventBatch, FramingError } from "../../../formats/events/batch.js";
import { type FlumeEvent, SCHEMA_HEADER } from "../../../formats/events/flume-event.js";
import { CONFLUENT_HEADER_BYTES, mayHaveConfluentHeader } from "../../../formats/events/trim.js";

/** Gives undefined if the flow is stopped first. */
export type SchemaLookup = (id: number) => Promise<Bytes | FramingError | undefined>;

/**
 * Each record that has Confluent's header loses it, and gets its schema as the attribute that Flume's records have.
 * Undefined if a lookup was stopped.
 */
export async function withSchemas(events: EventBatch, lookUp: SchemaLookup): Promise<EventBatch | undefined> {
  const { bytes, layout } = events;
  const bounds = [...(layout.bounds ?? [])];
  const flaws = new Map(layout.flaws);
  const byId = new Map<number, Bytes | FramingError>();
  const schemas: (Bytes | undefined)[] = [];
  for (let index = 0; 2 * index < bounds.length; index++) {
    const start = bounds[2 * index] as number;
    if (flaws.has(index) || !mayHaveConfluentHeader(bytes, start, bounds[2 * index + 1] as number)) continue;
    const id = bytes.readInt32BE(start + 1);
    const schema = byId.get(id) ?? (await lookUp(id));
    if (schema === undefined) return undefined;
    byId.set(id, schema);
    if (typeof schema === "string") schemas[index] = schema;
    else flaws.set(index, schema);
    bounds[2 * index] = start + CONFLUENT_HEADER_BYTES;
  }

  function at(index: number): FlumeEvent | undefined {
    const [event, value] = [layout.flumeEvents?.at(index), schemas[index]];
    if (event === undefined || value === undefined) return event;
    return { ...event, attributes: [{ key: SCHEMA_HEADER, value }, ...event.attributes] };
  }
  return events.reshaped(bytes, { bounds, flaws, flumeEvents: { at }, original: (index) => events.originalAt(index) });
}
