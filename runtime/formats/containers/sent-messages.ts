// A container's lines that come as whole events, from Kafka, Flume or a port.

import { MAX_EVENT_BYTES } from "../../core/limits.js";
import type { Bytes } from "../../core/values/binary.js";
import { timestampOf, timestampToIso } from "../../core/values/timestamp.js";
import type { EventBatch } from "../events/batch.js";
import type { FlumeEvent } from "../events/flume-event.js";
import { findAttribute } from "../events/flume-event.js";
import { writerOf } from "../events/log-path.js";
import type { Carry } from "../framing/framer.js";
import { eachLineOf } from "../framing/several-rows.js";
import type { LogEntry } from "./entries.js";
import { isDockerPiece, isTime } from "./entries.js";
import type { JoinOptions } from "./joiner.js";
import { Joiner } from "./joiner.js";
import type { Message } from "./messages.js";
import { Messages } from "./messages.js";

/** Past either of these, the lines that have waited longest are taken as they stand. */
const MOST_WRITERS = 1000;
const MOST_HELD_BYTES = 16 * MAX_EVENT_BYTES;

/** The lines of one log that wait for their next pieces, and the event that brought the last. */
interface Waiting {
  readonly writer: string;
  readonly pieces: readonly Message[];
  readonly event: FlumeEvent | undefined;
}

interface Log {
  readonly joiner: Joiner;
  event: FlumeEvent | undefined;
}

/** The place of an event that an earlier batch began is that of its writer in the list of those that waited, negated. */
export function sentMessages(
  events: EventBatch,
  options: JoinOptions,
  isUniform: boolean,
  carry: Carry | undefined,
): EventBatch {
  const { bounds = [], flumeEvents, lines, flaws } = events.layout;
  const { unit, partition, messageKeys } = events.origin;
  const out = new Messages();
  const waited = (carry?.value ?? []) as readonly Waiting[];
  const logs = new Map<string, Log>(
    waited.map(({ writer, pieces, event }, index) => {
      const joiner = new Joiner(
        options,
        out,
        pieces.map((piece) => ({ ...piece, place: ~index })),
      );
      return [writer, { joiner, event }];
    }),
  );
  for (let index = 0; 2 * index < bounds.length; index++) {
    const [start, end] = [bounds[2 * index] as number, bounds[2 * index + 1] as number];
    const [body, flaw, event] = [events.slice(start, end), flaws?.get(index), flumeEvents?.at(index)];
    if (flaw !== undefined && flaw.outcome === undefined) {
      out.reject(body, index, flaw);
      continue;
    }
    // A topic's partition has its own order. A connection's name is another after each restart.
    const writer = unit === "offset" ? `${partition} ${writerOf(event)}` : writerOf(event);
    const log = logs.get(writer) ?? { joiner: new Joiner(options, out), event };
    logs.set(writer, Object.assign(log, { event }));
    const entry = messageKeys && event && entryOfRecord(event, body, events.arrival);
    if (entry) log.joiner.addEntry(entry, (event as FlumeEvent).body, index, flaw);
    const rows = entry ? [] : eachLineOf(body);
    for (let at = 0; at < rows.length; at += 2)
      log.joiner.add(events, start + (rows[at] as number), start + (rows[at + 1] as number), index, flaw);
  }
  const waiting = stillWaiting(logs, carry !== undefined && !carry.isLast);
  if (carry !== undefined) carry.value = waiting.length === 0 ? undefined : waiting;

  const { bytes, layout } = out.laidOut(isUniform);
  const eventAt = (place: number): FlumeEvent | undefined =>
    place < 0 ? waited[~place]?.event : flumeEvents?.at(place);
  return events.reshaped(bytes, {
    ...layout,
    flumeEvents: { at: (index) => eventAt(out.places[index] as number) },
    lines: out.places.map((place) => lines?.[Math.max(0, place)] ?? Math.max(0, place + 1)),
  });
}

/** Gives out all but the pieces. No clock runs here, so an event of several lines cannot wait for the next batch. */
function stillWaiting(logs: ReadonlyMap<string, Log>, mayWait: boolean): Waiting[] {
  const open = [...logs].filter(([, { joiner }]) => {
    joiner.closeEvents();
    return joiner.isInLine;
  });
  let held = open.reduce((sum, [, { joiner }]) => sum + joiner.held, 0);
  return open.flatMap(([writer, { joiner, event }], index) => {
    if (mayWait && held <= MOST_HELD_BYTES && open.length - index <= MOST_WRITERS)
      return { writer, pieces: joiner.openPieces, event: event && withoutBody(event) };
    held -= joiner.held;
    joiner.closeAll();
    return [];
  });
}

function withoutBody({ timestamp, nanos, priority, host, attributes }: FlumeEvent): FlumeEvent {
  return {
    body: "",
    timestamp,
    nanos,
    priority,
    host,
    attributes: attributes.map(({ key, value }) => ({ key, value })),
  };
}

/** For a record that a shipper has already taken out of its line, or that Docker's own fluentd driver has made. */
function entryOfRecord(
  { attributes, timestamp, nanos }: FlumeEvent,
  message: Bytes,
  arrival: number,
): LogEntry | undefined {
  const member = (key: string): Bytes | null => findAttribute(attributes, key);
  const stream = member("stream") ?? member("source") ?? member("log.iostream");
  if (stream !== "stdout" && stream !== "stderr") return undefined;
  const [own, tag] = [member("time") ?? "", member("_p") ?? member("logtag")];
  const time = isTime(own)
    ? own
    : timestampToIso(typeof timestamp === "number" ? timestampOf(timestamp, nanos) : arrival);
  const text = message.replace(/\r?\n$/, "");
  const flag = member("partial_message") === null ? undefined : member("partial_last") !== "true";
  // A shipper may have taken the line end off, so only a piece of the full size shows that more is to come.
  const isPartial = flag ?? (tag === null ? text === message && isDockerPiece(text) : tag === "P");
  return {
    time,
    stream,
    attrs: member("attrs")?.startsWith("{") ? (member("attrs") as Bytes).replaceAll("\n", " ") : "",
    text,
    isPartial,
  };
}
