// The W3C extended log format. Its directives are taken out, and what they say is written between the events of a
// batch, as `day fields`, where the reader finds it and the journal keeps it.

import type { Bytes } from "../../core/values/binary.js";
import { encodeUtf8 } from "../../core/values/binary.js";
import type { FramingError, Origin } from "../events/batch.js";
import { EventBatch, isBlank } from "../events/batch.js";
import type { DetectedFormat } from "../events/detected-format.js";
import { writerOf } from "../events/log-path.js";
import type { Carry, Framing } from "../framing/framer.js";
import { deliverLines, eachLine } from "../framing/line-framer.js";
import { eachLineOf, splitRows } from "../framing/several-rows.js";
import type { TextFile } from "../framing/text-framing.js";
import { textFraming } from "../framing/text-framing.js";

type Directives = NonNullable<DetectedFormat["w3c"]>;

const HASH = 35;
/** How many senders' logs have their fields remembered. */
const MOST_WRITERS = 1000;

export interface W3cLog extends TextFile {
  /** The fields of the lines that have no `#Fields` above them. */
  readonly fields?: string;
}

/** Undefined if the line says nothing of the fields or the day. */
function afterDirective(line: Bytes, before: Directives): Directives | undefined {
  const [, name, value = ""] = /^#(Fields|Date):[ \t]*(.*)/is.exec(line) ?? [];
  if (name === undefined) return undefined;
  // A copy, since a slice would keep the whole text of its batch alive.
  const text = Buffer.from(value, "latin1").toString("latin1");
  return /^f/i.test(name) ? { ...before, fields: text } : { ...before, day: /^[^ \t]*/.exec(text)?.[0] ?? "" };
}

/** IIS fills the rest of its buffer with zeros, which stay in the file if it stops uncleanly. */
function withoutZeros(line: Bytes): Bytes {
  return line.charCodeAt(0) === 0 ? line.replace(/^\0+/, "") : line;
}

interface Rows {
  readonly bytes: Buffer;
  readonly bounds: number[];
  /** The index of the line that each row is. */
  readonly places: number[];
  readonly flaws: Map<number, FramingError>;
  readonly lineCount: number;
}

/** `directivesOf` gives what is known of the log that a line is from, which each directive changes. */
function rowsOf(lines: EventBatch, directivesOf: (index: number) => { w3c?: Directives }, initial: Directives): Rows {
  const [bounds, places, flaws] = [[] as number[], [] as number[], new Map<number, FramingError>()];
  const given = lines.layout.flaws;
  const all = lines.reshaped(lines.bytes, { flaws: undefined });
  let [text, written]: [Bytes, Directives | undefined] = ["", undefined];
  while (all.next()) {
    const [line, known, flaw] = [withoutZeros(all.body()), directivesOf(all.count - 1), given?.get(all.count - 1)];
    const directives = known.w3c ?? initial;
    if (line.charCodeAt(0) === HASH) known.w3c = afterDirective(line, directives) ?? directives;
    if (line.charCodeAt(0) === HASH || isBlank(line, 0, line.length)) continue;
    if (directives !== written) text += `${directives.day} ${directives.fields}`;
    // The reader does not see an event that is rejected for a flaw, nor what stands before it.
    written = flaw === undefined ? directives : undefined;
    if (flaw !== undefined) flaws.set(places.length, flaw);
    places.push(all.count - 1);
    bounds.push(text.length, text.length + line.length);
    text += line;
  }
  return { bytes: Buffer.from(text, "latin1"), bounds, places, flaws, lineCount: all.count };
}

export function w3cFraming({ fields = "", ...file }: W3cLog): Framing {
  const initial = { day: "", fields: encodeUtf8(fields) };
  const framing = textFraming({
    ...file,
    grouping(origin, deliver) {
      const { detected = {} } = origin;
      return eachLine((block) => {
        if (block.layout.oversized !== undefined) return deliverLines(deliver, block, 1);
        const { bytes, bounds, places, lineCount } = rowsOf(block, () => detected, initial);
        const lines = places.map((index) => index + 1);
        return deliverLines(deliver, new EventBatch(origin, bytes, { bounds, lines }), lineCount);
      });
    },
  });

  const decode = framing.adapt;
  const own: Carry = {};
  function adapt(given: EventBatch, _: Origin["notice"], carry: Carry = own): EventBatch {
    const events = splitRows(decode(given), eachLineOf);
    const { flumeEvents, lines } = events.layout;
    const before = (carry.value ?? []) as readonly (readonly [writer: string, Directives])[];
    const writers = new Map<string, { w3c?: Directives }>(before.map(([writer, w3c]) => [writer, { w3c }]));
    function directivesOf(index: number): { w3c?: Directives } {
      if (flumeEvents === undefined && events.origin.detected !== undefined) return events.origin.detected;
      const writer = writerOf(flumeEvents?.at(index));
      const known = writers.get(writer) ?? {};
      // The one that was heard from most lately is last.
      writers.delete(writer);
      writers.set(writer, known);
      return known;
    }
    const { bytes, bounds, places, flaws } = rowsOf(events, directivesOf, initial);
    carry.value = [...writers]
      .flatMap(([writer, { w3c }]) => (w3c === undefined ? [] : [[writer, w3c]]))
      .slice(-MOST_WRITERS);
    return events.reshaped(bytes, {
      bounds,
      flaws,
      flumeEvents: flumeEvents && { at: (row) => flumeEvents.at(places[row] as number) },
      lines: places.map((index) => lines?.[index] ?? index + 1),
      original: (row) => events.originalAt(places[row] as number),
    });
  }
  return Object.assign(framing, { adapt });
}
