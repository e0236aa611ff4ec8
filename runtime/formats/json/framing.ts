import { CHUNK_BYTES } from "../../core/limits.js";
import type { Bytes } from "../../core/values/binary.js";
import { orGzipped } from "../compression/gunzip.js";
import { type EventBatch, NEWLINE } from "../events/batch.js";
import { withoutConfluentHeaders } from "../events/trim.js";
import { decoding } from "../framing/encodings.js";
import { afterHead, type Framer, type Framing } from "../framing/framer.js";
import { eachLine, LineFramer } from "../framing/line-framer.js";
import { eachLineOf, splitRows } from "../framing/several-rows.js";
import { type TextFile, textFraming } from "../framing/text-framing.js";
import { CLOSE_ARRAY, COMMA, OPEN_ARRAY, OPEN_OBJECT, passSpace, passValue } from "./scan.js";
import { reviewKeys } from "./unseen-keys.js";
import { ValueFramer } from "./value-framer.js";

const BYTE_ORDER_MARK = "efbbbf";

/** Whether a file has one object a line, as far as its first shows. Undefined until enough of it has come. */
function isJsonLines(head: Buffer, last: boolean): boolean | undefined {
  const mayWait = !last && head.length < CHUNK_BYTES;
  const start = passSpace(head, head.toString("hex", 0, 3) === BYTE_ORDER_MARK ? 3 : 0, head.length);
  const newline = head.indexOf(NEWLINE, start);
  if (head[start] === OPEN_ARRAY) {
    const first = head[passSpace(head, start + 1, head.length)];
    return first === undefined && mayWait
      ? undefined
      : first !== undefined && first !== OPEN_OBJECT && first !== CLOSE_ARRAY;
  }
  if (newline < 0 && mayWait) return undefined;
  if (head[start] !== OPEN_OBJECT) return true;
  const end = newline < 0 ? head.length : newline;
  const after = passValue(head, start, end);
  if (after < 0) return newline >= 0 && ~after < end;
  const next = head[passSpace(head, after, end)];
  return next !== OPEN_OBJECT && next !== COMMA;
}

/** In one JSON value, no line that ends with a brace is followed by one that begins with a brace. */
function objectLinesOf(event: Bytes): number[] | undefined {
  return /^\{[^\n]*\}\r?\n\s*\{/.test(event) ? eachLineOf(event) : undefined;
}

/** JSON Lines, an array of objects, or objects one after another in any layout. */
export function jsonFraming(file: TextFile): Framing {
  const text = textFraming(file);
  const anyLayout = orGzipped((origin, deliver) => {
    const { detected = {} } = origin;
    const choose = (head: Buffer, last: boolean): Framer | undefined => {
      const isLines = detected.json === undefined ? isJsonLines(head, last) : detected.json === "lines";
      if (isLines === undefined) return undefined;
      detected.json = isLines ? "lines" : "values";
      return isLines ? new LineFramer(origin, eachLine(deliver)) : new ValueFramer(origin, deliver);
    };
    return decoding(origin, file.encoding, afterHead(choose));
  });
  const framing: Framing = (origin, deliver) => {
    const framer = (file.grouping === undefined ? anyLayout : text)(origin, deliver);
    return {
      get held(): number {
        return framer.held;
      },
      push: (chunk) => framer.push(chunk),
      async waited(millis): Promise<void> {
        await framer.waited?.(millis);
        reviewKeys(origin, millis === Number.POSITIVE_INFINITY);
      },
      async finish(): Promise<void> {
        await framer.finish();
        reviewKeys(origin, true);
      },
    };
  };
  // In UTF-16, JSON can begin with a zero byte.
  const isWide = file.encoding?.startsWith("utf-16");
  const adapt = (events: EventBatch): EventBatch =>
    splitRows(text.adapt(isWide ? events : withoutConfluentHeaders(events)), objectLinesOf);
  return Object.assign(framing, { adapt, readsRecords: true });
}
