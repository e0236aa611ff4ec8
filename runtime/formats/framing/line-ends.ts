import { CARRIAGE_RETURN, NEWLINE, type Origin } from "../events/batch.js";
import { afterHead, converting, type Framer } from "./framer.js";

const HEAD_BYTES = 1 << 16;

/**
 * Lines end with a lone CR, as a Macintosh saves them, if one comes before any LF but those inside a quoted cell.
 * In any other file a lone CR is data, as in the log of a progress bar.
 */
function lineEndOf(head: Buffer, last: boolean): "lf" | "cr" | undefined {
  const newline = head.subarray(0, HEAD_BYTES).indexOf(NEWLINE);
  if (newline < 0 && head.length < HEAD_BYTES && !last) return undefined;
  const parts = head.toString("latin1", 0, newline < 0 ? HEAD_BYTES : newline).split('"');
  if (newline >= 0 && parts.length % 2 === 1) return "lf";
  return parts.some((part, index) => index % 2 === 0 && part.includes("\r")) ? "cr" : "lf";
}

/** Gives `inner` lines that end with LF or CRLF. */
export function anyLineEnds({ detected = {} }: Origin, inner: Framer): Framer {
  return afterHead((head, last) => {
    detected.lineEnd ??= lineEndOf(head, last);
    if (detected.lineEnd !== "cr") return detected.lineEnd && inner;
    let afterReturn = false;
    return converting(inner, (chunk = Buffer.alloc(0)) => {
      const text = chunk.toString("latin1", afterReturn && chunk[0] === NEWLINE ? 1 : 0);
      if (chunk.length > 0) afterReturn = chunk.at(-1) === CARRIAGE_RETURN;
      return Buffer.from(text.replace(/\r\n?/g, "\n"), "latin1");
    });
  });
}
