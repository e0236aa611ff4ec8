// client ident user [time] "request" status bytes "referer" "agent" and any further fields.

import { excerpt } from "../../core/printable.js";
import { type Bytes, showBytes } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import { hasColours, withoutColours } from "../colours/codes.js";
import type { EventBatch } from "../events/batch.js";
import type { InPlace } from "../events/in-place.js";
import { intAt, NOT_DIGITS } from "../fields/digits.js";
import type { TextField } from "../fields/text-field.js";
import type { PlainPart } from "./plain-line.js";
import { PlainLine } from "./plain-line.js";
import { closingQuote, fieldEnd, QUOTE, SPACE, unescaped } from "./quoting.js";
import { pathOf, queryOf, REQUEST } from "./request-line.js";

const AFTER_REQUEST = /" (?:\d{3}|-) (?:\d+|-)(?![^ ])/y;
const ADDRESS = String.raw`(?:[\d.]+|[\da-fA-F]*:[\da-fA-F:.]*),?`;
/**
 * A user's name may hold spaces, so a further word does not show by itself that the first is a virtual host. It is one
 * if it has a port, or if an address follows it, or a client and an empty ident.
 */
const VHOST = String.raw`(?:[^ :]+:\d+(?= [^ -][^ ]* [^ ]+ [^ \[])|[^ ]*[^ ,](?= (?:${ADDRESS} [^ ]+|[^ -][^ ]* -) [^ \[]))`;
/** The groups are the virtual host, the client, which may be a list of proxies, and the ident. Flink uses it too. */
export const BEFORE_USER: string = `^(?:(${VHOST}) )?([^ ]+(?:(?<=,) [^ ]+)*) ([^ ]+) `;
const SENDER = new RegExp(`${BEFORE_USER}(.+)$`, "s");

/** Reads the common and the combined log format. Each part is cut out only when it is asked for. */
export class AccessLog {
  /** Undefined for a plain line, until its text is needed. */
  private text: Bytes | undefined = "";
  private events: EventBatch | undefined = undefined;
  /** Where the `[` and the `]` of the time are, the closing quote of the request, and the end of the size. */
  private timeStart = 0;
  private timeEnd = 0;
  private requestEnd = 0;
  private bytesEnd = 0;
  private senderParts: readonly (Bytes | undefined)[] | undefined;
  private requestParts: readonly (Bytes | undefined)[] | undefined;
  /** Made on first use. `isPlain`: it has read the current line. */
  private plain: PlainLine | undefined = undefined;
  private isPlain = false;
  /** The time of the current line, if an earlier one with the same text has been read. */
  knownTime: number | undefined = undefined;

  constructor(
    private readonly fault: Fault<null>,
    private readonly keepsColours: boolean = false,
  ) {}

  /** Reads the current event, or rejects it and gives false. */
  read(events: EventBatch): boolean {
    this.plain ??= new PlainLine();
    const { plain } = this;
    const wasPlain = this.isPlain;
    this.isPlain = plain.read(events);
    if (!wasPlain || !this.isPlain || !plain.repeatsTime) this.knownTime = undefined;
    if (!this.isPlain) return this.readText(events);
    const { start } = events;
    this.events = events;
    this.text = undefined;
    this.senderParts = this.requestParts = undefined;
    this.timeStart = plain.timeStart - start;
    this.timeEnd = plain.timeEnd - start;
    this.requestEnd = plain.requestEnd - start;
    this.bytesEnd = plain.bytesEnd - start;
    return true;
  }

  /** This and the next two give undefined unless the part can be taken straight from the bytes. */
  plainText(part: PlainPart, events: EventBatch): Bytes | undefined {
    const plain = this.plain as PlainLine;
    return this.isPlain && plain.find(part, events) ? events.slice(plain.start, plain.end) : undefined;
  }

  plainInteger(part: PlainPart, events: EventBatch): number | undefined {
    const plain = this.plain as PlainLine;
    const value = this.isPlain && plain.find(part, events) ? intAt(events, plain.start, plain.end) : NOT_DIGITS;
    return value === NOT_DIGITS ? undefined : value;
  }

  inPlace<F>(part: PlainPart, events: EventBatch, field: TextField<string, F>): InPlace | undefined {
    const plain = this.plain as PlainLine;
    return this.isPlain && plain.find(part, events) ? field.inPlace(events, plain.start, plain.end) : undefined;
  }

  /** Notes the current line's time, for those after it. */
  keepTime<T>(time: T): T {
    if (typeof time === "number") this.knownTime = time;
    return time;
  }

  private get line(): Bytes {
    this.text ??= (this.events as EventBatch).body();
    return this.text;
  }

