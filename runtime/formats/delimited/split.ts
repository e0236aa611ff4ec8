// RFC 4180. The text may be characters or bytes, so long as the dialect is the same.

export interface Dialect {
  readonly delimiter: string;
  /** One character, or none. */
  readonly quote: string;
  /** Spaces may stand before an opening quote. */
  readonly padded?: boolean;
  /** Spaces around a field that has no quotes are not a part of it. */
  readonly trimmed?: boolean;
}

const SPACE = 32;
const CARRIAGE_RETURN = 13;

/** Finds the fields of one record at a time, and makes no object for them. */
export class RecordSplitter {
  count = 0;
  /** Where each field's content is, inside any quotes. */
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  readonly quoted: boolean[] = [];
  /** Where the record ends, before its line end, and where the next begins. */
  end = 0;
  next = 0;
  /** A quote opened a field and did not close it, and was taken as text. */
  stray = false;
  private text = "";
  private searchedFrom = 0;
  private found = -1;

  constructor(private readonly dialect: Dialect) {}

  /** A whole event, in which a newline is like any other character. */
  splitEvent(text: string, start: number, end: number): void {
    this.use(text);
    this.end = end;
    this.next = end;
    this.split(start, 0);
  }

  /**
   * The record that begins a line. Each of its first `crossing` fields may go on past a line end, if it is quoted.
   * False if the text ends inside such a field.
   */
  splitLines(text: string, start: number, crossing: number = 0): boolean {
    this.use(text);
    this.reachLineEnd(start);
    return this.split(start, crossing);
  }

  field(index: number): string {
    const { quote } = this.dialect;
    const content = this.text.slice(this.starts[index], this.ends[index]);
    return this.quoted[index] ? content.replaceAll(quote + quote, () => quote) : content;
  }

  fields(): string[] {
    return Array.from({ length: this.count }, (_, index) => this.field(index));
  }

  /** Whether there is a delimiter, and a space after each that does not end the record. */
  isSpaced(): boolean {
    const { text, starts, quoted, count } = this;
    const isFollowed = (field: number): boolean =>
      text.charCodeAt((starts[field] as number) - (quoted[field] ? 2 : 0)) === SPACE;
    const last = count - Number(starts[count - 1] === this.end);
    for (let field = 1; field < last; field++) if (!isFollowed(field)) return false;
    return last > 1;
  }

  private use(text: string): void {
    if (text !== this.text) this.found = -1;
    this.text = text;
  }

  private reachLineEnd(from: number): void {
    const { text } = this;
    const newline = text.indexOf("\n", from);
    this.next = newline < 0 ? text.length : newline + 1;
    this.end = newline < 0 ? text.length : newline;
    if (this.end > from && text.charCodeAt(this.end - 1) === CARRIAGE_RETURN) this.end--;
  }

  private split(start: number, crossing: number): boolean {
    const { text, dialect } = this;
    const quote = dialect.quote === "" ? -1 : dialect.quote.charCodeAt(0);
    this.count = 0;
    this.stray = false;
    for (let at = start; at <= this.end; at += dialect.delimiter.length) {
      const open = dialect.padded ? this.afterSpaces(at) : at;
      if (open >= this.end || text.charCodeAt(open) !== quote) {
        at = this.addPlain(at);
        continue;
      }
      const close = this.closingQuote(open);
      const mayCross = this.count < crossing;
      if (close < 0 && mayCross) return false;
      const after = close >= 0 && (close < this.end || mayCross) ? this.addQuoted(open, close) : undefined;
      at = after ?? this.addPlain(at);
      // A field such as `"Hi" she said` has only one reading.
      if (after === undefined && text.slice(open, at).split(dialect.quote).length % 2 === 0) this.stray = true;
    }
    return true;
  }

  private closingQuote(open: number): number {
    const { text, dialect } = this;
    let close = text.indexOf(dialect.quote, open + 1);
    // Past the end of an event, the next quote is another event's.
    while (close >= 0 && text[close + 1] === dialect.quote && close + 1 !== this.end) {
      close = text.indexOf(dialect.quote, close + 2);
    }
    return close;
  }

  /** Gives where the field ends, or undefined if more of it follows the closing quote. */
  private addQuoted(open: number, close: number): number | undefined {
    const { end, next } = this;
    if (close > end) this.reachLineEnd(close);
    const after = this.afterSpaces(close + 1);
    // An event that came whole may still have its line end.
    const last = after === this.end || (this.end - after <= 2 && /^\r?\n$/.test(this.text.slice(after, this.end)));
    if (last || this.isDelimiter(after)) {
      this.add(open + 1, close, true);
      return last ? this.end : after;
    }
    this.end = end;
    this.next = next;
    return undefined;
  }

  private addPlain(start: number): number {
    const { text, end } = this;
    const { delimiter } = this.dialect;
    // A search can run far past the record, so what it finds is kept for the records in between.
    if (start < this.searchedFrom || start > this.found) {
      const found = text.indexOf(delimiter, start);
      this.searchedFrom = start;
      this.found = found < 0 ? text.length : found;
    }
    const at = this.found + delimiter.length <= end ? this.found : end;
    let first = start;
    let last = at;
    if (this.dialect.trimmed) {
      first = this.afterSpaces(start);
      while (last > first && text.charCodeAt(last - 1) === SPACE) last--;
    }
    this.add(first, last, false);
    return at;
  }

  private add(start: number, end: number, quoted: boolean): void {
    this.starts[this.count] = start;
    this.ends[this.count] = end;
    this.quoted[this.count++] = quoted;
  }

  private afterSpaces(from: number): number {
    let at = from;
    while (at < this.end && this.text.charCodeAt(at) === SPACE && !this.isDelimiter(at)) at++;
    return at;
  }

  private isDelimiter(at: number): boolean {
    const { delimiter } = this.dialect;
    if (delimiter.length === 1) return this.text.charCodeAt(at) === delimiter.charCodeAt(0);
    return at + delimiter.length <= this.end && this.text.startsWith(delimiter, at);
  }
}

export interface SplitRecord {
  readonly fields: readonly string[];
  /** Where the next record begins. */
  readonly next: number;
  readonly spaced: boolean;
}

/** The record that begins at `start`. If the text ends in its quotes, undefined, or with `isWhole` its first line. */
export function splitRecord(
  text: string,
  start: number,
  dialect: Dialect,
  isWhole: boolean = false,
): SplitRecord | undefined {
  const splitter = new RecordSplitter(dialect);
  const closed = splitter.splitLines(text, start, Number.POSITIVE_INFINITY);
  if (!closed && !isWhole) return undefined;
  if (!closed || splitter.stray) splitter.splitLines(text, start);
  return { fields: splitter.fields(), next: splitter.next, spaced: splitter.isSpaced() };
}

/** Whether a table with no header has a space after every delimiter, as far as these first records show. */
export function areSpaced(records: readonly Pick<SplitRecord, "fields" | "spaced">[]): boolean {
  const delimited = records.filter(({ fields }) => fields.length > 1);
  return delimited.length > 0 && delimited.every(({ spaced }) => spaced);
}
