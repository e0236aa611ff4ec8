// The slow path ends here. Records of any shape are written again in the one that the generated loop reads: the
// columns in order, without quotes. A delimiter inside a value stays in the batch's text, from which values are
// taken, and is hidden in its bytes, in which the ends of fields are looked for.
import { type BatchLayout, type EventBatch, FieldMark, type Flaw } from "../../events/batch.js";
import { type Bytes, encodeUtf8 } from "../../values/binary.js";
import { type DeclaredTable, quoteOf } from "./declared.js";
import { ABSENT } from "./header.js";
import type { Table } from "./table.js";

export class PlainRows {
  readonly bounds: number[] = [];
  length = 0;
  private readonly flaws = new Map<number, Flaw>();
  private readonly hidden: number[] = [];
  private readonly marks: number[] = [];
  private readonly delimiter: Bytes;
  private readonly nullSequence: Bytes;
  private readonly quote: number;
  /** The text again, since a buffer is faster to copy from. */
  private readonly source: Buffer;
  private bytes: Buffer;

  constructor(
    declared: DeclaredTable,
    private readonly text: Bytes,
  ) {
    this.source = Buffer.from(text, "latin1");
    this.delimiter = encodeUtf8(declared.delimiters[0] as string);
    this.nullSequence = encodeUtf8(declared.nullSequence);
    this.quote = quoteOf(declared).charCodeAt(0);
    this.bytes = Buffer.allocUnsafe(text.length);
  }

  /** Adds the record that the table's splitter has found in the text. */
  add({ splitter, order }: Table, flaw: Flaw | undefined): void {
    const { delimiter } = this;
    const { count, starts, ends, quoted } = splitter;
    if (flaw !== undefined) this.flaws.set(this.bounds.length / 2, flaw);
    this.reserve(splitter.end - (starts[0] as number) + order.length * delimiter.length + 1);
    this.bounds.push(this.length);
    for (let column = 0; column < order.length; column++) {
      for (let at = 0; column > 0 && at < delimiter.length; at++) this.bytes[this.length++] = delimiter.charCodeAt(at);
      const field = order[column] as number;
      if (field === ABSENT) this.marks.push(this.length, FieldMark.null);
      else if (field >= count) this.marks.push(this.length, FieldMark.missing);
      else this.copy(starts[field] as number, ends[field] as number, quoted[field] as boolean);
    }
    this.bounds.push(this.length);
    // So that no two fields start at the same place.
    this.bytes[this.length++] = 0;
  }

  private copy(start: number, end: number, quoted: boolean): void {
    const { text, source, bytes, nullSequence } = this;
    const delimiter = this.delimiter.charCodeAt(0);
    const quote = quoted ? this.quote : -1;
    if (quoted && end - start === nullSequence.length && text.startsWith(nullSequence, start)) {
      this.marks.push(this.length, FieldMark.text);
    }
    let { length } = this;
    for (let at = start; at < end; at++) {
      const byte = source[at] as number;
      if (byte === delimiter) this.hidden.push(length);
      else if (byte === quote) at++;
      bytes[length++] = byte;
    }
    this.length = length;
  }

  private reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(2 * (this.length + more));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
  }

  toBatch(make: (bytes: Buffer, layout: BatchLayout) => EventBatch): EventBatch {
    const { bounds, flaws, bytes } = this;
    const marks = this.marks.length > 0 ? new Uint8Array(this.length) : undefined;
    for (let at = 0; marks !== undefined && at < this.marks.length; at += 2) {
      marks[this.marks[at] as number] = this.marks[at + 1] as number;
    }
    const events = make(bytes.subarray(0, this.length), { bounds, flaws: flaws.size > 0 ? flaws : undefined, marks });
    // Neither the delimiter nor a digit.
    const disguise = this.delimiter.charCodeAt(0) === 0 ? 1 : 0;
    for (const at of this.hidden) events.disguise()[at] = disguise;
    return events;
  }
}

/** Events that are already apart from each other, each as one record. */
export function plainEvents(events: EventBatch, table: Table): EventBatch {
  const { text, layout } = events;
  const { bounds = [] } = layout;
  const rows = new PlainRows(table.declared, text);
  for (let index = 0; 2 * index < bounds.length; index++) {
    table.splitter.splitEvent(text, bounds[2 * index] as number, bounds[2 * index + 1] as number);
    rows.add(table, layout.flaws?.get(index) ?? table.flaw());
  }
  return rows.toBatch((bytes, own) => events.reshaped(bytes, { ...own, original: (at) => events.originalAt(at) }));
}
