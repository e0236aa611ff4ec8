import { batchesOf } from "../../runtime/events/batches.js";
import { type FlumeEvent, INFO } from "../../runtime/events/flume-event.js";
import type { PublishedRow } from "../../runtime/hosted/messages.js";
import { encodeUtf8 } from "../../runtime/values/binary.js";
import type { Spool } from "../spools/spool.js";

/** Puts a named flow's rows in its spool. A flow that has been restarted may send some again, which are left out. */
export async function publish(
  rows: readonly PublishedRow[],
  flow: number,
  spool: Spool,
  stop: AbortSignal,
): Promise<void> {
  await spool.room(stop);
  const fresh = rows.filter(([number]) => number > spool.count);
  const events = fresh.map(
    ([, timestamp, json]): FlumeEvent => ({
      body: encodeUtf8(json),
      timestamp,
      nanos: 0,
      priority: INFO,
      host: "localhost",
      attributes: [],
    }),
  );
  const origin = { name: `flow ${flow}`, unit: "event", count: (fresh[0]?.[0] ?? 1) - 1 } as const;
  for (const batch of batchesOf(origin, events)) spool.append(batch);
  await spool.settle();
}
