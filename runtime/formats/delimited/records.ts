// Makes records of a file's lines, once its shape is known. Lines that need nothing done go straight on.

import { MAX_EVENT_BYTES } from "../../core/limits.js";
import type { Bytes } from "../../core/values/binary.js";
import { CARRIAGE_RETURN, EventBatch, type FramingError, isBlank, NEWLINE, type Origin } from "../events/batch.js";
import type { Deliver } from "../framing/framer.js";
import { deliverLines, type LineStage } from "../framing/line-framer.js";
import { findLineEnds } from "../simd/line-ends.js";
import { takesAnyLine } from "./declared.js";
import { PlainRows } from "./plain-rows.js";
import type { SurplusWarning } from "./surplus.js";
import { NO_QUOTING, type Table } from "./table.js";

/** How long a live source may take to close a quote. */
const OPEN_QUOTE_MILLIS = 2000;
/** In a file that began with rows, a header is looked for this far down. */
const HEADER_LINES = 100;
/** Without a bound, lines that each close a quote and open another would be read again and again. */
const FURTHER_CROSSING_FIELDS = 100;

export class RecordLines implements LineStage {
  /** The lines of a record whose quote is still open. */
  private open: Bytes = "";
  private waiting = 0;
  /** Where the last batch was written. */
  private space: Buffer | undefined;

  constructor(
    private table: Table,
    private readonly origin: Origin,
    private readonly deliver: Deliver,
    private readonly surplus: SurplusWarning,
    /** Gives the table for the rows under a further header, which is on this line. */
    private readonly onHeader: (header: readonly string[], line: number) => Table,
  ) {}

  get held(): number {
    return this.open.length;
  }

  async take(block: EventBatch): Promise<void> {
    const { table, open } = this;
    if (block.layout.oversized !== undefined) {
      await this.waited(Number.POSITIVE_INFINITY);
      return deliverLines(this.deliver, block, 1);
    }
    if (open === "" && table.isPlain(block) && !this.mayHoldHeader(block) && !this.hasUntoldSurplus(block)) {
      if (table.delimiter.length === 1) block.filler = table.delimiter.charCodeAt(0);
      return this.deliver(block);
    }
    if (open === "") return this.cut(block, false);
    this.open += block.text;
    if (table.hasQuotes(block.text) || this.open.length > MAX_EVENT_BYTES) await this.cut(this.openLines(), false);
  }

  async waited(millis: number): Promise<void> {
    if (this.open === "") return;
    this.waiting += millis;
    if (this.waiting >= OPEN_QUOTE_MILLIS) await this.cut(this.openLines(), true);
  }

  private hasUntoldSurplus(block: EventBatch): boolean {
    return this.surplus.isPending(this.table, this.origin.notice) && this.table.hasWideRow(block);
  }

  private mayHoldHeader(block: EventBatch): boolean {
    for (let line = 1, start = 0; start < block.bytes.length && this.awaitsHeader(line); line++) {
      const next = block.bytes.indexOf(NEWLINE, start) + 1;
      if (this.table.names.hasNameIn(block, start, next)) return true;
      start = next;
    }
    return false;
  }

  private awaitsHeader(line: number): boolean {
    const { shape, declared } = this.table;
    const mayHaveOne = declared.header !== false && !takesAnyLine(declared);
    return shape.header === null && mayHaveOne && this.origin.count + line <= HEADER_LINES;
  }

  private openLines(): EventBatch {
    return new EventBatch(this.origin, Buffer.from(this.open, "latin1"));
  }

  private async cut(block: EventBatch, last: boolean): Promise<void> {
    for (let rest = block; ; rest = this.openLines()) {
      const { events, used, lineCount } = this.nextBatch(rest, last);
      this.open = rest.bytes.toString("latin1", used);
      if (used === 0) return;
      this.waiting = 0;
      await deliverLines(this.deliver, events, lineCount);
      if (this.open === "") return;
    }
  }

