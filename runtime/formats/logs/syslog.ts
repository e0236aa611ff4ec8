import { excerpt } from "../../core/printable.js";
import { type Bytes, encodeUtf8, showBytes } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import { hasColours, withoutColours } from "../colours/codes.js";
import type { EventBatch } from "../events/batch.js";
import {
  BARE_TAG,
  CISCO,
  CLOSE_TAG,
  FACILITIES,
  HOST,
  LONG_TAG,
  MNEMONIC,
  MODERN,
  PRIORITY,
  priorityOf,
  SELECTOR,
  SEVERITIES,
  STRUCTURED_DATA,
  TAG,
  TIME,
} from "./syslog-headers.js";

/** The digits come just before it. */
const COLON = 58;
const BYTE_ORDER_MARK = "\xef\xbb\xbf";

/** Reads RFC 5424, RFC 3164 and Cisco's layouts, with or without `<PRI>`. A part that the message lacks is undefined. */
export class SyslogLine {
  version: Bytes | undefined;
  time: Bytes | undefined;
  host: Bytes | undefined;
  program: Bytes | undefined;
  pid: Bytes | undefined;
  msgid: Bytes | undefined;
  structuredData: Bytes | undefined;
  message: Bytes = "";
  /** The program is more than a first word, which any line has. */
  hasMarkedTag = false;
  private priority: number | undefined;

  constructor(
    private readonly fault: Fault<null>,
    private readonly keepsColours: boolean = false,
  ) {}

  /** Reads the current event, or rejects it and gives false. */
  read(events: EventBatch): boolean {
    const body = events.body();
    // The syslog sources, and Flume's, have already taken `<PRI>` off.
    const [facility, severity] = [events.attribute("Facility"), events.attribute("Severity")];
    const known = facility === null || severity === null ? undefined : 8 * Number(facility) + Number(severity);
    if (this.keepsColours || !hasColours(body) ? this.parse(body, known) : this.parseColoured(body, known)) {
      if (this.host === undefined && known !== undefined) this.host = encodeUtf8(events.host());
      return true;
    }
    const hint =
      "If it goes on from the line before, set 'multiline.start'. For another layout, use EVENT FORMAT 'regex'.";
    this.fault.raise(`${excerpt(showBytes(body))} is not syslog, which begins with <PRI> or a time`, hint);
    return false;
  }

  /** The codes stay if they are all in the message. */
  private parseColoured(line: Bytes, knownPriority: number | undefined): boolean {
    const message = this.parse(withoutColours(line), knownPriority) ? this.message : undefined;
    const isInMessage =
      this.parse(line, knownPriority) && !hasColours(line.slice(0, line.length - this.message.length));
    if (isInMessage && (message === undefined || withoutColours(this.message) === message)) return true;
    return this.parse(withoutColours(line), knownPriority);
  }

  parse(line: Bytes, knownPriority?: number): boolean {
    const mark = knownPriority === undefined ? PRIORITY.exec(line) : null;
    const priority = mark === null ? knownPriority : Number(mark[1]);
    this.priority =
      priority !== undefined && FACILITIES[priority >> 3] !== undefined && priority >= 0 ? priority : undefined;
    const rest = mark === null || this.priority === undefined ? line : line.slice(mark[0].length);
    return this.parseModern(rest) || this.parseClassic(rest);
  }

  private parseModern(text: Bytes): boolean {
    const head = MODERN.exec(text);
    if (head === null) return false;
    [, this.version, this.time, this.host, this.program, this.pid, this.msgid] = head.map(unlessNil);
    const rest = text.slice(head[0].length);
    // Data that is not closed cannot be told from the message, and so is left in it.
    const end = STRUCTURED_DATA.test(rest) ? structuredDataEnd(rest) : Number(rest === "-" || rest.startsWith("- "));
    this.structuredData = end > 1 ? rest.slice(0, end) : undefined;
    const message = rest.slice(end > 0 && rest[end] === " " ? end + 1 : end);
    this.message = message.startsWith(BYTE_ORDER_MARK) ? message.slice(BYTE_ORDER_MARK.length) : message;
    this.hasMarkedTag = true;
    return true;
  }

  /** Each part that is found is taken off the front of `message`. */
  private parseClassic(text: Bytes): boolean {
    this.version = this.msgid = this.structuredData = this.time = this.host = undefined;
    this.message = text;
    if (!this.takeCiscoHeader()) this.takeHeader();
    if (this.time === undefined && this.priority === undefined) return false;
    const marked = this.take(TAG) ?? this.take(LONG_TAG);
    const tag = marked ?? this.take(CLOSE_TAG) ?? (this.host === undefined ? null : this.take(BARE_TAG));
    this.hasMarkedTag = marked !== null;
    this.program = tag?.[1];
    this.pid = tag?.[2];
    return true;
  }

  private takeHeader(): void {
    const time = this.take(TIME);
    if (time === null) return;
    this.time = time[1];
    const early = time[2] === undefined ? null : this.take(SELECTOR);
    if (early === null) this.host = this.take(HOST)?.[1];
    const selector = early ?? this.take(SELECTOR);
    if (selector !== null) this.priority ??= priorityOf(selector);
    this.takeCiscoHeader();
  }

  /** Where a relay has put its own header first, its time stands, since a device's clock may never have been set. */
  private takeCiscoHeader(): boolean {
    const { message } = this;
    // A Cisco line has a counter or a mnemonic, and testing for those rules most lines out faster than the pattern.
    const head = message.charCodeAt(0) <= COLON || message.includes("%") ? CISCO.exec(message) : null;
    if (head === null) return false;
    const { counter, host, time } = head.groups as Record<string, Bytes | undefined>;
    const rest = message.slice(head[0].length);
    const isCisco = MNEMONIC.test(rest)
      ? host === undefined || (counter ?? time) !== undefined
      : counter !== undefined && time !== undefined;
    if (!isCisco) return false;
    this.time ??= time;
    this.host = host ?? this.host;
    this.message = rest;
    return true;
  }

  private take(part: RegExp): RegExpExecArray | null {
    const match = part.exec(this.message);
    if (match !== null) this.message = this.message.slice(match[0].length);
    return match;
  }

  get pri(): Bytes | undefined {
    return this.priority?.toString();
  }

  get facility(): Bytes | undefined {
    return this.priority === undefined ? undefined : String(this.priority >> 3);
  }

  get severity(): Bytes | undefined {
    return this.priority === undefined ? undefined : String(this.priority & 7);
  }

  get facilityName(): Bytes | undefined {
    return this.priority === undefined ? undefined : FACILITIES[this.priority >> 3];
  }

  get severityName(): Bytes | undefined {
    return this.priority === undefined ? undefined : SEVERITIES[this.priority & 7];
  }
}

function unlessNil(part: Bytes): Bytes | undefined {
  return part === "-" ? undefined : part;
}

/** Gives the place after the last `]` of `[id key="value"]...`, or 0 if there is none. */
function structuredDataEnd(text: Bytes): number {
  let quoted = false;
  for (let at = 0; at < text.length; at++) {
    const mark = text[at];
    if (quoted && mark === "\\") at++;
    else if (mark === '"') quoted = !quoted;
    else if (!quoted && mark === "]" && text[at + 1] !== "[") return at + 1;
  }
  return 0;
}
