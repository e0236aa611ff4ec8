import { plural } from "../../runtime/core/printable.js";
import { nameKey } from "../../runtime/formats/delimited/header.js";
import type { ReadOptions } from "../check/streams/read-options.js";
import { MAX_COLUMNS } from "../language/limits.js";
import { quoteName } from "../parse/words.js";
import { chooseColumns } from "./columns.js";
import type { DraftOptions } from "./draft.js";
import { type Draft, type DraftProperty, isUsableName } from "./draft.js";
import { extentOf, type Sample } from "./sample.js";
import { layoutOf } from "./table-layout.js";
import { type TableFile, unionOf } from "./table-union.js";

const NULL_SEQUENCE = "\\N";

interface ColumnName {
  readonly name: string;
  readonly unnamed: boolean;
}

/** A header's name in a form that needs no quotes, where the flow still matches that to it. */
function nameFor(cell: string, isAlone: boolean): string {
  const name = cell.trim();
  const words = name.toLowerCase().split(/[\s!-/:-@[-`{-~]+/);
  const plain = words.filter((word) => word !== "").join("_");
  const isBare = quoteName(name.toLowerCase()) === name.toLowerCase();
  return isAlone && !isBare && quoteName(plain) === plain && nameKey(plain) === nameKey(name) ? plain : name;
}

/** A cell that is empty, repeats another or cannot be typed gets the name of its place. */
function namesOf(header: readonly string[]): ColumnName[] {
  const counts = new Map<string, number>();
  for (const key of header.map(nameKey)) counts.set(key, (counts.get(key) ?? 0) + 1);
  const taken = new Set<string>();
  return header.map((cell, index) => {
    let name = nameFor(cell, counts.get(nameKey(cell)) === 1);
    const unnamed = !isUsableName(name) || taken.has(name);
    if (unnamed) name = `column${index + 1}`;
    while (unnamed && counts.has(nameKey(name))) name += "x";
    taken.add(name);
    return { name, unnamed };
  });
}

export function tableIn({ name, bytes, whole }: Sample, given: ReadOptions): TableFile | undefined {
  const layout = layoutOf(bytes.toString("utf8", 0, whole ? bytes.length : bytes.lastIndexOf("\n") + 1), whole, given);
  return layout && { name, ...layout };
}

/** DuckDB numbers the columns from 0, with as many digits as the last one has. */
function numberedNames(width: number): ColumnName[] {
  const nameAt = (index: number): string => `column${String(index).padStart(String(width - 1).length, "0")}`;
  return Array.from({ length: width }, (_, index) => ({ name: nameAt(index), unnamed: true }));
}

export function draftTable(files: readonly Sample[], tables: readonly TableFile[], given: DraftOptions): Draft {
  const { delimiter, header, doubtful, rows, ...layout } = unionOf(tables);
  // As in DuckDB, an empty field is NULL for `read_csv`.
  const nullString = given.format === "csv" ? (given.nullString ?? "") : undefined;
  const isUnused = (index: number): boolean => !header?.[index]?.trim() && rows.every((row) => !row[index]?.trim());
  let width = Math.min(layout.width, MAX_COLUMNS + 1);
  while (width > 1 && isUnused(width - 1)) width--;

  const names =
    header === undefined && given.format === "csv"
      ? numberedNames(width)
      : namesOf(Array.from({ length: width }, (_, index) => header?.[index] ?? ""));
  const samples = names.map((name, index) => ({
    ...name,
    values: rows.flatMap((row) => row[index] ?? []).filter((value) => value !== (nullString ?? NULL_SEQUENCE)),
    choice: given.allText ? { type: "STRING" } : undefined,
  }));
  const { columns, properties } = chooseColumns(samples, rows.length, "table", { ...given, nullString });
  // Where it is not set, a flow finds each file's delimiter.
  const isFound =
    given.delimiter === undefined && (delimiter === "," || tables.some((table) => table.delimiter !== delimiter));
  const shape: DraftProperty[] = isFound ? [] : [{ key: "delimiter", value: delimiter }];
  if (given.quote !== undefined) shape.push({ key: "quote", value: given.quote });
  if (header === undefined) {
    shape.push({ key: "header", value: "false", note: "so the columns can be given any names" });
  } else if (names.some(({ unnamed }) => unnamed) || (given.names ?? given.columns) !== undefined) {
    shape.push({
      key: "header",
      value: "true",
      note: "takes the fields in order, since not all have a name of their own",
    });
  }
  const short = rows.filter(({ length }) => length < width).length;
  return {
    summary: `A table with ${header ? "a" : "no"} header, judged by ${extentOf(files, rows.length, "row")}.`,
    format: "delimited",
    columns,
    hasNoRows: rows.length === 0,
    properties: [...shape, ...properties],
    notes: [
      ...(doubtful
        ? ["If the first line is data and not a header, rename the columns and set 'header' = 'false'."]
        : []),
      ...(short > 0 ? [`Too few fields are in ${plural(short, "row")} of the sample, which will be reported.`] : []),
    ],
  };
}