  private nextBatch(block: EventBatch, last: boolean): { events: EventBatch; used: number; lineCount: number } {
    const { origin, surplus } = this;
    const rows = new PlainRows(this.table.declared, block, this.space);
    const lineEnds = findLineEnds(block);
    const spans: number[] = [];
    const lines: number[] = [];
    let lineCount = 0;
    let start = 0;
    // Short rows under a wide header grow when they are filled out.
    while (lineCount < lineEnds.length && rows.length < MAX_EVENT_BYTES) {
      const { table } = this;
      const line = lineCount + 1;
      const newline = lineEnds[lineCount] as number;
      const end = newline > start && block.bytes[newline - 1] === CARRIAGE_RETURN ? newline - 1 : newline;
      const seeksHeader = table.shape.header !== null || this.awaitsHeader(line);
      const mayBeHeader = seeksHeader && table.names.hasNameIn(block, start, end);
      if (!mayBeHeader && rows.addUsual(table, start, end, surplus.isPending(table, origin.notice))) {
        spans.push(start, end);
        lines.push(++lineCount);
        start = newline + 1;
        continue;
      }
      const { text } = block;
      const { splitter } = table;
      splitter.splitLines(text, start);
      const crossed = splitter.stray ? this.cross(text, start, last) : ONE_LINE;
      if (crossed === undefined) break;
      const header = seeksHeader ? table.headerAt(text, start) : undefined;
      if (header !== undefined) {
        if (header.join("\n") !== table.shape.header?.join("\n"))
          this.table = this.onHeader(header, origin.count + line);
      } else if (!isBlankRow(table, text)) {
        surplus.check(table, origin.notice, () => `${origin.name}:${origin.count + line}`);
        rows.add(table, table.flaw() ?? crossed.flaw);
        spans.push(start, splitter.end);
        lines.push(line);
      }
      lineCount += crossed.lineCount;
      start = splitter.next;
    }
    const original = (index: number): Bytes => block.slice(spans[2 * index] as number, spans[2 * index + 1] as number);
    const events = rows.toBatch((bytes, layout) => new EventBatch(origin, bytes, { ...layout, lines, original }));
    this.space = rows.bytes;
    return { events, used: start, lineCount };
  }

  /**
   * A quote is open at the end of this line. Leaves the splitter on the whole record, or on the line alone if the
   * quote is a stray one. Undefined if that is yet to be seen.
   */
  private cross(text: Bytes, start: number, last: boolean): Crossing | undefined {
    const { table } = this;
    const { splitter, width } = table;
    const secondLine = splitter.next;
    const crossing = width + FURTHER_CROSSING_FIELDS;
    const closed = splitter.splitLines(text, start, crossing);
    if (!closed && !last && text.length - start <= MAX_EVENT_BYTES) return undefined;
    if (closed && !splitter.stray && splitter.end - start <= MAX_EVENT_BYTES) {
      const lineCount = text.slice(start, splitter.end).split("\n").length;
      const misshapen = splitter.count < width || (splitter.count > width && table.shape.header !== null);
      // Two stray quotes can pair up.
      const mayBeRows = table.isRowByItself(text, secondLine) && (lineCount > 2 || table.isRowByItself(text, start));
      if (!(mayBeRows && misshapen)) {
        splitter.splitLines(text, start, crossing);
        const doubtful = (mayBeRows || misshapen) && table.declared.quote === undefined;
        return { lineCount, flaw: doubtful ? joined(lineCount) : undefined };
      }
    }
    splitter.splitLines(text, start);
    return ONE_LINE;
  }
}

interface Crossing {
  readonly lineCount: number;
  readonly flaw?: FramingError;
}

const ONE_LINE: Crossing = { lineCount: 1 };

function joined(lineCount: number): FramingError {
  return {
    problem: `quotes join ${lineCount} lines that may be rows of their own`,
    outcome: "read them as one row",
    hint: `${NO_QUOTING} If they are right, 'quote' = '"' ends this message.`,
  };
}

function isBlankRow({ splitter }: Table, text: Bytes): boolean {
  for (let field = 0; field < splitter.count; field++) {
    if (splitter.quoted[field] || !isBlank(text, splitter.starts[field] as number, splitter.ends[field] as number)) {
      return false;
    }
  }
  return true;
}
