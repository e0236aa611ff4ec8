import { EventBatch, type Origin } from "../events/batch.js";
import { CHUNK_BYTES, type Intake, type Source } from "./source.js";
import type { SourceSpecOf } from "./spec.js";

const MOST_IN_A_BATCH = 4096;

/** The same events on every run. */
export function openSynth({ count, size }: SourceSpecOf<"asciisynth">): Source {
  // Printable ASCII without the double quote, which would open a field that nothing closes.
  const characters = Array.from({ length: 95 }, (_, index) => 32 + index).filter((code) => code !== 34);
  async function run({ deliver, stop }: Intake): Promise<void> {
    const origin: Origin = { name: "asciisynth", unit: "event", count: 0 };
    const atOnce = Math.min(Math.ceil(CHUNK_BYTES / (size + 1)), MOST_IN_A_BATCH);
    let state = 1;
    for (let left = count || Number.POSITIVE_INFINITY; left > 0 && !stop.aborted; left -= atOnce) {
      const events = Math.min(left, atOnce);
      const bytes = Buffer.allocUnsafe(events * size);
      for (let at = 0; at < bytes.length; at++) {
        state = (Math.imul(state, 1664525) + 1013904223) | 0;
        bytes[at] = characters[((state >>> 16) * characters.length) >>> 16] as number;
      }
      const bounds = Array.from({ length: 2 * events }, (_, index) => Math.ceil(index / 2) * size);
      await deliver(new EventBatch(origin, bytes, { bounds }));
      await new Promise(setImmediate);
    }
  }
  return { live: true, run };
}
