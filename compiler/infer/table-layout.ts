// Finds the delimiter and the header of a table whose columns nobody has declared.

import { guessTimeFormat } from "../../runtime/core/calendar/guess-format.js";
import { looksLikeNumber } from "../../runtime/formats/delimited/declared.js";
import { SAMPLE } from "../../runtime/formats/delimited/sniff.js";
import { areSpaced, type SplitRecord, splitRecord } from "../../runtime/formats/delimited/split.js";
import type { ReadOptions } from "../check/streams/read-options.js";
import { NULL_MARKS } from "./columns.js";

type Fields = readonly string[];

export interface TableLayout {
  readonly delimiter: string;
  readonly width: number;
  readonly header: Fields | undefined;
  /** The header is taken for a header only because it is the first row. */
  readonly doubtful: boolean;
  readonly rows: readonly Fields[];
}

interface TableText {
  readonly text: string;
  readonly whole: boolean;
  readonly quote: string;
}

const DELIMITERS = [",", ";", "\t", "|"];
/** How many records decide the layout, and how many of them must be equally wide. */
const JUDGED = 200;
const LEAST_SHARE = 0.6;
const MOST_TITLES = 20;
const YEAR = /^(?:19|20)\d\d$/;

function filled(fields: Fields): number {
  return fields.filter((field) => field.trim() !== "").length;
}

/** The records that are not blank. */
function recordsOf({ text, whole, quote }: TableText, delimiter: string, most: number, trimmed = false): SplitRecord[] {
  const dialect = { delimiter, quote, padded: true, trimmed };
  const records: SplitRecord[] = [];
  for (let at = 0; at < text.length && records.length < most; ) {
    const record = splitRecord(text, at, dialect, whole);
    if (record === undefined) break;
    if (filled(record.fields) > 0) records.push(record);
    at = record.next;
  }
  return records;
}

function fieldsOf(records: readonly SplitRecord[]): Fields[] {
  return records.map(({ fields }) => fields);
}

/** The commonest number of fields, and the share of the records that have it, from the first that does. */
function widthOf(records: readonly Fields[]): { width: number; share: number } {
  const counts = new Map<number, number>();
  for (const { length } of records) counts.set(length, (counts.get(length) ?? 0) + 1);
  const [[width, count] = [0, 0]] = [...counts].sort(([a, ofA], [b, ofB]) => ofB - ofA || b - a);
  const above = records.findIndex(({ length }) => length >= width);
  return { width, share: count / (records.length - Math.min(above, MOST_TITLES)) - above / JUDGED };
}

function delimiterOf(table: TableText): string | undefined {
  const fitting = DELIMITERS.map((delimiter) => ({
    delimiter,
    ...widthOf(fieldsOf(recordsOf(table, delimiter, JUDGED))),
  }))
    .filter(({ width, share }) => width > 1 && share >= LEAST_SHARE)
    .sort((a, b) => b.share - a.share || b.width - a.width);
  const [best, next] = fitting;
  const areDecimal = best?.delimiter === "," && next?.share === best.share && !/\D,|,\D/.test(table.text);
  return (areDecimal ? next : best)?.delimiter;
}

function isValue(field: string): boolean {
  return looksLikeNumber(field) || /^(?:true|false)$/i.test(field.trim()) || guessTimeFormat([field]).kind !== "none";
}

function hasValues(fields: Fields): boolean {
  return fields.some(isValue);
}

/** Years may head columns too. */
function mayBeHeader(fields: Fields): boolean {
  const values = fields.filter(isValue);
  const areYears = values.every(
    (year, index) => YEAR.test(year) && (index === 0 || year > (values[index - 1] as string)),
  );
  return values.length === 0 || (values.length > 1 && values.length < fields.length && areYears);
}

/** Whether a row with a value in it is a header all the same: it has text above a column that has only values. */
function headsValues(first: Fields, rest: readonly Fields[]): boolean {
  const areLabels = first.every((field) => field.trim() !== "" && (!isValue(field) || YEAR.test(field)));
  const isHeaded = (field: string, index: number): boolean =>
    !isValue(field) &&
    !NULL_MARKS.includes(field.trim()) &&
    field !== "\\N" &&
    rest.every((row) => isValue(row[index] ?? ""));
  return areLabels && rest.length > 1 && first.some(isHeaded);
}

/** `text` is whole lines. Undefined if it is no table, unless `given` says that it is. */
export function layoutOf(text: string, whole: boolean, given: ReadOptions): TableLayout | undefined {
  const [separatorLine = "", stated] = /^"?sep=([^\r\n"])"?[,;\t]*\r?\n/i.exec(text) ?? [];
  const body = { text: text.slice(separatorLine.length), whole, quote: given.quote ?? '"' };
  const delimiter = given.delimiter ?? stated ?? delimiterOf(body);
  const spaced = areSpaced(recordsOf(body, delimiter ?? ",", SAMPLE.records));
  const records = fieldsOf(recordsOf(body, delimiter ?? ",", Number.POSITIVE_INFINITY, spaced));
  const judged = records.slice(0, JUDGED);
  const { width } = widthOf(judged);
  if (
    delimiter === undefined &&
    given.format !== "csv" &&
    !(judged.length > 1 && judged.slice(1).every((row) => row.length === 1 && hasValues(row)))
  ) {
    return undefined;
  }

  // A spreadsheet pads a title with empty cells, and some writers end every line with a delimiter.
  const fullest = Math.max(...judged.map(filled));
  const place = judged
    .slice(0, MOST_TITLES + 1)
    .findIndex(
      (fields, index) =>
        2 * filled(fields) > Math.min(fullest, width) &&
        (mayBeHeader(fields) || headsValues(fields, judged.slice(index + 1))),
    );
  const isRow = (fields: Fields): boolean => fields.length >= width && 2 * filled(fields) > width;
  const [first = [], ...rest] = judged.slice(Math.max(0, place));
  const recurs = rest.some(
    (row) => row.some((field, index) => field !== "" && field === first[index]) && row.join() !== first.join(),
  );
  const sure = rest.some(hasValues);
  const isFound = place >= 0 && !judged.slice(0, place).some(isRow) && (sure || !recurs);
  const top = isFound ? place : 0;
  const header = (given.header ?? isFound) ? records[top] : undefined;
  const rows = header ? records.slice(top + 1).filter((row) => row.join() !== header.join()) : records;
  const doubtful = isFound && !sure && given.header === undefined;
  return { delimiter: delimiter ?? ",", width: header?.length ?? width, header, doubtful, rows };
}
