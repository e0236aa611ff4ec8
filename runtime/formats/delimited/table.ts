// What a file's delimiter and header mean for each of its records.

import { plural } from "../../core/printable.js";
import { type Bytes, encodeUtf8 } from "../../core/values/binary.js";
import { type EventBatch, type FramingError, isBlank } from "../events/batch.js";
import type { TableShape } from "../events/detected-format.js";
import { loadKernels } from "../simd/kernels.js";
import { type DeclaredTable, fitOf, fits, isTyped, quoteOf } from "./declared.js";
import { FieldEnds } from "./field-ends.js";
import { ABSENT, columnsUnder, matchNames, nameKey, namesInHeader } from "./header.js";
import { NameSearch } from "./name-search.js";
import { RecordSplitter } from "./split.js";

export const NO_QUOTING = "If quotes mean nothing in this input, set 'quote' = ''.";
const STRAY = { problem: "a quote opens a field and does not close it", hint: NO_QUOTING };
const STRAY_KEPT: FramingError = { ...STRAY, outcome: "read the quote as text" };
const SPLIT_NUMBER = "A value that holds the delimiter, such as a number with a decimal comma, must be in quotes.";
const FRACTIONS = ["FLOAT", "DOUBLE", "PRECISE"];

const UNLIMITED = 2 ** 30;

export interface RowPattern {
  readonly bytes: Uint8Array;
}

export function textOf(bytes: Bytes): string {
  return Buffer.from(bytes, "latin1").toString();
}

export class Table {
  readonly splitter: RecordSplitter;
  readonly delimiter: Bytes;
  /** For each column, the index of its field. */
  readonly order: readonly number[];
  readonly doubts: readonly string[];
  /** How many fields a record should have; with no header, at least. */
  readonly width: number;
  /** For the kernel that writes its usual records again, if that can read them. */
  readonly pattern: RowPattern | undefined;
  /** A pattern that also refuses a record with a value beyond the columns. */
  readonly narrowPattern: RowPattern | undefined;
  private readonly quote: string;
  /** The generated loop looks for the fields where they are. */
  private readonly inPlace: boolean;
  private nameSearch: NameSearch | undefined;
  private fieldEnds: FieldEnds | undefined;

  constructor(
    readonly declared: DeclaredTable,
    readonly shape: TableShape,
  ) {
    const { header } = shape;
    const { columns } = declared;
    this.delimiter = encodeUtf8(shape.delimiter);
    this.quote = quoteOf(declared);
    const trimmed =
      header === null ? shape.spaced : header.length > 1 && header.slice(1).every((name) => name.startsWith(" "));
    // Our own delimited output has no header, and does not quote a value that begins with a space.
    const padded = header !== null || trimmed;
    this.splitter = new RecordSplitter({ delimiter: this.delimiter, quote: this.quote, padded, trimmed });
    const { order, doubts } =
      header === null ? { order: [...columns.keys()], doubts: [] } : columnsUnder(header, declared);
    this.order = order;
    this.doubts = doubts;
    this.width = (header ?? columns).length;
    const inOrder = order.every((field, column) => field === column);
    this.inPlace = inOrder && !trimmed && shape.delimiter === declared.delimiters[0];
    this.pattern = trimmed ? undefined : patternOf(this, UNLIMITED);
    this.narrowPattern = trimmed ? undefined : patternOf(this, this.width);
  }

  get names(): NameSearch {
    const { shape, declared } = this;
    this.nameSearch ??= new NameSearch(
      [...(shape.header ?? []), ...declared.columns.map(([name]) => name)],
      this.delimiter,
      this.quote,
    );
    return this.nameSearch;
  }

  /** Whether the generated loop can read all these lines as they are. */
  isPlain(block: EventBatch): boolean {
    const { delimiter, quote } = this;
    if (!this.inPlace || (quote !== "" && block.bytes.includes(quote.charCodeAt(0)))) return false;
    if (this.shape.header !== null) return delimiter.length === 1 && this.fitsHeader(block);
    // A batch skips rows of delimiters alone by itself, if the delimiter is one byte.
    return delimiter.length === 1 || !(block.text.startsWith(delimiter) || block.text.includes(`\n${delimiter}`));
  }

  /** Whether each line has the header's width, and cannot be another header. */
  private fitsHeader(block: EventBatch): boolean {
    const { width, names } = this;
    this.fieldEnds ??= new FieldEnds(this.delimiter, width);
    let fits = true;
    while (fits && block.next()) {
      fits = this.fieldEnds.of(block)[width - 1] === block.end && !names.hasNameIn(block, block.start, block.end);
    }
    block.rewind();
    return fits;
  }

