// Cuts the body of a POST into events. Clients often name no type, or a wrong one, so the bytes have a say too.

import { MAX_FRAME_ITEMS } from "../../core/limits.js";
import { excerpt } from "../../core/printable.js";
import type { Bytes } from "../../core/values/binary.js";
import { isBlank } from "../../formats/events/batch.js";
import { syntaxProblem } from "../../formats/json/parts.js";
import { OPEN_ARRAY, passSpace, passValue } from "../../formats/json/scan.js";
import { BadCall, tooLarge } from "../common/receiving/errors.js";
import type { Post } from "../common/receiving/post-port.js";

const JSON_LINES = /^application\/(?:x-)?(?:ndjson|jsonl|json-?lines)$/;
const JSON_TYPE = /[/+]json$/;
const OBJECTS_START = /^\s*(?:\{|\[\s*[{\]])/;
/** With the blank lines after it. */
const LINE_END = /\n(?:[ \t\r\n]*\n)?/g;
const LINE_END_OR_QUOTED = new RegExp(`${LINE_END.source}|(?<=^|[\\n,;\\t"])"[^"]*"`, "g");
const UNREADABLE: readonly (readonly [type: RegExp, hint: string])[] = [
  [/^multipart\//, "post the file itself, as curl's --data-binary does"],
  [/msgpack/, "send JSON, as Fluent Bit does with format json_lines, or send to a forward port"],
  [/protobuf/, "send JSON or text, or send OpenTelemetry's logs to an otlp port"],
];

/** Throws a BadCall. */
export function eventsPosted({ type, charset }: Pick<Post, "type" | "charset">, posted: Buffer): Bytes[] {
  const hint = UNREADABLE.find(([pattern]) => pattern.test(type))?.[1];
  if (hint !== undefined) throw new BadCall(`its Content-Type is ${excerpt(type)}; ${hint}`, 415);
  if (/\bavro\b/.test(type)) return [posted.toString("latin1")];
  const bytes = asUtf8(posted, charset);
  const text = bytes.toString("latin1");
  const isJson = JSON_TYPE.test(type);
  if (!isJson && !OBJECTS_START.test(text.slice(0, 1024))) return linesIn(text, /csv$/.test(type));

  const values = valuesIn(bytes, text);
  if (typeof values !== "number") return values;
  // Among lines, one that is damaged is rejected by the stream, and the others count.
  const lines = linesIn(text, false);
  if (!isJson || JSON_LINES.test(type) || areMostlyObjects(lines)) return lines;
  throw new BadCall(syntaxProblem(text, values));
}

function asUtf8(bytes: Buffer, charset: string | undefined): Buffer {
  const start = bytes.toString("hex", 0, 3);
  if (start === "efbbbf") return bytes.subarray(3);
  const encoding = start.startsWith("fffe") ? "utf-16le" : start.startsWith("feff") ? "utf-16be" : charset;
  if (encoding === undefined || /^(?:utf-?8|us-ascii)$/.test(encoding)) return bytes;
  try {
    return Buffer.from(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch {
    throw new BadCall(`it cannot be read in its charset, ${excerpt(encoding)}; send UTF-8`, 415);
  }
}

function addEvent(events: Bytes[], event: Bytes): void {
  if (events.push(event) > MAX_FRAME_ITEMS) throw tooLarge(`it holds over ${MAX_FRAME_ITEMS} events`);
}

/** Each JSON value, and in place of an array its items; or else the position from which the bytes are not JSON. */
function valuesIn(bytes: Buffer, text: Bytes): Bytes[] | number {
  const events: Bytes[] = [];
  const { length } = bytes;
  for (let at = passSpace(bytes, 0, length); at < length; ) {
    const end = passValue(bytes, at, length);
    if (end < 0) return ~end;
    if (bytes[at] !== OPEN_ARRAY) addEvent(events, text.slice(at, end));
    else {
      for (let item = passSpace(bytes, at + 1, end); item < end - 1; ) {
        const after = passValue(bytes, item, end);
        addEvent(events, text.slice(item, after));
        item = passSpace(bytes, passSpace(bytes, after, end) + 1, end);
      }
    }
    at = passSpace(bytes, end, length);
  }
  return events;
}

function areMostlyObjects(lines: readonly Bytes[]): boolean {
  return lines.length > 1 && 2 * lines.filter((line) => /^\{.*\}$/s.test(line.trimEnd())).length >= lines.length;
}

/** The lines that are not blank. With `hasQuotes`, a line end between double quotes is part of its line. */
function linesIn(text: Bytes, hasQuotes: boolean): Bytes[] {
  const lines: Bytes[] = [];
  let start = 0;
  function endLine(end: number, next: number): void {
    if (!isBlank(text, start, end)) addEvent(lines, text.slice(start, text[end - 1] === "\r" ? end - 1 : end));
    start = next;
  }
  for (const { 0: found, index } of text.matchAll(hasQuotes ? LINE_END_OR_QUOTED : LINE_END))
    if (found.startsWith("\n")) endLine(index, index + found.length);
  endLine(text.length, text.length);
  return lines;
}
