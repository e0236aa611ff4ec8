// Records of any shape are written again in the one that the generated loop reads: the columns in order, without
// quotes. A kernel does that for the usual ones, and the splitter finds the fields of any other.

import { type Bytes, encodeUtf8 } from "../../core/values/binary.js";
import { type BatchLayout, type EventBatch, FieldMark, type FramingError, type Origin } from "../events/batch.js";
import { loadKernels } from "../simd/kernels.js";
import { type DeclaredTable, quoteOf } from "./declared.js";
import { ABSENT } from "./header.js";
import type { SurplusWarning } from "./surplus.js";
import type { Table } from "./table.js";

/** The kernel writes whole blocks of this size. */
const BLOCK_BYTES = 16;
/** A note of the kernel's is a place, shifted past these bits. They hold a FieldMark, or 0 for a delimiter in a value. */
const MARK_BITS = 2;
const MARK_MASK = (1 << MARK_BITS) - 1;

export class PlainRows {
  readonly bounds: number[] = [];
  length = 0;
  /** The rows after this place are still in the kernels' memory. */
  private collected = 0;
  private readonly kernels = loadKernels();
  private readonly flaws = new Map<number, FramingError>();
  private readonly hidden: number[] = [];
  private readonly marks: number[] = [];
  private readonly delimiter: Bytes;
  private readonly nullSequence: Bytes;
  private readonly quote: number;

  /** `bytes` is where to write. It is replaced if it is too small. */
  constructor(
    declared: DeclaredTable,
    private readonly source: EventBatch,
    public bytes: Buffer = Buffer.alloc(0),
  ) {
    this.delimiter = encodeUtf8(declared.delimiters[0] as string);
    this.nullSequence = encodeUtf8(declared.nullSequence);
    this.quote = quoteOf(declared).charCodeAt(0);
  }

  /** Adds the record between these places, if it is a usual one, which has no flaw and is not blank. */
  addUsual(table: Table, start: number, end: number, mustBeNarrow: boolean): boolean {
    const { kernels, length } = this;
    const { order } = table;
    const pattern = mustBeNarrow ? table.narrowPattern : table.pattern;
    if (kernels === undefined || pattern === undefined) return false;
    if (length + end - start + order.length + BLOCK_BYTES > kernels.rows.length) return false;
    if (!kernels.batch.hold(this.source) || !kernels.patterns.hold(pattern)) return false;
    const rowEnd = kernels.run.writePlainRow(start, end, length);
    if (rowEnd < 0) return false;
    const { places } = kernels;
    for (let index = 1; index <= (places[0] as number); index++) {
      const note = places[index] as number;
      if ((note & MARK_MASK) === 0) this.hidden.push(note >> MARK_BITS);
      else this.marks.push(note >> MARK_BITS, note & MARK_MASK);
    }
    this.bounds.push(length, rowEnd);
    this.length = rowEnd + 1;
    return true;
  }

  /** Adds the record that the table's splitter has found in the source's text. */
  add({ splitter, order }: Table, flaw: FramingError | undefined): void {
    const { delimiter } = this;
    const { count, starts, ends, quoted } = splitter;
    if (flaw !== undefined) this.flaws.set(this.bounds.length / 2, flaw);
    this.collect(splitter.end - (starts[0] as number) + order.length * delimiter.length + 1);
    this.bounds.push(this.length);
    for (let column = 0; column < order.length; column++) {
      for (let at = 0; column > 0 && at < delimiter.length; at++) this.bytes[this.length++] = delimiter.charCodeAt(at);
      const field = order[column] as number;
      if (field === ABSENT) this.marks.push(this.length, FieldMark.null);
      else if (field >= count) this.marks.push(this.length, FieldMark.missing);
      else this.copy(starts[field] as number, ends[field] as number, quoted[field] as boolean);
    }
    this.bounds.push(this.length);
    // A spare byte keeps two fields from starting at the same place.
    this.bytes[this.length++] = 0;
    this.collected = this.length;
  }

  private copy(start: number, end: number, quoted: boolean): void {
    const { source, bytes, nullSequence } = this;
    const delimiter = this.delimiter.charCodeAt(0);
    const quote = quoted ? this.quote : -1;
    if (quoted && end - start === nullSequence.length && source.text.startsWith(nullSequence, start)) {
      this.marks.push(this.length, FieldMark.text);
    }
    let { length } = this;
    for (let at = start; at < end; at++) {
      const byte = source.bytes[at] as number;
      if (byte === delimiter) this.hidden.push(length);
      else if (byte === quote) at++;
      bytes[length++] = byte;
    }
    this.length = length;
  }

  /** Takes what the kernel has written, and makes room for so many more bytes. */
  private collect(more: number): void {
    const { kernels, collected, length } = this;
    if (length + more > this.bytes.length) {
      const larger = Buffer.allocUnsafe(Math.max(2 * (length + more), this.source.bytes.length));
      this.bytes.copy(larger, 0, 0, collected);
      this.bytes = larger;
    }
    if (kernels !== undefined && collected < length)
      this.bytes.set(kernels.rows.subarray(collected, length), collected);
    this.collected = length;
  }

  toBatch(make: (bytes: Buffer, layout: BatchLayout) => EventBatch): EventBatch {
    this.collect(0);
    const { bounds, flaws, bytes } = this;
    const marks = this.marks.length > 0 ? new Uint8Array(this.length) : undefined;
    for (let at = 0; marks !== undefined && at < this.marks.length; at += 2) {
      marks[this.marks[at] as number] = this.marks[at + 1] as number;
    }
    const hidden = this.hidden.length > 0 ? this.hidden : undefined;
    return make(bytes.subarray(0, this.length), { bounds, flaws: flaws.size > 0 ? flaws : undefined, marks, hidden });
  }
}

/** Events that are already apart from each other, each as one record. */
export function plainEvents(
  events: EventBatch,
  table: Table,
  surplus: SurplusWarning,
  notice: Origin["notice"],
): EventBatch {
  const { bounds = [], flaws } = events.layout;
  const rows = new PlainRows(table.declared, events);
  for (let index = 0; 2 * index < bounds.length; index++) {
    const [start, end, flaw] = [bounds[2 * index] as number, bounds[2 * index + 1] as number, flaws?.get(index)];
    if (flaw === undefined && rows.addUsual(table, start, end, surplus.isPending(table, notice))) continue;
    table.splitter.splitEvent(events.text, start, end);
    if (flaw === undefined) surplus.check(table, notice, () => events.place(index));
    rows.add(table, flaw ?? table.flaw());
  }
  return rows.toBatch((bytes, own) => events.reshaped(bytes, { ...own, original: (at) => events.originalAt(at) }));
}
