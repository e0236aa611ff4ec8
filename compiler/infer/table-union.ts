// The tables of a glob as one. A flow reads each file by its own header.

import { ABSENT, matchNames, nameKey } from "../../runtime/formats/delimited/header.js";
import { mismatch } from "./errors.js";
import type { TableLayout } from "./table-layout.js";

export interface TableFile extends TableLayout {
  readonly name: string;
}

/** A file of text alone may not show that its first row is a header, but another file's header does. */
function withHeader(file: TableFile, known: readonly string[]): TableFile {
  const [first = [], ...rows] = file.rows;
  const named = matchNames(known, first).filter((place) => place !== ABSENT).length;
  const isHeader = file.header === undefined && named > 0 && 2 * named >= Math.min(first.length, known.length + 1);
  return isHeader ? { ...file, header: first, width: first.length, rows } : file;
}

export function unionOf(given: readonly TableFile[]): TableLayout {
  const model = given.find(({ header, doubtful }) => header && !doubtful) ?? given.find(({ header }) => header);
  if (model?.header === undefined) {
    const width = Math.max(...given.map((file) => file.width));
    return { ...(given[0] as TableFile), width, rows: given.flatMap(({ rows }) => rows) };
  }
  const { header: known } = model;
  const files = given.map((file) => withHeader(file, known));
  const keysOf = (header: readonly string[]): string => header.map(nameKey).join("\n");
  const other = files.find(({ header }) => header !== undefined && keysOf(header) !== keysOf(known));
  const bare = files.find(
    ({ header, width }) => header === undefined && (other !== undefined || width !== model.width),
  );
  if (bare !== undefined) {
    throw mismatch(`${bare.name} has no header, and the order of its fields cannot be told from ${model.name}`);
  }
  if (other === undefined) return { ...model, rows: files.flatMap(({ rows }) => rows) };

  const names: string[] = [];
  for (const { name, header = [] } of [model, ...files]) {
    const named = header.slice(0, header.findLastIndex((cell) => cell.trim() !== "") + 1);
    if (new Set(named.map(nameKey).filter(Boolean)).size < named.length) {
      throw mismatch(
        `the headers of ${model.name} and ${other.name} differ, and that of ${name} has an empty or repeated name`,
      );
    }
    const added = matchNames(names, named).flatMap((place, index) =>
      place === ABSENT ? (named[index] as string) : [],
    );
    if (names.length > 0 && added.length === named.length)
      throw mismatch(`${model.name} and ${name} have no column in common`);
    for (const each of added) names.push(each);
  }
  const rows = files.flatMap(({ header = [], rows }) => {
    const order = matchNames(header, names);
    return rows.map((row) => order.map((place) => row[place] ?? ""));
  });
  return { ...model, header: names, width: names.length, rows };
}
