import type { Framer } from "./framer.js";

/** Fewer zeros may be part of the first character, in UTF-16 or UTF-32. */
const SHORTEST_HOLE = 4;

/** Skips the zeros at the top of a log that was truncated under a writer which then went on at its old offset. */
export function afterHole(inner: Framer): Framer {
  let state: "top" | "hole" | "text" = "top";
  return {
    get held(): number {
      return inner.held;
    },
    async push(chunk): Promise<void> {
      if (state === "text" || chunk.length === 0) return inner.push(chunk);
      const first = chunk.findIndex((byte) => byte !== 0);
      const zeros = first < 0 ? chunk.length : first;
      const isHole = state === "hole" || zeros >= SHORTEST_HOLE;
      state = isHole && first < 0 ? "hole" : "text";
      if (state === "text") await inner.push(isHole ? chunk.subarray(zeros) : chunk);
    },
    waited: async (millis) => inner.waited?.(millis),
    finish: () => inner.finish(),
  };
}
