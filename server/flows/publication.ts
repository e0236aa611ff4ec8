import { encodeUtf8 } from "../../runtime/core/values/binary.js";
import { batchesOf } from "../../runtime/formats/events/batches.js";
import { type FlumeEvent, INFO } from "../../runtime/formats/events/flume-event.js";
import type { PublishedRow } from "../../runtime/node/hosted/messages.js";
import { TIME_MARKS } from "../../runtime/node/hosted/spool-files.js";
import type { Spool } from "../spools/spool.js";

const isMark = ([, time]: PublishedRow): boolean => time === null;

function eventOf([, timestamp, json]: PublishedRow): FlumeEvent {
  return { body: encodeUtf8(json), timestamp, nanos: 0, priority: INFO, host: "localhost", attributes: [] };
}

/** Puts a named flow's rows in its spool. A flow that has been restarted may send some again, which are left out. */
export async function publish(
  rows: readonly PublishedRow[],
  flow: number,
  spool: Spool,
  stop: AbortSignal,
): Promise<void> {
  await spool.room(stop);
  for (const run of runsOf(rows.filter(([number]) => number > spool.count))) {
    const first = run[0] as PublishedRow;
    const origin = { name: isMark(first) ? TIME_MARKS : `flow ${flow}`, unit: "event", count: first[0] - 1 } as const;
    // A row may be larger than any event that it was made from.
    for (const batch of batchesOf(origin, run.map(eventOf), Number.POSITIVE_INFINITY)) spool.append(batch);
  }
  await spool.settle();
}

/** Each mark alone, and the rows between them together. */
function runsOf(rows: readonly PublishedRow[]): PublishedRow[][] {
  const runs: PublishedRow[][] = [];
  for (const row of rows) {
    const run = runs.at(-1);
    if (run === undefined || isMark(row) || isMark(run[0] as PublishedRow)) runs.push([row]);
    else run.push(row);
  }
  return runs;
}
