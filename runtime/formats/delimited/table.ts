// What a file's delimiter and header mean for each of its records.
import type { EventBatch, Flaw } from "../../events/batch.js";
import type { TableShape } from "../../events/learnt.js";
import { plural } from "../../printable.js";
import { type Bytes, encodeUtf8 } from "../../values/binary.js";
import { type DeclaredTable, fitOf, fits, isTyped, quoteOf } from "./declared.js";
import { FieldEnds } from "./field-ends.js";
import { ABSENT, columnsUnder, matchNames, nameKey, namesInHeader } from "./header.js";
import { RecordSplitter } from "./split.js";

export const NO_QUOTING = "If quotes mean nothing in this input, set 'quote' = ''.";
const STRAY = { problem: "a quote opens a field and does not close it", cure: NO_QUOTING };
const STRAY_KEPT: Flaw = { ...STRAY, outcome: "read the quote as text" };
const SPLIT_NUMBER = "A value that holds the delimiter, such as a number with a decimal comma, must be in quotes.";
const NAMES_SOUGHT = { count: 200, length: 200 };
const FRACTIONS = ["FLOAT", "DOUBLE", "PRECISE"];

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
  private readonly quote: string;
  /** The generated loop looks for the fields where they are. */
  private readonly inPlace: boolean;
  /** Matches at the start of a line whose first or second field is a name. */
  private readonly nameAhead: RegExp;
  /** By byte: whether a field that begins with it could be a name. */
  private readonly nameStarts = new Uint8Array(256);
  private fieldEnds: FieldEnds | undefined;

  constructor(
    readonly declared: DeclaredTable,
    readonly shape: TableShape,
  ) {
    const { header } = shape;
    const { columns } = declared;
    this.delimiter = encodeUtf8(shape.delimiter);
    this.quote = quoteOf(declared);
    const trimmed = header !== null && header.length > 1 && header.slice(1).every((name) => name.startsWith(" "));
    // Our own delimited output has no header, and does not quote a value that begins with a space.
    const padded = header !== null;
    this.splitter = new RecordSplitter({ delimiter: this.delimiter, quote: this.quote, padded, trimmed });
    const { order, doubts } =
      header === null ? { order: [...columns.keys()], doubts: [] } : columnsUnder(header, declared);
    this.order = order;
    this.doubts = doubts;
    this.width = (header ?? columns).length;
    const inOrder = order.every((field, column) => field === column);
    this.inPlace = inOrder && !trimmed && shape.delimiter === declared.delimiters[0];

    const mark = spelt(this.delimiter.charAt(0));
    const field = `[^${mark}\\n]*`;
    const padding = `[ #${spelt(this.quote)}]{0,4}`;
    const known = [...(header ?? []), ...columns.map(([name]) => name)];
    const names = namePattern(known);
    const name = `(?:${field}${spelt(this.delimiter)})??${padding}${names}${padding}(?![^${mark}\\r\\n])`;
    this.nameAhead = new RegExp(name, "iy");
    const everyByte = Array.from(this.nameStarts.keys(), (byte) => String.fromCharCode(byte));
    const initials = new RegExp(`[ #]|${spelt(this.quote || " ")}|${namePattern(known, 1)}`, "i");
    this.nameStarts.set(everyByte.map((byte) => Number(initials.test(byte))));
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
    const { width, nameStarts } = this;
    const { bytes } = block;
    this.fieldEnds ??= new FieldEnds(this.delimiter, width);
    let fits = true;
    while (fits && block.next()) {
      const ends = this.fieldEnds.of(block);
      const second = width === 1 ? block.start : (ends[0] as number) + 1;
      const mayBeNamed = nameStarts[bytes[block.start] as number] === 1 || nameStarts[bytes[second] as number] === 1;
      fits = ends[width - 1] === block.end && !(mayBeNamed && this.hasNameAt(block.body(), 0));
    }
    block.rewind();
    return fits;
  }

  hasQuotes(text: Bytes): boolean {
    return this.quote !== "" && text.includes(this.quote);
  }

  /** Whether the line that begins here could be a header. */
  hasNameAt(text: Bytes, start: number): boolean {
    this.nameAhead.lastIndex = start;
    return this.nameAhead.test(text);
  }

  /** The splitter's record, which begins at `start`, if it is a header among the rows, as where files were joined. */
  headerAt(text: Bytes, start: number): string[] | undefined {
    const { declared, splitter, shape } = this;
    if (declared.header === false || !this.hasNameAt(text, start)) return undefined;
    if (splitter.count === 1 && !declared.columns.some(isTyped)) return undefined;
    const fields = splitter.fields().map(textOf);
    const repeated =
      fields.length === shape.header?.length && !matchNames(fields, shape.header.filter(nameKey)).includes(ABSENT);
    const needed = this.order.filter((field) => field !== ABSENT).length;
    return repeated || namesInHeader(fields, declared) >= Math.max(1, needed) ? fields : undefined;
  }

  /** What is wrong with the splitter's record, if anything. */
  flaw(): Flaw | undefined {
    const { splitter, width } = this;
    const surplus = this.shape.header === null ? 0 : splitter.count - width;
    if (splitter.stray) return surplus <= 0 && splitter.count >= width ? STRAY_KEPT : STRAY;
    if (surplus <= 0) return undefined;
    const problem = `the row has ${plural(splitter.count, "field")}, but the header has ${width}`;
    const further = splitter.fields().slice(width);
    if (further.some((field) => field.trim() !== "")) {
      return {
        problem,
        cure: `${SPLIT_NUMBER} Or save the file with another 'delimiter', and set 'decimal.separator'.`,
      };
    }
    return this.mayHoldSplitNumber()
      ? { problem, outcome: "ignored the empty ones at its end", cure: SPLIT_NUMBER }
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

/** V8 limits a pattern's size, and the first names are enough to know a header by. */
function namePattern(names: readonly string[], mostBytes?: number): string {
  const short = names.map((name) => name.trim()).filter((name) => name !== "" && name.length <= NAMES_SOUGHT.length);
  const sought = [...new Set(short)].slice(0, NAMES_SOUGHT.count);
  return `(?:${sought.map((name) => spelt(encodeUtf8(name).slice(0, mostBytes))).join("|")})`;
}

/** A pattern for these very bytes. */
function spelt(bytes: Bytes): string {
  return bytes.replace(/\W/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`);
}
