// Counts the events of a call once, when its sender repeats it for want of an answer.
import { createHash, type Hash } from "node:crypto";
import type { LastCalls, SavedReceipt } from "../../../api/last-calls.js";
import type { SourceContext } from "../../../api/source.js";
import { ID_HEADER } from "../../../api/transport.js";
import { plural } from "../../../core/printable.js";
import { EventBatch, type FlumeEvents, type Origin } from "../../../formats/events/batch.js";
import { type FlumeEvent, findAttribute } from "../../../formats/events/flume-event.js";

/** A time of day, or a count of seconds or less since 1970. */
const TIME_IN_TEXT = /\d\d:\d\d:\d\d|\b1\d{9}(?:\d{3}){0,3}\b/;

export interface Caller {
  readonly host: string;
  readonly origin: Origin;
  /** The connection's name among those that are open. */
  readonly connection: string;
  /** Most senders repeat a call only as the first on a new connection. */
  readonly mayRepeat: boolean;
}

/** Delivers the events of one call, but for those that the flow has already. Resolves to the key of its receipt. */
export async function deliverOnce(
  batches: readonly EventBatch[],
  { host, origin, connection, mayRepeat }: Caller,
  calls: LastCalls,
  context: Pick<SourceContext, "deliver" | "notice">,
): Promise<string> {
  const repeated = (mayRepeat ? calls.expectedFrom(host) : []).find((earlier) => repeats(batches, earlier, calls));
  const common = { ...calls.open(host, connection), replaces: repeated?.key };
  const known = repeated?.count ?? 0;
  if (known > 0)
    context.notice(`${origin.name}: sends ${plural(known, "event")} again that the flow has; they count once`);
  const hash = createHash("sha256");
  let count = 0;
  for (const batch of batches) {
    const skipped = Math.max(0, known - count);
    count += sizeOf(batch);
    addTo(hash, batch, sizeOf(batch));
    // A batch that has nothing new is delivered empty, so that its receipt replaces the earlier one on disk.
    if (count < known) continue;
    origin.receipt = { ...common, count, digest: digestOf(hash) };
    await context.deliver(skipped === 0 ? batch : withoutFirst(skipped, batch));
  }
  return common.key;
}

/** Whether the call begins with the events of the earlier one, and those cannot be new events that look the same. */
function repeats(batches: readonly EventBatch[], earlier: SavedReceipt, calls: LastCalls): boolean {
  const hash = createHash("sha256");
  let left = earlier.count;
  for (const batch of batches) {
    addTo(hash, batch, Math.min(left, sizeOf(batch)));
    left -= Math.min(left, sizeOf(batch));
  }
  if (left > 0 || digestOf(hash) !== earlier.digest) return false;
  if (calls.wasNeverAnswered(earlier)) return true;
  // The sender may have had its OK. Then only events that say when they happened, and that vary, are surely old.
  const events = batches.flatMap((batch) => eventsOf(batch, sizeOf(batch))).slice(0, earlier.count + 1);
  const distinct = new Set(events.map((event) => JSON.stringify(event))).size;
  return (
    earlier.previous !== earlier.digest && 2 * distinct > events.length && events.slice(0, earlier.count).some(isDated)
  );
}

function isDated({ timestamp, attributes, body }: FlumeEvent): boolean {
  return timestamp !== null || findAttribute(attributes, ID_HEADER) !== null || TIME_IN_TEXT.test(body);
}

function sizeOf({ layout }: EventBatch): number {
  return (layout.bounds?.length ?? 0) / 2;
}

function eventsOf({ layout }: EventBatch, count: number): FlumeEvent[] {
  return Array.from({ length: count }, (_, index) => layout.flumeEvents?.at(index) as FlumeEvent);
}

/** The bytes of a packed batch hold its headers too. Those of any other are only its bodies. */
function addTo(hash: Hash, batch: EventBatch, count: number): void {
  if (count === 0) return;
  const { bounds = [], flumeEvents } = batch.layout;
  hash.update(batch.bytes.subarray(0, bounds[2 * count - 1]));
  if (!Array.isArray(flumeEvents)) return;
  hash.update(JSON.stringify(eventsOf(batch, count).map(({ body, ...rest }) => [body.length, rest])));
}

function digestOf(hash: Hash): string {
  return hash.copy().digest("base64url").slice(0, 22);
}

function withoutFirst(count: number, { origin, bytes, layout }: EventBatch): EventBatch {
  const flumeEvents: FlumeEvents = { at: (index) => layout.flumeEvents?.at(count + index) };
  return new EventBatch(origin, bytes, { ...layout, bounds: layout.bounds?.slice(2 * count), flumeEvents });
}
