// A spool is a run of batches, as the journal holds them, in files that are named for the offset of their first byte.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../core/errors.js";

export const SPOOL_ID = "spool";
/** The name of the origin of a batch whose one event is not a row, but the `watermark` and `idleWatermark` of the flow that gives them. */
export const TIME_MARKS = "time";

/** Where a description's envelopes begin. No JSON string holds this, since its quotes would be escaped. */
export const ENVELOPES_OPENING = ',"envelopes":[';

export function segmentPath(folder: string, start: number): string {
  return join(folder, `events-${start}`);
}

/** Gives the offsets at which the spool's files start, in order. */
export function segmentsIn(folder: string): number[] {
  return attempt(`read ${folder}`, () => readdirSync(folder))
    .flatMap((name) => /^events-(\d+)$/.exec(name)?.[1] ?? [])
    .map(Number)
    .sort((a, b) => a - b);
}
