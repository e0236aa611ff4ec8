// A batch as a record of the journal: the length of some JSON, that JSON, and the batch's bytes.

import type { Bytes } from "../core/values/binary.js";
import { fromJson, toJson } from "../core/values/exact-json.js";
import { EventBatch, type FramingError, type Origin } from "../formats/events/batch.js";
import type { Attribute, FlumeEvent } from "../formats/events/flume-event.js";

export interface Entry {
  /** The inputs that read the batch. */
  readonly inputs: readonly number[];
  readonly events: EventBatch;
}

/** An event's timestamp, nanoseconds, priority and host, and then the key and value of each attribute. */
type Envelope = [FlumeEvent["timestamp"], number, number, string, ...Bytes[]];

interface Description {
  readonly inputs: readonly number[];
  readonly origin: Omit<Origin, "detected" | "notice">;
  readonly arrival: number;
  /** Only a live batch has a horizon. */
  readonly horizon: number | undefined;
  readonly filler: number;
  readonly bounds: readonly number[] | undefined;
  readonly lines: readonly number[] | undefined;
  readonly oversized: "whole" | "cut" | undefined;
  readonly envelopes: Envelope[] | undefined;
  readonly originals: Bytes[] | undefined;
  readonly flaws: [number, FramingError][] | undefined;
  /** Pairs of a place in the bytes and its FieldMark. */
  readonly marks: number[] | undefined;
  /** Pairs of the place of a delimiter that is part of a value, and a byte that is no delimiter. */
  readonly hidden: number[] | undefined;
}

function pairsOf(marks: Uint8Array): number[] {
  const pairs: number[] = [];
  marks.forEach((mark, at) => void (mark !== 0 && pairs.push(at, mark)));
  return pairs;
}

function applyPairs(target: Uint8Array, pairs: readonly number[]): Uint8Array {
  for (let at = 0; at < pairs.length; at += 2) target[pairs[at] as number] = pairs[at + 1] as number;
  return target;
}

function envelopeOf({ timestamp, nanos, priority, host, attributes }: FlumeEvent): Envelope {
  const envelope: Envelope = [timestamp, nanos, priority, host];
  for (const { key, value } of attributes) envelope.push(key, value);
  return envelope;
}

function eventOf([timestamp, nanos, priority, host, ...texts]: Envelope, body: Bytes): FlumeEvent {
  const attributes: Attribute[] = [];
  for (let at = 0; at < texts.length; at += 2)
    attributes.push({ key: texts[at] as Bytes, value: texts[at + 1] as Bytes });
  return { body, timestamp, nanos, priority, host, attributes };
}

export function encodeEntry({ inputs, events }: Entry): Buffer[] {
  const { detected, notice, ...origin } = events.origin;
  const { bounds, lines, oversized, flumeEvents, original, flaws, marks, hidden } = events.layout;
  const each = <T>(read: (index: number) => T): T[] =>
    Array.from({ length: (bounds?.length ?? 0) / 2 }, (_, at) => read(at));
  const description: Description = {
    inputs,
    origin,
    arrival: events.arrival,
    horizon: events.live ? events.horizon : undefined,
    filler: events.filler,
    bounds,
    lines,
    oversized,
    envelopes: flumeEvents && each((index) => envelopeOf(flumeEvents.at(index) as FlumeEvent)),
    originals: original && each(original),
    flaws: flaws && [...flaws],
    marks: marks && pairsOf(marks),
    hidden: hidden?.flatMap((at) => [at, events.bytes[at] === 0 ? 1 : 0]),
  };
  const json = Buffer.from(toJson(description));
  const length = Buffer.alloc(4);
  length.writeUInt32LE(json.length);
  return [length, json, Buffer.from(events.bytes)];
}

export function decodeEntry(payload: Buffer): Entry {
  const end = 4 + payload.readUInt32LE(0);
  const description = fromJson<Description>(payload.toString("utf8", 4, end));
  const { bounds, lines, oversized, envelopes, originals, flaws, marks, hidden } = description;
  const bytes = payload.subarray(end);
  const bodyAt = (index: number): Bytes => bytes.toString("latin1", bounds?.[2 * index], bounds?.[2 * index + 1]);
  const events = new EventBatch(description.origin, bytes, {
    bounds,
    lines,
    oversized,
    flumeEvents: envelopes?.map((envelope, index) => eventOf(envelope, bodyAt(index))),
    original: originals && ((index): Bytes => originals[index] as Bytes),
    flaws: flaws && new Map(flaws),
    marks: marks && applyPairs(new Uint8Array(bytes.length), marks),
    hidden: hidden?.filter((_, index) => index % 2 === 0),
  });
  events.arrival = description.arrival;
  events.live = description.horizon !== undefined;
  events.horizon = description.horizon ?? Number.POSITIVE_INFINITY;
  events.filler = description.filler;
  return { inputs: description.inputs, events };
}
