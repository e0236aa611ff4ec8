// One line of a container's log, as a CRI runtime or Docker's json-file driver writes it:
//   2024-03-01T12:00:00.123456789Z stdout F text
//   {"log":"text\n","stream":"stdout","time":"2024-03-01T12:00:00.123456789Z"}

import type { Bytes } from "../../core/values/binary.js";
import { hasColours, withoutColours } from "../colours/codes.js";
import { EventBatch, SPACE } from "../events/batch.js";
import { compactJson } from "../json/documents.js";
import { partsOf, unescaped } from "../json/parts.js";
import { OPEN_OBJECT, passSpace, passString, passValue, QUOTE } from "../json/scan.js";
import { unquoted } from "../logfmt/scan.js";

export type StreamName = "stdout" | "stderr";

export interface LogEntry {
  readonly time: Bytes;
  readonly stream: StreamName;
  /** Docker's labels and tag, as JSON, or nothing. */
  readonly attrs: Bytes;
  readonly text: Bytes;
  /** The runtime cut a long line here, and the next entry of this stream goes on with it. */
  readonly isPartial: boolean;
}

/** Between the time and the text of a whole line. */
export const MIDDLE_BYTES: number = " stdout F ".length;
/** As in `2024-03-01T12:00:00Z`, and with nanoseconds and an offset. */
export const SHORTEST_TIME = 20;
export const LONGEST_TIME = 35;
const [SPACE_STD, OUT_SPACE, ERR_SPACE, T_SPACE_F_SPACE, R_SPACE_F_SPACE] = [
  " std",
  "out ",
  "err ",
  "t F ",
  "r F ",
].map((text) => Buffer.from(text).readInt32LE());
const PIECE_BYTES = 16_384;
const HYPHEN = 45;
const LETTER_T = 84;

const TIME = String.raw`\d{4}-\d\d-\d\dT[!-~]{9,24}`;
const CRI = new RegExp(`^(${TIME}) (stdout|stderr) ([FP])(?::[^ ]*)?(?: |$)`);
const WHOLE_TIME = new RegExp(`^${TIME}$`);
const DOCKER_START = '{"log":"';
const DOCKER_END = /^,"stream":"(stdout|stderr)","time":"(\d{4}-\d\d-\d\dT[\d:.Z+-]{9,24})"\}$/;

export function isTime(text: Bytes): boolean {
  return WHOLE_TIME.test(text);
}

/** The rest of a time is checked when it is read. */
export function beginsLikeTime(bytes: Buffer, start: number): boolean {
  return bytes[start + 4] === HYPHEN && bytes[start + 10] === LETTER_T;
}

/** Where the text begins, if the line is a whole one in CRI's usual form, and otherwise -1. */
export function usualTextStart({ bytes, words }: EventBatch, start: number, end: number): number {
  const last = Math.min(start + LONGEST_TIME, end - MIDDLE_BYTES);
  if (!beginsLikeTime(bytes, start)) return -1;
  for (let at = start + SHORTEST_TIME; at <= last; at++) {
    if (bytes[at] !== SPACE) continue;
    const name = words.getInt32(at + 4, true);
    const tag = words.getInt32(at + 6, true);
    const isWhole = name === OUT_SPACE ? tag === T_SPACE_F_SPACE : name === ERR_SPACE && tag === R_SPACE_F_SPACE;
    return isWhole && words.getInt32(at, true) === SPACE_STD ? at + MIDDLE_BYTES : -1;
  }
  return -1;
}

/** Undefined if the line is neither CRI's nor Docker's. */
export function entryAt(lines: EventBatch, start: number, end: number): LogEntry | undefined {
  const line = lines.slice(start, end);
  // A crash can leave zeros in a log, after which the runtime goes on.
  if (line.startsWith("\0")) return entryAt(lines, start + line.search(/[^\0]|$/), end);
  const head = CRI.exec(line);
  if (head === null && hasColours(line)) return uncolouredEntry(lines, line);
  if (head === null) return usualDockerEntry(lines, start, end) ?? anyDockerEntry(lines.bytes, start, end);
  const [{ length }, time = "", stream, tag] = head;
  return { time, stream: stream as StreamName, attrs: "", text: line.slice(length), isPartial: tag === "P" };
}

/** For a log that has been through `grep --color` or `jq -C`. */
function uncolouredEntry({ origin }: EventBatch, line: Bytes): LogEntry | undefined {
  const plain = withoutColours(line);
  return hasColours(plain) ? undefined : entryAt(new EventBatch(origin, Buffer.from(plain, "latin1")), 0, plain.length);
}

function usualDockerEntry(lines: EventBatch, start: number, end: number): LogEntry | undefined {
  if (!lines.slice(start, end).startsWith(DOCKER_START)) return undefined;
  const textEnd = passString(lines.bytes, start + DOCKER_START.length - 1, end);
  const [, stream, time] = (textEnd > 0 && DOCKER_END.exec(lines.slice(textEnd, end))) || [];
  if (time === undefined) return undefined;
  return dockerEntry(time, stream as StreamName, "", lines.slice(start + DOCKER_START.length, textEnd - 1), undefined);
}

/** With `attrs`, or as a shipper has written it again, with its keys in any order. `rewriteDockerLine` takes most. */
function anyDockerEntry(bytes: Buffer, start: number, end: number): LogEntry | undefined {
  const first = passSpace(bytes, start, end);
  const after = bytes[first] === OPEN_OBJECT ? passValue(bytes, first, end) : -1;
  if (after < 0 || passSpace(bytes, after, end) < end) return undefined;
  const members = new Map(partsOf(bytes, first, after).map((part) => [part.key, part]));
  function text(key: string): Bytes | undefined {
    const part = members.get(key);
    return part && bytes[part.start] === QUOTE ? bytes.toString("latin1", part.start + 1, part.end - 1) : undefined;
  }
  const [time = "", stream, attrs] = [text("time"), text("stream"), members.get("attrs")];
  // Docker leaves out a `log` that is empty.
  const log = members.size === 2 + Number(attrs !== undefined) ? "" : text("log");
  if (log === undefined || !isTime(time) || (stream !== "stdout" && stream !== "stderr")) return undefined;
  // Fluent Bit keeps CRI's tag under one of these names.
  const tag = text("_p") ?? text("logtag");
  return dockerEntry(time, stream, attrs === undefined ? "" : compactJson(bytes, attrs.start, attrs.end), log, tag);
}

/**
 * Whether a text with no line end has the size at which Docker cuts a line. Any other is a program's last words, or has
 * lost its end to a shipper. Docker writes each byte of a character that it has cut as U+FFFD, which takes three.
 */
export function isDockerPiece(text: Bytes): boolean {
  const excess = text.length - PIECE_BYTES;
  return excess === 0 || (excess > 0 && excess <= 2 * (text.split("\xef\xbf\xbd").length - 1));
}

/** A container with a terminal ends its lines with CRLF. */
function dockerEntry(time: Bytes, stream: StreamName, attrs: Bytes, log: Bytes, tag: Bytes | undefined): LogEntry {
  const text = unescaped(log) ?? unquoted(log);
  const hasEnd = text.endsWith("\n");
  const isPartial = tag === undefined ? !hasEnd && isDockerPiece(text) : tag === "P";
  return { time, stream, attrs, text: hasEnd ? text.slice(0, text.endsWith("\r\n") ? -2 : -1) : text, isPartial };
}
