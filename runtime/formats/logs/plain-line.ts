import { ESCAPE } from "../colours/codes.js";
import { FieldEnds } from "../delimited/field-ends.js";
import type { EventBatch } from "../events/batch.js";
import { BACKSLASH, SPACE } from "./quoting.js";

/** The parts that can be found in the bytes. The numbers are the fields after the size. */
export type PlainPart = "client" | "method" | "url" | "path" | "status" | "bytes" | 0 | 1;

/** A line with more quotes than this is not plain. */
const MOST_QUOTES = 12;
const HYPHEN = 45;
const DOT = 46;
const SLASH = 47;
const QUESTION_MARK = 63;
const LETTER_P = 80;
const OPENING = 91;
const CLOSING = 93;
/** " HTT" as a word, and the length of " HTTP/1.1". */
const PROTOCOL_START = 0x54544820;
const PROTOCOL_LENGTH = 9;

function isDigit(byte: number | undefined): boolean {
  return ((byte as number) ^ 48) <= 9;
}

function isCapital(byte: number | undefined): boolean {
  return (byte as number) >= 65 && (byte as number) <= 90;
}

/**
 * Finds the parts of an ordinary line of an access log in its bytes, several times as fast as AccessLog does in its
 * text. Such a line has no escape, and no quote that does not begin or end a field. Places count from the batch's start.
 */
export class PlainLine {
  /** As in AccessLog. */
  timeStart = 0;
  timeEnd = 0;
  requestEnd = 0;
  bytesEnd = 0;
  /** The time has the same text as that of the last plain line. */
  repeatsTime = false;
  /** The part that `find` has found. */
  start = 0;
  end = 0;
  private events: EventBatch | undefined = undefined;
  private readonly quotes = new FieldEnds('"', MOST_QUOTES + 1);
  /** The line that was last read, and the next backslash and the next colour code from there on. */
  private lineStart = 0;
  private backslash = 0;
  private escape = 0;
  /** Negative if more than a client, an ident and a user come before the time. */
  private clientEnd = 0;
  /** The closing quotes of the referer and the agent, or negative. */
  private refererEnd = 0;
  private agentEnd = 0;

  /** Whether the current event is such a line. */
  read(events: EventBatch): boolean {
    const { bytes, start, end } = events;
    if (events !== this.events || start < this.lineStart) this.begin(events);
    this.lineStart = start;
    if (this.backslash < start) this.backslash = placeOf(BACKSLASH, bytes, start);
    if (this.escape < start) this.escape = placeOf(ESCAPE, bytes, start);
    if (this.backslash < end || this.escape < end) return false;
    const quotes = this.quotes.of(events);
    const opening = quotes[0] as number;
    this.requestEnd = quotes[1] as number;
    if (this.requestEnd >= end || opening < start + 2) return false;
    if (bytes[opening - 1] !== SPACE || bytes[opening - 2] !== CLOSING) return false;
    return this.readNumbers(events) && this.readTrailing(events, quotes) && this.readHead(events, opening - 2);
  }

  /** Whether the part is in its usual form, and so between `start` and `end`. */
  find(part: PlainPart, events: EventBatch): boolean {
    switch (part) {
      case "client":
        return this.found(events.start, this.clientEnd);
      case "status":
        return this.found(this.requestEnd + 2, this.requestEnd + 5);
      case "bytes":
        return this.found(this.requestEnd + 6, this.bytesEnd);
      case 0:
        return this.found(this.bytesEnd + 2, this.refererEnd);
      case 1:
        return this.found(this.refererEnd + 3, this.agentEnd);
      default:
        return this.findInRequest(part, events);
    }
  }

  private found(start: number, end: number): boolean {
    this.start = start;
    this.end = end;
    return end > start;
  }

