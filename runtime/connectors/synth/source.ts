import type { Position, Source, SourceContext } from "../../api/source.js";
import { positionAs } from "../../api/source.js";
import { CHUNK_BYTES } from "../../core/limits.js";
import { EventBatch, type Origin } from "../../formats/events/batch.js";

const MOST_IN_A_BATCH = 4096;

interface SynthPosition {
  readonly kind: "asciisynth";
  readonly count: number;
  readonly state: number;
}

/** The generator is seeded, so every run has the same events. */
export function openSynth(count: number, size: number, saved: Position | undefined): Source {
  // Printable ASCII without the double quote, which would open a field that nothing closes.
  const characters = Array.from({ length: 95 }, (_, index) => 32 + index).filter((code) => code !== 34);
  const total = count || Number.POSITIVE_INFINITY;
  const atOnce = Math.min(Math.ceil(CHUNK_BYTES / (size + 1)), MOST_IN_A_BATCH);
  let reached: SynthPosition = positionAs<SynthPosition>("asciisynth", saved) ?? {
    kind: "asciisynth",
    count: 0,
    state: 1,
  };
  const origin: Origin = { name: "asciisynth", unit: "event", count: reached.count };

  function nextBatch(): EventBatch {
    const events = Math.min(total - reached.count, atOnce);
    const bytes = Buffer.allocUnsafe(events * size);
    let { state } = reached;
    for (let at = 0; at < bytes.length; at++) {
      state = (Math.imul(state, 1664525) + 1013904223) | 0;
      bytes[at] = characters[((state >>> 16) * characters.length) >>> 16] as number;
    }
    reached = { ...reached, count: reached.count + events, state };
    const bounds = Array.from({ length: 2 * events }, (_, index) => Math.ceil(index / 2) * size);
    return new EventBatch(origin, bytes, { bounds });
  }

  async function run({ deliver, step, stop }: SourceContext): Promise<void> {
    while (reached.count < total && !stop.aborted) {
      await step(() => deliver(nextBatch()));
      await new Promise(setImmediate);
    }
  }
  return {
    mode: "live",
    run,
    offsets: { kind: "asciisynth", position: () => reached, exhausted: reached.count >= total },
  };
}
