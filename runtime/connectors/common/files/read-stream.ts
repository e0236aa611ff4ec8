import type { Readable } from "node:stream";
import type { SourceContext } from "../../../api/source.js";
import { noticeUnfinished, openFramer } from "../../../api/source.js";
import { Condition } from "../../../core/condition.js";
import { causeOf } from "../../../core/errors.js";
import { CHUNK_BYTES } from "../../../core/limits.js";

/** How often a framer that holds something hears that no more has come. */
const WAIT_STEP_MILLIS = 100;

export async function readStream(stream: Readable, name: string, context: SourceContext): Promise<void> {
  const framer = openFramer(context, { name });
  const changed = new Condition();
  for (const event of ["readable", "end", "error"]) stream.on(event, () => changed.notify());

  for (;;) {
    // Checked first, so that what the stream holds at a stop is still read.
    const stopping = context.stop.aborted;
    const chunk = stream.read() as Buffer | null;
    for (let at = 0; chunk !== null && at < chunk.length; at += CHUNK_BYTES) {
      await framer.push(chunk.subarray(at, at + CHUNK_BYTES));
    }
    if (stream.errored) throw new Error(`cannot read ${name}: ${causeOf(stream.errored)}`);
    if (stream.readableEnded) return framer.finish();
    if (stopping) {
      await framer.waited?.(Number.POSITIVE_INFINITY);
      return noticeUnfinished(context, name, framer.held);
    }
    if (chunk !== null) continue;
    const since = performance.now();
    const isHolding = framer.held > 0;
    await changed.wait(context.stop, isHolding ? WAIT_STEP_MILLIS : undefined);
    // A timer that is late shows that the flow was busy, not that the writer was quiet.
    if (isHolding) await framer.waited?.(Math.min(performance.now() - since, WAIT_STEP_MILLIS));
  }
}
