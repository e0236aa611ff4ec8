import type { Source, SourceContext } from "../api/source.js";
import type { Framer } from "../formats/framing/framer.js";
import type { ProgressLine } from "./progress-line.js";

/** Wraps a file source so that it shows how far it has come, if there is a terminal. */
export function withProgress(source: Source, line: ProgressLine | undefined): Source {
  if (line === undefined || source.mode !== "file") return source;

  const watched =
    (read: Source["run"], first: boolean) =>
    async (context: SourceContext): Promise<void> => {
      const reading = line.begin({ ...source.extent, first });
      const counted = (framer: Framer): Framer => ({
        get held(): number {
          return framer.held;
        },
        async push(chunk): Promise<void> {
          await framer.push(chunk);
          line.advance(reading, chunk.length);
        },
        finish: () => framer.finish(),
        fetch:
          framer.fetch &&
          (async (file) => {
            const piece = await framer.fetch?.(file);
            line.advance(reading, piece?.bytes ?? 0);
            return piece;
          }),
      });
      try {
        await read({
          ...context,
          skipped: (bytes) => line.advance(reading, bytes),
          framing: (origin, deliver) => counted(context.framing(origin, deliver)),
        });
      } finally {
        line.end(reading);
      }
    };
  return { ...source, run: watched(source.run, false), preview: watched(source.preview, true) };
}