  private findInRequest(part: PlainPart, { bytes, words }: EventBatch): boolean {
    const start = this.timeEnd + 3;
    const end = this.requestEnd - PROTOCOL_LENGTH;
    let space = start;
    while (isCapital(bytes[space])) space++;
    if (space === start || space + 1 >= end || bytes[space] !== SPACE || bytes[space + 1] !== SLASH) return false;
    if (words.getInt32(end, true) !== PROTOCOL_START || bytes[end + 4] !== LETTER_P || bytes[end + 5] !== SLASH)
      return false;
    if (!isDigit(bytes[end + 6]) || bytes[end + 7] !== DOT || !isDigit(bytes[end + 8])) return false;
    if (part === "method") return this.found(start, space);
    let mark = part === "path" ? space + 2 : end;
    while (mark < end && bytes[mark] !== QUESTION_MARK) mark++;
    return this.found(space + 1, mark);
  }

  private begin(events: EventBatch): void {
    this.events = events;
    this.backslash = this.escape = -1;
    this.timeStart = this.timeEnd = 0;
  }

  /** A status of three digits, and a size or a hyphen. */
  private readNumbers({ bytes, end }: EventBatch): boolean {
    const status = this.requestEnd + 2;
    const size = status + 4;
    if (size >= end || bytes[status - 1] !== SPACE || bytes[size - 1] !== SPACE) return false;
    if (!isDigit(bytes[status]) || !isDigit(bytes[status + 1]) || !isDigit(bytes[status + 2])) return false;
    let at = size;
    if (bytes[at] === HYPHEN) at++;
    else while (at < end && isDigit(bytes[at])) at++;
    this.bytesEnd = at;
    return at > size && (at === end || bytes[at] === SPACE);
  }

  private readTrailing({ bytes, end }: EventBatch, quotes: Int32Array): boolean {
    let count = 2;
    for (; (quotes[count] as number) < end; count += 2) {
      const after = count < MOST_QUOTES ? (quotes[count + 1] as number) + 1 : end + 1;
      if (after > end || (after < end && bytes[after] !== SPACE)) return false;
    }
    this.refererEnd = count > 2 && quotes[2] === this.bytesEnd + 1 ? (quotes[3] as number) : -1;
    this.agentEnd = count > 4 && this.refererEnd >= 0 && quotes[4] === this.refererEnd + 2 ? (quotes[5] as number) : -1;
    return true;
  }

  private readHead(events: EventBatch, timeEnd: number): boolean {
    const { bytes, start } = events;
    const repeatsTime = this.isLastTime(events, timeEnd);
    let timeStart = repeatsTime ? timeEnd - (this.timeEnd - this.timeStart) : timeEnd;
    while (timeStart > start && (bytes[timeStart] !== OPENING || bytes[timeStart - 1] !== SPACE)) timeStart--;
    const headEnd = timeStart - 1;
    const first = spaceFrom(bytes, start, headEnd);
    const second = spaceFrom(bytes, first + 1, headEnd);
    if (second >= headEnd) return false;
    const isSimple = second > first + 1 && second + 1 < headEnd && spaceFrom(bytes, second + 1, headEnd) === headEnd;
    this.clientEnd = isSimple ? first : -1;
    this.repeatsTime = repeatsTime;
    this.timeStart = timeStart;
    this.timeEnd = timeEnd;
    return true;
  }

  /** Whether the last plain line's time, with the space and the bracket before it, ends here too. */
  private isLastTime({ words, start }: EventBatch, end: number): boolean {
    const from = this.timeStart - 1;
    const to = this.timeEnd;
    const shift = end - to;
    if (to - from < 4 || from + shift < start) return false;
    let differences = words.getInt32(to - 4, true) ^ words.getInt32(end - 4, true);
    for (let at = from; at < to - 4; at += 4)
      differences |= words.getInt32(at, true) ^ words.getInt32(at + shift, true);
    return differences === 0;
  }
}

function placeOf(byte: number, bytes: Buffer, from: number): number {
  const at = bytes.indexOf(byte, from);
  return at < 0 ? bytes.length : at;
}

function spaceFrom(bytes: Buffer, from: number, end: number): number {
  let at = from;
  while (at < end && bytes[at] !== SPACE) at++;
  return at;
}
