// From the values that a sample has in each column to the columns' types, and the properties that those need.

import { guessTimeFormat } from "../../runtime/core/calendar/guess-format.js";
import type { DecimalSeparator } from "../../runtime/formats/fields/text-numbers.js";
import type { DraftOptions } from "./draft.js";
import { type DraftColumn, type DraftProperty, isUsableName } from "./draft.js";
import { type Choice, decimalSeparatorOf, nearMiss, numberType } from "./numbers.js";
import { planTimes } from "./times.js";

export interface ColumnSample {
  readonly name: string;
  /** The name is ours, and says nothing about the values. */
  readonly unnamed?: boolean;
  /** The column's values that are not NULL. */
  readonly values: readonly string[];
  /** How many lists each value is inside. */
  readonly depth?: number;
  /** The values are in a nested column, where no path of fields leads to one for each event. */
  readonly isPart?: boolean;
  /** JSON has some of the values as strings. */
  readonly isQuoted?: boolean;
  /** Settled by other means than the values. */
  readonly choice?: Choice;
}

export interface Columns {
  readonly columns: readonly DraftColumn[];
  readonly properties: readonly DraftProperty[];
}

export const NULL_MARKS = ["NULL", "null", "Null", "NA", "N/A", "n/a", "#N/A", "None", "nil", "nan", "-", "?"];
/** Digits in a column with such a name are a code, and may have leading zeros later in the file. */
const CODE_NAME = /(?:\b|_)(?:zip|zipcode|plz|postal|postcode|phone|telephone|mobile|fax|isbn|ssn|iban)(?:\b|_)/i;

function hasType(values: readonly string[]): boolean {
  const isTime = planTimes([{ name: "", values, complete: true }]).choices[0] !== undefined;
  return (
    values.length > 0 &&
    (isTime || areBooleans(values) || values.every((value) => /^[+-]?\.?\d[\d.,e+-]*$/i.test(value)))
  );
}

function isIsoDate(value: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(value) && guessTimeFormat([value]).kind === "plain";
}

/** Where FROM, or one of DuckDB's functions in it, chooses otherwise than a declaration for `rtsqlc infer` does. */
function plainChoice(
  { isQuoted }: ColumnSample,
  values: readonly string[],
  { format, nested }: DraftOptions,
): Choice | undefined {
  if (values.length === 0) return undefined;
  if ((nested || format) && values.every(isIsoDate)) return { type: "DATE" };
  return format && isQuoted && (areBooleans(values) || numberType(values, undefined)) ? { type: "STRING" } : undefined;
}

function areBooleans(values: readonly string[]): boolean {
  return values.every((value) => /^(?:true|false)$/i.test(value));
}

/** The mark that alone keeps the most columns from having a type. */
function nullMarkOf(columns: readonly (readonly string[])[]): string | undefined {
  const freed = (mark: string): number =>
    columns.filter((values) => values.includes(mark) && hasType(values.filter((value) => value !== mark))).length;
  const counts = NULL_MARKS.map(freed);
  return Math.max(...counts) > 0 ? NULL_MARKS[counts.indexOf(Math.max(...counts))] : undefined;
}

function choose(name: string, values: readonly string[], separator: DecimalSeparator | undefined): Choice {
  if (values.length === 0) return { type: "STRING", note: "the sample has no value" };
  if (areBooleans(values)) return { type: "BOOLEAN" };
  const number = CODE_NAME.test(name) ? { type: "STRING" } : numberType(values, separator);
  return number ?? { type: "STRING", note: nearMiss(values, separator) };
}

/** In JSON a number's form is fixed, and in a table it is the writer's own. */
export function chooseColumns(
  samples: readonly ColumnSample[],
  rowCount: number,
  layout: "table" | "json",
  given: DraftOptions = {},
): Columns {
  const distinct = samples.map(({ values, choice }) => (choice === undefined ? [...new Set(values)] : []));
  const nullMark =
    given.format === undefined
      ? nullMarkOf(distinct.map((values) => values.filter((value) => value.trim() !== "")))
      : given.nullString;
  const isValue = (value: string): boolean => value !== nullMark && value.trim() !== "";
  const present = distinct.map((values) => values.filter(isValue).map((value) => value.replace(/^ +|(?<! ) +$/g, "")));
  const plain = samples.map((sample, index) => plainChoice(sample, present[index] as string[], given));
  // DuckDB's functions take no number for a time.
  const mayBeTime = (index: number): boolean =>
    !plain[index] && !(given.format && present[index]?.every((value) => Number.isFinite(Number(value))));

  const candidates = samples.map(({ name, unnamed, values, isPart, depth = 0 }, index) => ({
    name: unnamed ? "" : name,
    values: isUsableName(name) && mayBeTime(index) ? (present[index] as string[]) : [],
    complete: depth === 0 && !isPart && values.length >= rowCount && values.every(isValue),
  }));
  const times = planTimes(candidates, (index) => plain[index]?.type === "DATE");
  const separator =
    given.decimalSeparator ??
    (layout === "table" ? decimalSeparatorOf(present.filter((_, index) => !times.choices[index])) : undefined);
  const columns = samples.map(({ name, depth = 0, choice }, index) => {
    const { type, note } =
      choice ?? plain[index] ?? times.choices[index] ?? choose(name, present[index] as string[], separator);
    const applies = layout === "table" || !note?.includes("decimal.separator");
    return { name, type: `${"LIST<".repeat(depth)}${type}${">".repeat(depth)}`, note: applies ? note : undefined };
  });

  const eventTime = columns[times.eventTime ?? -1];
  const properties = [
    ...(eventTime === undefined ? [] : [{ key: "timestamp.col", value: eventTime.name }]),
    ...times.properties,
    ...(separator === undefined ? [] : [{ key: "decimal.separator", value: separator }]),
    ...(nullMark === undefined ? [] : [{ key: "null.sequence", value: nullMark, note: "in every column, text too" }]),
  ];
  return { columns, properties };
}
