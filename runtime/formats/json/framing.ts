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
import { withKeyReview } from "./unseen-keys.js";
import { ValueFramer } from "./value-framer.js";
import { unwrapped } from "./wrapper.js";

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

/** JSON Lines, an array of objects, or objects one after another in any layout. `records` names an array within each. */
export function jsonFraming(file: TextFile & { readonly records?: string }): Framing {
  const { records } = file;
  const text = textFraming(file);
  const anyLayout = orGzipped((origin, deliver) => {
    const { detected = {} } = origin;
    if (records !== undefined) detected.json = "values";
    const choose = (head: Buffer, last: boolean): Framer | undefined => {
      const isLines = detected.json === undefined ? isJsonLines(head, last) : detected.json === "lines";
      if (isLines === undefined) return undefined;
      detected.json = isLines ? "lines" : "values";
      return isLines ? new LineFramer(origin, eachLine(deliver)) : new ValueFramer(origin, deliver, records);
    };
    const framer = afterHead(choose);
    return decoding(origin, file.encoding, file.filter?.framer(framer) ?? framer);
  });
  // In UTF-16, JSON can begin with a zero byte.
  const isWide = file.encoding?.startsWith("utf-16");
  function adapt(given: EventBatch): EventBatch {
    const events = text.adapt(isWide ? given : withoutConfluentHeaders(given));
    return records === undefined ? splitRows(events, objectLinesOf) : unwrapped(events, records);
  }
  return Object.assign(withKeyReview(file.grouping === undefined ? anyLayout : text, adapt), { readsRecords: true });
}
