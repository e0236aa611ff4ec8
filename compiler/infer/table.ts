import { plural } from "../../runtime/core/printable.js";
import { nameKey } from "../../runtime/formats/delimited/header.js";
import { MAX_COLUMNS } from "../language/limits.js";
import { quoteName } from "../parse/words.js";
import { chooseColumns } from "./columns.js";
import { type Draft, type DraftProperty, isUsableName } from "./draft.js";
import { extentOf, type Sample } from "./sample.js";
import { layoutOf } from "./table-layout.js";

const NULL_SEQUENCE = "\\N";

/** A header's name in a form that needs no quotes, where the flow still matches that to it. */
function nameFor(cell: string, isAlone: boolean): string {
  const name = cell.trim();
  const words = name.toLowerCase().split(/[\s!-/:-@[-`{-~]+/);
  const plain = words.filter((word) => word !== "").join("_");
  const isBare = quoteName(name.toLowerCase()) === name.toLowerCase();
  return isAlone && !isBare && quoteName(plain) === plain && nameKey(plain) === nameKey(name) ? plain : name;
}

/** A cell that is empty, repeats another or cannot be typed gets the name of its place. */
function namesOf(header: readonly string[]): { name: string; unnamed: boolean }[] {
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

export function draftTable(sample: Sample): Draft | undefined {
  const { bytes, whole } = sample;
  const layout = layoutOf(bytes.toString("utf8", 0, whole ? bytes.length : bytes.lastIndexOf("\n") + 1), whole);
  if (layout === undefined) return undefined;
  const { delimiter, header, doubtful, rows } = layout;
  const isUnused = (index: number): boolean => !header?.[index]?.trim() && rows.every((row) => !row[index]?.trim());
  let width = Math.min(layout.width, MAX_COLUMNS + 1);
  while (width > 1 && isUnused(width - 1)) width--;

  const names = namesOf(Array.from({ length: width }, (_, index) => header?.[index] ?? ""));
  const samples = names.map((name, index) => ({
    ...name,
    values: rows.flatMap((row) => row[index] ?? []).filter((value) => value !== NULL_SEQUENCE),
  }));
  const { columns, properties } = chooseColumns(samples, rows.length, "table");
  const shape: DraftProperty[] = delimiter === "," ? [] : [{ key: "delimiter", value: delimiter }];
  if (header === undefined) {
    shape.push({ key: "header", value: "false", note: "so the columns can be given any names" });
  } else if (names.some(({ unnamed }) => unnamed)) {
    shape.push({
      key: "header",
      value: "true",
      note: "takes the fields in order, since not all have a name of their own",
    });
  }
  const short = rows.filter(({ length }) => length < width).length;
  return {
    summary: `A table with ${header ? "a" : "no"} header, judged by ${extentOf(sample, rows.length, "row")}.`,
    format: "delimited",
    columns,
    properties: [...shape, ...properties],
    notes: [
      ...(doubtful
        ? ["If the first line is data and not a header, rename the columns and set 'header' = 'false'."]
        : []),
      ...(short > 0 ? [`Too few fields are in ${plural(short, "row")} of the sample, which will be reported.`] : []),
    ],
  };
}
