import { MAX_EVENT_BYTES, mebibytes } from "../../core/limits.js";
import { type Bytes, decodeUtf8 } from "../../core/values/binary.js";
import { CARRIAGE_RETURN, EventBatch, type FramingError, isBlank, type Origin } from "../events/batch.js";
import { type Deliver, QUIET_MILLIS } from "./framer.js";
import { deliverLines, type LineStage } from "./line-framer.js";

const TOO_LONG: FramingError = {
  problem: `these lines are part of an event that is over the limit of ${mebibytes(MAX_EVENT_BYTES)}`,
  hint: "Check that 'multiline.start' matches the first line of every event.",
};

const UNDECIDED: FramingError = {
  problem: "'multiline.start' takes too many steps on this line",
  outcome: "began an event with it",
  hint: "Start the pattern with ^, and let each part match in only one way.",
};

/** Says whether a line is the first of an event, unless it gives up. */
export interface StartPattern {
  test(line: string): boolean | undefined;
}

export type Grouping = (origin: Origin, deliver: Deliver) => LineStage;

/** An event is a line that matches, and those after it that do not, with LF between them. */
export function linesFrom(start: StartPattern): Grouping {
  return (origin, deliver) => new LineGroups(start, origin, deliver);
}

class LineGroups implements LineStage {
  /** The event that may yet go on, its length without the blank lines at its end, and the line that it is on. */
  private open: Bytes = "";
  private openLength = 0;
  private openLine = 0;
  private flaw: FramingError | undefined;
  /** The lines that have been taken since the origin's count. */
  private lineCount = 0;
  private quiet = 0;
  private closed: { text: Bytes; bounds: number[]; lines: number[]; flaws: Map<number, FramingError> } = noEvents();

  constructor(
    private readonly start: StartPattern,
    private readonly origin: Origin,
    private readonly deliver: Deliver,
  ) {}

  get held(): number {
    return this.openLength;
  }

  async take(block: EventBatch): Promise<void> {
    this.quiet = 0;
    if (block.layout.oversized !== undefined) {
      await this.waited(Number.POSITIVE_INFINITY);
      return deliverLines(this.deliver, block, 1);
    }
    const { text, bytes, ascii } = block;
    for (let at = 0, newline = text.indexOf("\n"); newline >= 0; at = newline + 1, newline = text.indexOf("\n", at)) {
      const line = text.slice(at, bytes[newline - 1] === CARRIAGE_RETURN ? newline - 1 : newline);
      this.lineCount++;
      if (!isBlank(text, at, newline)) this.add(line, this.start.test(ascii ? line : (decodeUtf8(line) ?? line)));
      else if (this.open !== "" && this.open.length <= MAX_EVENT_BYTES) this.open += `\n${line}`;
    }
    await this.send();
  }

  async waited(millis: number): Promise<void> {
    this.quiet += millis;
    if (this.quiet < QUIET_MILLIS || this.open === "") return;
    this.close();
    await this.send();
  }

  private add(line: Bytes, matches: boolean | undefined): void {
    const first = matches !== false;
    // An event that is too long is rejected in pieces, so that --rejects still has all of it.
    const full = !first && this.open !== "" && this.open.length + line.length >= MAX_EVENT_BYTES;
    if (full) this.flaw = TOO_LONG;
    if (first || full) this.close();
    if (first) this.flaw = matches ? undefined : UNDECIDED;
    if (this.open === "") this.openLine = this.lineCount;
    this.open += this.open === "" ? line : `\n${line}`;
    this.openLength = this.open.length;
  }

  private close(): void {
    if (this.open === "") return;
    const { closed } = this;
    if (this.flaw !== undefined) closed.flaws.set(closed.lines.length, this.flaw);
    closed.lines.push(this.openLine);
    closed.bounds.push(closed.text.length, closed.text.length + this.openLength);
    closed.text += this.open;
    this.open = "";
    this.openLength = 0;
  }

  private async send(): Promise<void> {
    const { text, ...layout } = this.closed;
    const done = this.open === "" ? this.lineCount : this.openLine - 1;
    this.closed = noEvents();
    this.lineCount -= done;
    this.openLine -= done;
    await deliverLines(this.deliver, new EventBatch(this.origin, Buffer.from(text, "latin1"), layout), done);
  }
}

function noEvents(): LineGroups["closed"] {
  return { text: "", bounds: [], lines: [], flaws: new Map() };
}
