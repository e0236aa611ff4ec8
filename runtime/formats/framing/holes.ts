// A writer that does not append goes on at its old offset after its log is truncated, which leaves zeros at the top.
import type { Framer } from "./framer.js";

/** `isInHole`: the bytes before these were zeros. Otherwise one zero stays, since it may be half of a UTF-16 character. */
export function withoutHole(bytes: Buffer, isInHole: boolean): Buffer {
  const first = bytes.findIndex((byte) => byte !== 0);
  const zeros = first < 0 ? bytes.length : first;
  return isInHole || zeros > 1 ? bytes.subarray(zeros) : bytes;
}

export function afterHole(inner: Framer): Framer {
  let state: "top" | "hole" | "text" = "top";
  return {
    get held(): number {
      return inner.held;
    },
    async push(chunk): Promise<void> {
      if (state === "text" || chunk.length === 0) return inner.push(chunk);
      const text = withoutHole(chunk, state === "hole");
      state = text.length === 0 ? "hole" : "text";
      if (state === "text") await inner.push(text);
    },
    waited: async (millis) => inner.waited?.(millis),
    finish: () => inner.finish(),
  };
}