  /** For events with no quotes: whether one has more than delimiters and spaces beyond its last column. */
  hasWideRow(events: EventBatch): boolean {
    const { delimiter, width } = this;
    const kernels = delimiter.length === 1 && events.layout.bounds === undefined ? loadKernels() : undefined;
    const first = delimiter.charCodeAt(0);
    if (kernels?.batch.hold(events) && !kernels.run.hasWideLine(events.bytes.length, first, width)) return false;
    this.fieldEnds ??= new FieldEnds(delimiter, width);
    // The batch's own cursor may be in use.
    const rows = events.reshaped(events.bytes, { flaws: undefined });
    while (rows.next()) {
      const rest = (this.fieldEnds.of(rows)[width - 1] as number) + delimiter.length;
      if (rest < rows.end && !isBlank(rows.slice(rest, rows.end), 0, rows.end - rest, first)) return true;
    }
    return false;
  }

  /** Whether the splitter's record has a value beyond the table's width. */
  hasFilledSurplus(): boolean {
    return this.splitter.fields().some((field, index) => index >= this.width && field.trim() !== "");
  }

  hasQuotes(text: Bytes): boolean {
    return this.quote !== "" && text.includes(this.quote);
  }

  /** The splitter's record, which begins at `start`, if it is a header among the rows, as where files were joined. */
  headerAt(text: Bytes, start: number): string[] | undefined {
    const { declared, splitter, shape } = this;
    if (declared.header === false || !this.names.hasNameAt(text, start)) return undefined;
    if (splitter.count === 1 && !declared.columns.some(isTyped)) return undefined;
    const fields = splitter.fields().map(textOf);
    const repeated =
      fields.length === shape.header?.length && !matchNames(fields, shape.header.filter(nameKey)).includes(ABSENT);
    const needed = this.order.filter((field) => field !== ABSENT).length;
    return repeated || namesInHeader(fields, declared) >= Math.max(1, needed) ? fields : undefined;
  }

  /** What is wrong with the splitter's record, if anything. */
  flaw(): FramingError | undefined {
    const { splitter, width } = this;
    const surplus = this.shape.header === null ? 0 : splitter.count - width;
    if (splitter.stray) return surplus <= 0 && splitter.count >= width ? STRAY_KEPT : STRAY;
    if (surplus <= 0) return undefined;
    const problem = `the row has ${plural(splitter.count, "field")}, but the header has ${width}`;
    if (this.hasFilledSurplus()) {
      return {
        problem,
        hint: `${SPLIT_NUMBER} Or save the file with another 'delimiter', and set 'decimal.separator'.`,
      };
    }
    return this.mayHoldSplitNumber()
      ? { problem, outcome: "ignored the empty ones at its end", hint: SPLIT_NUMBER }
      : undefined;
  }

  private mayHoldSplitNumber(): boolean {
    const { splitter, order } = this;
    const isWhole = (field: number): boolean => field !== ABSENT && /^\s*-?\d+\s*$/.test(splitter.field(field));
    return (
      this.delimiter === "," &&
      this.declared.columns.some(([, kind], column) => {
        const field = order[column] as number;
        return FRACTIONS.includes(kind) && isWhole(field) && isWhole(field + 1);
      })
    );
  }

  /** Whether the line that begins here would make a good row by itself. This moves the splitter. */
  isRowByItself(text: Bytes, start: number): boolean {
    const { splitter, width } = this;
    splitter.splitLines(text, start);
    if (splitter.count < width || (splitter.count > width && this.shape.header !== null)) return false;
    const fields = this.order.map((field) =>
      field === ABSENT ? "" : splitter.field(field).replaceAll(this.quote, ""),
    );
    return fits(fitOf(fields, this.declared));
  }
}

/** Describes the table's rows for kernels/plain-row.ts. */
function patternOf({ declared, shape, delimiter, order, width }: Table, mostFilled: number): RowPattern | undefined {
  const newDelimiter = encodeUtf8(declared.delimiters[0] as string);
  if (delimiter.length > 1 || newDelimiter.length > 1) return undefined;
  const quote = quoteOf(declared);
  const nullSequence = Buffer.from(declared.nullSequence);
  const headed = shape.header !== null;
  const marks = [delimiter.charCodeAt(0), newDelimiter.charCodeAt(0), quote === "" ? -1 : quote.charCodeAt(0)];
  const sizes = [width, headed ? width : UNLIMITED, mostFilled, Number(headed), order.length, nullSequence.length];
  return { bytes: new Uint8Array(Int32Array.from([...marks, ...sizes, ...order, ...nullSequence]).buffer) };
}
