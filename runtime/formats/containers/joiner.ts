import { MAX_EVENT_BYTES, mebibytes } from "../../core/limits.js";
import { excerpt } from "../../core/printable.js";
import type { Bytes } from "../../core/values/binary.js";
import { decodeUtf8, showBytes } from "../../core/values/binary.js";
import { withoutColours } from "../colours/codes.js";
import type { FramingError } from "../events/batch.js";
import { type EventBatch, isBlank } from "../events/batch.js";
import type { StartPattern } from "../framing/multiline.js";
import type { LogEntry, StreamName } from "./entries.js";
import { entryAt } from "./entries.js";
import type { Message } from "./messages.js";
import { Messages } from "./messages.js";

/** A stack trace is written at once, so one that has had no line for this long, by the log's own times, is complete. */
const LONGEST_PAUSE_MILLIS = 1000;
const STREAMS = ["stdout", "stderr"] as const;

const TOO_LONG: FramingError = {
  problem: `this line, with those that continue it, is over the limit of ${mebibytes(MAX_EVENT_BYTES)}`,
  hint: "Have the program write shorter lines, or check that 'multiline.start' matches the first line of every event.",
};

export interface JoinOptions {
  /** The pattern of an event's first line, if events have several. */
  readonly start?: StartPattern;
  readonly stripsColours?: boolean;
  /** Another format reads the messages, to which a blank one is no event. */
  readonly skipsBlanks?: boolean;
}

interface Group extends Message {
  /** The blank lines that are part of it only if another line follows. */
  blanks: Bytes;
  lastTime: Bytes;
}

function extend(message: Message, text: Bytes, original: Bytes): void {
  const isFull = message.flaw === TOO_LONG || message.text.length + text.length > MAX_EVENT_BYTES;
  if (isFull) message.flaw = TOO_LONG;
  else message.text += text;
  if (!isFull && message.original.length < 2 * MAX_EVENT_BYTES) message.original += `\n${original}`;
}

function isOver({ lastTime }: Group, time: Bytes): boolean {
  return Date.parse(time) - Date.parse(lastTime) > LONGEST_PAUSE_MILLIS;
}

/** Joins the pieces of a line, and the lines of an event. stdout and stderr are apart, since their entries interleave. */
export class Joiner {
  private readonly pieces: Record<StreamName, Message | undefined> = { stdout: undefined, stderr: undefined };
  private readonly groups: Record<StreamName, Group | undefined> = { stdout: undefined, stderr: undefined };

  /** `pieces` are another's `openPieces`. */
  constructor(
    private readonly options: JoinOptions,
    public out: Messages = new Messages(),
    pieces: readonly Message[] = [],
  ) {
    for (const piece of pieces) this.pieces[piece.first.stream] = piece;
  }

  get openPieces(): Message[] {
    return inOrder(this.pieces);
  }

  get held(): number {
    const open = STREAMS.flatMap((stream) => [this.pieces[stream], this.groups[stream]]);
    return open.reduce((sum, message) => sum + (message?.original.length ?? 0), 0);
  }

  /** Whether a line waits for its next piece. */
  get isInLine(): boolean {
    return this.pieces.stdout !== undefined || this.pieces.stderr !== undefined;
  }

  add(lines: EventBatch, start: number, end: number, place: number, flaw?: FramingError): void {
    const [entry, original] = [entryAt(lines, start, end), lines.slice(start, end)];
    if (entry === undefined) {
      const problem = `${excerpt(showBytes(original))} is not a line of a container's log`;
      const hint = 'A line is: time stdout|stderr F|P text; or an object with "log", "stream" and "time".';
      this.out.reject(original, place, { problem, hint });
    } else {
      this.addEntry(entry, original, place, flaw);
    }
  }

  addEntry(entry: LogEntry, original: Bytes, place: number, flaw?: FramingError): void {
    const { stream, text } = entry;
    this.closeIfOver(stream === "stdout" ? "stderr" : "stdout", entry.time);
    const earlier = this.pieces[stream];
    if (earlier !== undefined) extend(earlier, text, original);
    const line = earlier ?? { first: entry, place, text, original, flaw };
    this.pieces[stream] = entry.isPartial ? line : undefined;
    if (!entry.isPartial) this.addLine(line);
  }

  /** Gives the events that only waited in case more lines should follow. */
  closeEvents(): void {
    for (const { first } of inOrder(this.groups)) this.close(first.stream);
  }

  /** Takes the pieces that have come for whole lines. */
  closeAll(): void {
    for (const line of inOrder(this.pieces)) {
      this.pieces[line.first.stream] = undefined;
      this.addLine(line);
    }
    this.closeEvents();
  }

  private addLine(line: Message): void {
    const { start, stripsColours, skipsBlanks } = this.options;
    if (stripsColours) line.text = withoutColours(line.text);
    const { text, first, original } = line;
    const group = this.groups[first.stream];
    if (isBlank(text, 0, text.length) && line.flaw === undefined) {
      if (group === undefined && !skipsBlanks) this.out.add(line);
      if (group !== undefined && group.blanks.length < MAX_EVENT_BYTES) group.blanks += `\n${text}`;
    } else if (start === undefined) {
      this.out.add(line);
    } else if (line.flaw !== TOO_LONG && start.test(decodeUtf8(text) ?? text) !== false) {
      this.close(first.stream);
      this.groups[first.stream] = { ...line, blanks: "", lastTime: first.time };
    } else if (group === undefined || line.flaw === TOO_LONG || isOver(group, first.time)) {
      this.close(first.stream);
      this.out.add(line);
    } else {
      extend(group, `${group.blanks}\n${text}`, original);
      group.blanks = "";
      group.lastTime = first.time;
    }
  }

  /** Without this, a busy stream would keep the other's last event waiting for ever. */
  private closeIfOver(stream: StreamName, time: Bytes): void {
    const group = this.groups[stream];
    if (group !== undefined && isOver(group, time)) this.close(stream);
  }

  private close(stream: StreamName): void {
    const group = this.groups[stream];
    if (group !== undefined) this.out.add(group);
    this.groups[stream] = undefined;
  }
}

function inOrder<T extends Message>(open: Record<StreamName, T | undefined>): T[] {
  return STREAMS.flatMap((stream) => open[stream] ?? []).sort((a, b) => a.place - b.place);
}