  private readText(events: EventBatch): boolean {
    if (!this.parsePastColours(events.body())) {
      const hint = `A line is: client ident user [time] "request" status bytes. For another layout, use EVENT FORMAT 'regex'.`;
      this.fault.raise(`${excerpt(showBytes(this.line))} is not a line of an access log`, hint);
      return false;
    }
    if (this.startOf(Number.POSITIVE_INFINITY) >= 0) return true;
    const problem = `it is cut short, in ${excerpt(showBytes(this.line.slice(this.line.lastIndexOf('"'))))}`;
    this.fault.raise(problem, "To count such lines, read their first fields with EVENT FORMAT 'regex'.");
    return false;
  }

  /** Codes that lie within the request or the quoted fields after it are data. */
  private parsePastColours(line: Bytes): boolean {
    const isRead = this.parse(line);
    if (this.keepsColours || !hasColours(line)) return isRead;
    const after = line.slice(this.bytesEnd).replace(/\\./g, "").split('"');
    const outside = line.slice(0, this.timeEnd) + after.filter((_, index) => index % 2 === 0).join("");
    return isRead && !hasColours(outside) ? true : this.parse(withoutColours(line));
  }

  parse(line: Bytes): boolean {
    this.text = line;
    this.senderParts = this.requestParts = undefined;
    // A user's name may hold a bracket, but its quotes are escaped.
    this.timeEnd = line.indexOf('] "');
    this.timeStart = this.timeEnd < 0 ? 0 : line.lastIndexOf(" [", this.timeEnd) + 1;
    const secondSpace = line.indexOf(" ", line.indexOf(" ") + 1);
    if (secondSpace < 0 || secondSpace >= this.timeStart - 1) return false;
    // Old servers did not escape a request's quotes, so the one that ends it is known by what follows.
    for (let at = closingQuote(line, this.timeEnd + 2); at >= 0; at = closingQuote(line, at)) {
      AFTER_REQUEST.lastIndex = at;
      if (!AFTER_REQUEST.test(line)) continue;
      this.requestEnd = at;
      this.bytesEnd = AFTER_REQUEST.lastIndex;
      return true;
    }
    return false;
  }

  private sender(group: number): Bytes | undefined {
    this.senderParts ??= SENDER.exec(this.line.slice(0, this.timeStart - 1)) ?? [];
    return this.senderParts[group];
  }

  /** Undefined for what is no HTTP request, such as a TLS greeting or nothing at all. */
  private requestPart(group: number): Bytes | undefined {
    this.requestParts ??= REQUEST.exec(this.request) ?? [];
    return this.requestParts[group];
  }

  get vhost(): Bytes | undefined {
    return this.sender(1);
  }

  get client(): Bytes | undefined {
    return this.sender(2);
  }

  get ident(): Bytes | undefined {
    return this.sender(3);
  }

  get user(): Bytes | undefined {
    const user = this.sender(4);
    return user === '""' ? "" : user && unescaped(user);
  }

  get time(): Bytes {
    return this.line.slice(this.timeStart + 1, this.timeEnd);
  }

  get request(): Bytes {
    return unescaped(this.line.slice(this.timeEnd + 3, this.requestEnd));
  }

  get method(): Bytes | undefined {
    return this.requestPart(1);
  }

  get url(): Bytes | undefined {
    return this.requestPart(2) ?? this.requestPart(4);
  }

  get path(): Bytes | undefined {
    return pathOf(this.url, this.method);
  }

  get query(): Bytes | undefined {
    return queryOf(this.url);
  }

  get protocol(): Bytes | undefined {
    return this.requestPart(3);
  }

  get status(): Bytes {
    return this.line.slice(this.requestEnd + 2, this.line.indexOf(" ", this.requestEnd + 2));
  }

  get bytes(): Bytes {
    return this.line.slice(this.line.indexOf(" ", this.requestEnd + 2) + 1, this.bytesEnd);
  }

  /** All that follows the agent. */
  get extra(): Bytes | undefined {
    const start = this.startOf(2);
    return start < this.line.length ? this.line.slice(start) : undefined;
  }

  /** The field at this index among those after the size, of which the referer is the first. */
  trailing<T, F>(index: number, field: TextField<T, F>): T | F {
    const { line } = this;
    const start = this.startOf(index);
    const end = fieldEnd(line, start);
    if (end === start) return field.fault.absent();
    return field.parse(
      line.charCodeAt(start) === QUOTE ? unescaped(line.slice(start + 1, end - 1)) : line.slice(start, end),
    );
  }

  /** The line's length if it has no such field, and negative if a quote before it is not closed. */
  private startOf(index: number): number {
    const { line } = this;
    let at = this.bytesEnd;
    for (let left = index; ; left--) {
      while (at < line.length && line.charCodeAt(at) === SPACE) at++;
      if (left === 0 || at === line.length) return at;
      at = fieldEnd(line, at);
      if (at < 0) return at;
    }
  }
}
