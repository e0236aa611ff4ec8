import type { EventBatch } from "../../events/batch.js";
import { excerpt } from "../../printable.js";
import { type Bytes, encodeUtf8, showBytes } from "../../values/binary.js";
import type { Fault } from "../../values/fault.js";

const FACILITIES = `kern user mail daemon auth syslog lpr news uucp cron authpriv ftp ntp audit alert clock
  local0 local1 local2 local3 local4 local5 local6 local7`.split(/\s+/);
const SEVERITIES = "emerg alert crit err warning notice info debug".split(" ");
const PRIORITY = /^<(\d{1,3})>/;
/** RFC 5424, up to the structured data. */
const MODERN = /^([1-9]\d?) (-|\d{4}-\d\d-\d\dT[^ ]+) ([^ ]+) ([^ ]+) ([^ ]+) ([^ ]+) (?=-(?: |$)|\[)/;
/** RFC 3164's time, with or without a year, or the ISO time that rsyslog and journalctl write in its place. */
const TIME =
  /^([A-Z][a-z]{2} [ \d]?\d (?:\d{4} )?\d\d:\d\d:\d\d(?:\.\d+)?|\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-][\d:]+)?):?(?: +|$)/;
/** A program's own message has no host, so a first word that looks like a tag is one. */
const HOST = /^([^ []*[^ [:])(?: +|$)/;
const TAG = /^(?:([^ :[]+)(?:\[([^ \]]*)\](?::|(?= ))|:(?= |$))|([^:[]{1,48})\[(\d+)\]:) ?/;
const BYTE_ORDER_MARK = "\xef\xbb\xbf";

/** Reads RFC 5424 and RFC 3164, with or without `<PRI>`. A part that the message lacks is undefined. */
export class SyslogLine {
  version: Bytes | undefined;
  time: Bytes | undefined;
  host: Bytes | undefined;
  program: Bytes | undefined;
  pid: Bytes | undefined;
  msgid: Bytes | undefined;
  structuredData: Bytes | undefined;
  message: Bytes = "";
  private priority: number | undefined;

  constructor(private readonly fault: Fault<null>) {}

  /** Reads the current event, or rejects it and gives false. */
  read(events: EventBatch): boolean {
    const body = events.body();
    // The syslog sources, and Flume's, have already taken `<PRI>` off.
    const [facility, severity] = [events.attribute("Facility"), events.attribute("Severity")];
    const known = facility === null || severity === null ? undefined : 8 * Number(facility) + Number(severity);
    if (this.parse(body, known)) {
      if (this.host === undefined && known !== undefined) this.host = encodeUtf8(events.host());
      return true;
    }
    const cure =
      "If it goes on from the line before, set 'multiline.start'. For another layout, use EVENT FORMAT 'regex'.";
    this.fault.raise(`${excerpt(showBytes(body))} is not syslog, which begins with <PRI> or a time`, cure);
    return false;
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
    const start = head[0].length;
    const end = text[start] === "-" ? start + 1 : structuredDataEnd(text, start);
    [, this.version, this.time, this.host, this.program, this.pid, this.msgid] = head.map(unlessNil);
    // Data that is not closed cannot be told from the message, and so is left in it.
    this.structuredData = end < 0 ? undefined : unlessNil(text.slice(start, end));
    const message = text.slice(end < 0 ? start : end + Number(text[end] === " "));
    this.message = message.startsWith(BYTE_ORDER_MARK) ? message.slice(BYTE_ORDER_MARK.length) : message;
    return true;
  }

  private parseClassic(text: Bytes): boolean {
    const time = TIME.exec(text);
    if (time === null && this.priority === undefined) return false;
    const afterTime = text.slice(time?.[0].length);
    const host = time && HOST.exec(afterTime);
    const content = afterTime.slice(host?.[0].length);
    const tag = TAG.exec(content);
    this.version = this.msgid = this.structuredData = undefined;
    this.time = time?.[1];
    this.host = host?.[1];
    this.program = tag?.[1] ?? tag?.[3];
    this.pid = tag?.[2] ?? tag?.[4];
    this.message = content.slice(tag?.[0].length);
    return true;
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

/** After the last `]` of `[id key="value"]...`; negative if there is none. */
function structuredDataEnd(text: Bytes, start: number): number {
  let quoted = false;
  for (let at = start; at < text.length; at++) {
    const mark = text[at];
    if (quoted && mark === "\\") at++;
    else if (mark === '"') quoted = !quoted;
    else if (!quoted && mark === "]" && text[at + 1] !== "[") return at + 1;
  }
  return -1;
}
