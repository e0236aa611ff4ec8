// The names and types that the options of `read_csv` and `read_json` put in place of those that were found.

import { plural } from "../../runtime/core/printable.js";
import { ABSENT, matchNames } from "../../runtime/formats/delimited/header.js";
import type { ReadOptions } from "../check/streams/read-options.js";
import { suggest } from "../diagnostics/suggest.js";
import type { Draft, DraftColumn } from "./draft.js";
import { InferenceError } from "./errors.js";

function namesIn(columns: readonly DraftColumn[]): string[] {
  return columns.map(({ name }) => name);
}

function refuseCount(option: string, count: number, found: readonly DraftColumn[]): never {
  const problem = `${option} has ${plural(count, "item")}, but the file has ${plural(found.length, "column")}`;
  throw new InferenceError(problem, "check the delimiter, and give one for each column");
}

function columnsOf({ columns: found, format }: Draft, { columns, names = [], types = [] }: ReadOptions): DraftColumn[] {
  if (columns !== undefined) {
    if (format === "delimited" && columns.length < found.length) refuseCount("columns", columns.length, found);
    return columns.map(([name, type]) => ({ name, type }));
  }
  if (names.length > found.length) refuseCount("names", names.length, found);
  const named = found.map((column, index) => ({ ...column, name: names[index] ?? column.name }));
  for (const [key, type] of types) {
    const [place = ABSENT] = typeof key === "number" ? [key] : matchNames(namesIn(named), [key]);
    if (typeof key === "number" && key >= found.length) refuseCount("types", types.length, found);
    const column = named[place];
    if (column === undefined) {
      const hint = suggest(String(key), namesIn(named), "columns") ?? "check the file's header";
      throw new InferenceError(`types names ${key}, which is no column of the file`, hint);
    }
    named[place] = { name: column.name, type };
  }
  return named;
}

export function withGivenColumns(draft: Draft, options: ReadOptions): Draft {
  const columns = columnsOf(draft, options);
  const properties = draft.properties.flatMap((property) => {
    if (property.key !== "timestamp.col") return property;
    // A time within a struct stays, unless an option has changed that column.
    const holder = draft.columns.find(
      ({ name, type }) => type.startsWith("STRUCT<") && property.value.startsWith(`${name}.`),
    );
    if (holder !== undefined && columns.some(({ name, type }) => name === holder.name && type === holder.type))
      return property;
    // A table's columns keep their places, and JSON's keep their names.
    const time =
      draft.format === "delimited"
        ? columns[namesIn(draft.columns).indexOf(property.value)]
        : columns.find(({ name }) => name.toLowerCase() === property.value.toLowerCase());
    return time?.type === "TIMESTAMP" || time?.type === "DATE" ? { ...property, value: time.name } : [];
  });
  return { ...draft, columns, properties };
}
