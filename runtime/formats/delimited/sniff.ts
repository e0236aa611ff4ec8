// Finds a file's delimiter and header from its first lines. The answer does not depend on how many more there are.
import {
  type DeclaredTable,
  type Fit,
  fitOf,
  fits,
  isTyped,
  looksLikeNumber,
  quoteOf,
  takesAnyLine,
} from "./declared.js";
import { namesInHeader } from "./header.js";
import { areSpaced, type SplitRecord, splitRecord } from "./split.js";

/** How many records that are not blank are looked at, and how many characters of them. */
export const SAMPLE = { records: 30, length: 1 << 16 };
/** Excel reads this, and some exporters write it. */
const SEPARATOR_LINE = /^"?sep=([^\r\n"])"?[,;\t]*\r?\n/i;

export interface Sniffed {
  readonly delimiter: string;
  readonly header: readonly string[] | null;
  /** There is no header, and a space follows every delimiter. */
  readonly spaced?: boolean;
  /** Where the header begins, and where the rows do. */
  readonly headerStart: number;
  readonly rowsStart: number;
  /** How many records above the header are not blank. */
  readonly titles: number;
  /** The file names its own delimiter. */
  readonly stated: boolean;
  /** Another delimiter that fits as well. */
  readonly rival?: string;
  /** The first row looks like a header with other names. */
  readonly strangeHeader?: boolean;
}

/** One record, as it reads with one of the delimiters. */
interface Reading extends SplitRecord {
  readonly delimiter: string;
  readonly fit: Fit;
  readonly start: number;
}

/** `text` is whole lines. Undefined if more are needed, unless these are the `last` that can be had. */
export function sniffTable(text: string, table: DeclaredTable, last: boolean): Sniffed | undefined {
  const sampleEnd = text.indexOf("\n", SAMPLE.length) + 1;
  const head = sampleEnd > 0 ? text.slice(0, sampleEnd) : text;
  const complete = last || sampleEnd > 0;
  const [separatorLine = "", stated] = SEPARATOR_LINE.exec(head) ?? [];
  const delimiters = stated !== undefined && table.delimiters.length > 1 ? [stated] : table.delimiters;
  const top = { headerStart: 0, rowsStart: separatorLine.length, titles: 0, stated: stated !== undefined };

  const records: Reading[][] = [];
  let seekingHeader = table.header !== false;
  let namesNeeded = 1;
  for (let start = top.rowsStart; records.length < SAMPLE.records; ) {
    const readings = start < head.length ? readingsAt(head, start, delimiters, table, complete) : undefined;
    if (readings === undefined && !complete) return undefined;
    if (readings === undefined) break;
    start = Math.max(...readings.map(({ next }) => next));
    if (readings.some(({ fit }) => fit.filled === 0)) continue;

    const header = seekingHeader ? headerAmong(readings, table, namesNeeded) : undefined;
    if (header !== undefined) return { ...top, ...under(header), titles: records.length };
    records.push(readings);
    if (takesAnyLine(table)) break;
    // Below a line that could be a row, a few values that happen to be names of columns do not make a header.
    if (readings.some(({ fit }) => fits(fit) && fit.filled >= table.columns.length)) namesNeeded = table.columns.length;
    if (!readings.some((reading) => isSurelyRow(reading, table))) continue;
    seekingHeader = false;
    const [usual, ...others] = readings as [Reading, ...Reading[]];
    // One row is too few to show that a space follows every delimiter.
    if (isSurelyRow(usual, table) && !usual.spaced && !others.some((other) => isRival(other, table))) break;
  }

  const choices = delimiters.map((_, choice) => records.map((each) => each[choice] as Reading));
  // Where the comma is a number's, it seldom separates the fields.
  const [rows = [], ...others] = ranked(table.decimalComma ? [...choices.slice(1), ...choices.slice(0, 1)] : choices);
  const delimiter = rows[0]?.delimiter ?? (delimiters[0] as string);
  if (table.header === true && rows.length > 0) {
    const place = rows.findIndex(({ fit }) => fit.filled >= table.columns.length);
    const titles = place > 0 && rows[place]?.fit.right === 0 && table.columns.some(isTyped) ? place : 0;
    return { ...top, ...under(rows[titles] as Reading), titles };
  }
  const rival = others.find((other) => other.every((reading) => isRival(reading, table)))?.[0]?.delimiter;
  return {
    ...top,
    delimiter,
    header: null,
    spaced: (table.columns.length > 1 && areSpaced(rows)) || undefined,
    rival,
    strangeHeader: table.header === undefined && hasStrangeHeader(rows),
  };
}

function readingsAt(
  text: string,
  start: number,
  delimiters: readonly string[],
  table: DeclaredTable,
  complete: boolean,
): Reading[] | undefined {
  const readings: Reading[] = [];
  for (const delimiter of delimiters) {
    const record = splitRecord(text, start, { delimiter, quote: quoteOf(table), padded: true }, complete);
    if (record === undefined) return undefined;
    readings.push({ delimiter, start, ...record, fit: fitOf(record.fields, table) });
  }
  return readings;
}

function under({ delimiter, fields, start, next }: Reading): Omit<Sniffed, "titles" | "stated"> {
  return { delimiter, header: fields, headerStart: start, rowsStart: next };
}

function headerAmong(readings: readonly Reading[], table: DeclaredTable, namesNeeded: number): Reading | undefined {
  const counts = readings.map(({ fields }) => namesInHeader(fields, table));
  const most = Math.max(namesNeeded, ...counts);
  // `a;b` has the letters of a column `ab`, but is better taken for two names.
  return readings.filter((_, choice) => counts[choice] === most).sort(widestFirst)[0];
}

function widestFirst(a: Reading, b: Reading): number {
  return b.fields.length - a.fields.length;
}

/** Whether a line cannot be a title, even one that a spreadsheet has padded with empty cells. */
function isSurelyRow({ fit }: Reading, { columns }: DeclaredTable): boolean {
  return fits(fit) && fit.right > 0 && fit.filled >= Math.min(2, columns.length);
}

function isRival(reading: Reading, table: DeclaredTable): boolean {
  return isSurelyRow(reading, table) && reading.fields.length === table.columns.length && reading.fields.length > 1;
}

/** The best first. Of two that are as good, the likelier stays ahead. */
function ranked(choices: readonly Reading[][]): Reading[][] {
  const score = (readings: readonly Reading[]): number =>
    readings.reduce((sum, { fit }) => sum + (fit.complete ? 1 + Number(fit.wrong === 0) : 0), 0);
  return choices.toSorted((a, b) => score(b) - score(a));
}

function hasStrangeHeader([first, second]: readonly Reading[]): boolean {
  if (first === undefined || second === undefined || first.fields.some(looksLikeNumber)) return false;
  return first.fit.complete && first.fit.wrong > 0 && first.fit.right === 0 && fits(second.fit);
}
