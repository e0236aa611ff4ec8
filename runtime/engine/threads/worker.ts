// A thread that reads segments of a file ahead of the main one. It refuses any segment in which something is unusual, such as
// a bad value or a record that goes on in the next, and the main thread then reads that one as it would have done alone.

import { readSync } from "node:fs";
import { LARGE_CHUNK_BYTES } from "../../core/limits.js";
import { faultsTo } from "../../core/values/faults.js";
import type { Origin, Scan } from "../../formats/events/batch.js";
import { type EventBatch, NEWLINE } from "../../formats/events/batch.js";
import type { Segment } from "../../formats/events/segment.js";
import type { Framer } from "../../formats/framing/framer.js";
import { lines } from "../../formats/framing/text-framing.js";
import { formatDescriptor } from "../../formats/registry.js";
import type { RowWriter } from "../../formats/writing/row-writer.js";
import type { TypedCollector } from "../../formats/writing/typed-collector.js";
import type { FlowContext } from "../../operators/context.js";
import { Expansion } from "../../operators/expansion.js";
import type { FlowDefinition } from "../definition.js";
import type { Assignment, Slot } from "./ring.js";
import {
  BEFORE_BYTES,
  BUSY,
  contextOf,
  DONE,
  INDEX,
  POSITION,
  REFUSED,
  ringIn,
  START,
  STATE,
  UNCLAIMED,
} from "./ring.js";

/** Far enough into a file that no framer looks for a header. */
const FIRST_LINE = 1e6;
/** On dirty data a thread would only waste a core, so it ends once it has refused this many more than it has given. */
const MOST_REFUSALS = 32;

export async function serve(definition: FlowDefinition, assignment: Assignment): Promise<void> {
  const { counters, slots } = ringIn(assignment.memory);
  const read = await segmentReader(definition, assignment);
  for (let refusals = 0; refusals < MOST_REFUSALS; ) {
    const [position, unclaimed] = [Atomics.load(counters, POSITION), Atomics.load(counters, UNCLAIMED)];
    // The segments in between are left to the main thread, which so gets as many as keep it busy.
    const index = Math.max(unclaimed, position + slots.length / 4);
    if (index >= assignment.last) return;
    if (index >= position + slots.length) Atomics.wait(counters, POSITION, position);
    else if (Atomics.compareExchange(counters, UNCLAIMED, unclaimed, index + 1) === unclaimed) {
      const slot = slots[index % slots.length] as Slot;
      if (Atomics.exchange(slot.header, STATE, BUSY) === BUSY) continue;
      Atomics.store(slot.header, INDEX, index);
      const isDone = await read(index, slot);
      Atomics.store(slot.header, STATE, isDone ? DONE : REFUSED);
      Atomics.notify(slot.header, STATE);
      refusals += isDone ? -1 : 1;
    }
  }
}

async function segmentReader(
  definition: FlowDefinition,
  { fd, input, arrival, settings, work, ...assignment }: Assignment,
): Promise<(index: number, slot: Slot) => Promise<boolean>> {
  let isUsual = true;
  function refuse(): null {
    isUsual = false;
    return null;
  }
  const writers = new Map<string, RowWriter>();
  for (const [index, output] of definition.outputs.entries()) {
    const lines = typeof work === "string" ? undefined : work[index];
    if (lines === undefined) continue;
    const writer = (await formatDescriptor(lines.format).loadWriter())(output, lines.labelled);
    // The main thread has written the header.
    writer.take(false);
    writers.set(output.name, writer);
  }
  const output = (name: string): TypedCollector => writers.get(name) as unknown as TypedCollector;
  const expansion = new Expansion();
  // No step is given a row here, so none needs more of its context than this.
  const program = definition.connect({
    ...faultsTo(() => refuse),
    settings,
    memory: { heap: { limit: () => 0 }, outsideHeap: 0 },
    expansion,
    rowCounts: new Float64Array(definition.steps.length + 1),
    late: refuse,
    stopReport: refuse,
    output,
    outputIfWanted: output,
    now: Date.now,
    notice: refuse,
  } as unknown as FlowContext);

  const segment = { used: 0, count: 0 } as Slot;
  const note = (time: number): unknown => (segment.values[segment.count++] = time);
  const decoder = program.threadWork?.[input];
  const scan = (
    work === "times"
      ? program.propagator?.generators.get(input)?.measure?.({ note })
      : work === "decode"
        ? (decoder as (segment: Segment) => Scan)(segment)
        : program.scans[input]
  ) as Scan;

  let counts: number[] = [];
  async function deliver(events: EventBatch): Promise<void> {
    const { oversized, flaws, flumeEvents } = events.layout;
    if (oversized || flaws?.size || flumeEvents) refuse();
    events.arrival = arrival;
    if (isUsual) scan(events);
    if (expansion.paused) refuse();
    expansion.resume();
    counts.push(events.count);
    events.origin.count += events.count;
  }

  const context = contextOf(assignment.origin);
  let origin: Origin;
  let framer: Framer | undefined;
  return async (index, { header, bytes, values }) => {
    if (framer === undefined) {
      origin = { ...structuredClone(assignment.origin), unit: "line", count: 0, notice: refuse, remembered: refuse };
      framer = (definition.inputs[input]?.framing ?? lines)(origin, deliver);
    }
    const length = readSync(fd, bytes, 0, BEFORE_BYTES + LARGE_CHUNK_BYTES, index * LARGE_CHUNK_BYTES - BEFORE_BYTES);
    const start = bytes.lastIndexOf(NEWLINE, BEFORE_BYTES - 1) + 1;
    const end = bytes.lastIndexOf(NEWLINE, length - 1) + 1;
    // A new framer would pass over zeros at its start.
    if (start === 0 || end <= start || bytes[start] === 0) return false;
    Object.assign(segment, { bytes, values, used: end, count: 0 });
    [isUsual, counts, origin.count] = [true, [], FIRST_LINE];
    await framer.push(bytes.subarray(start, end));
    for (const writer of writers.values()) {
      const rows = writer.take(false);
      if (segment.used + rows.length <= bytes.length) rows.copy(bytes, segment.used);
      segment.used += rows.length;
      note(segment.used);
    }
    const lineCount = origin.count - FIRST_LINE;
    // Rows that are written need no place in the file. Any others must be one batch with an event on each line.
    if (counts.length !== 1 || (work === "decode" && counts[0] !== lineCount)) refuse();
    if (framer.held > 0 || contextOf(origin) !== context) refuse();
    if (!isUsual) framer = undefined;
    header.set([start, end, lineCount, segment.used, segment.count], START);
    return isUsual && segment.used <= bytes.length && segment.count <= values.length;
  };
}
