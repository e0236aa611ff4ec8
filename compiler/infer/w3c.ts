// The W3C extended log format, as IIS and CloudFront write it.

import { plural } from "../../runtime/core/printable.js";
import type { Bytes } from "../../runtime/core/values/binary.js";
import { showBytes } from "../../runtime/core/values/binary.js";
import { columnName, fieldNames, valuesOf } from "../../runtime/formats/w3c/fields.js";
import { chooseColumns } from "./columns.js";
import type { Draft, DraftColumn } from "./draft.js";
import type { Choice } from "./numbers.js";
import { numberType } from "./numbers.js";
import type { Sample } from "./sample.js";
import { extentOf } from "./sample.js";

/** These are often absent from a sample, or look like numbers by chance. */
const TEXTS = /^(?:cs?|sc|s)_(?:uri|username|user_agent|referr?er|cookie|host|sitename|computername)|_id$/;
const COUNTS = /^(?:sc_(?:status|substatus|win32_status|bytes|content_len|range_start|range_end)|cs_bytes|[cs]_port)$/;

/** CloudFront writes the status 000 where the client has gone. */
function isCount(value: string): boolean {
  return /^\d{1,18}$/.test(value);
}

function isW3c(lines: readonly Bytes[]): boolean {
  const firstRow = lines.findIndex((line) => !line.startsWith("#"));
  const directives = firstRow < 0 ? lines : lines.slice(0, firstRow);
  // A table may have such a comment above it too, with commas between the names.
  return directives.some((line) => /^#Fields:[^,;|]+$/i.test(line));
}

export function draftW3c(samples: readonly Sample[], lines: readonly Bytes[]): Draft | undefined {
  if (!isW3c(lines)) return undefined;
  const found = new Map<string, string[]>();
  let names: string[] = [];
  let [rowCount, others] = [0, 0];
  for (const line of lines) {
    if (/^#Fields:/i.test(line)) {
      names = fieldNames(line.slice("#Fields:".length)).map(columnName);
      for (const name of names) found.set(name, found.get(name) ?? []);
    }
    if (line.startsWith("#")) continue;
    const values = valuesOf(line, names.length);
    if (values.length !== names.length) others++;
    if (values.length !== names.length) continue;
    rowCount++;
    for (const [index, value] of values.entries())
      if (value !== "-") found.get(names[index] as string)?.push(showBytes(value));
  }
  const hasTime = found.has("time") && (found.has("date") || lines.some((line) => /^#Date:/i.test(line)));
  const fields = [...found].filter(([name]) => !hasTime || (name !== "time" && name !== "date"));
  const choiceOf = (name: string, values: readonly string[]): Choice | undefined =>
    TEXTS.test(name) ? { type: "STRING" } : COUNTS.test(name) && values.every(isCount) ? { type: "BIGINT" } : undefined;
  const chosen = chooseColumns(
    fields.map(([name, values]) => ({ name, values, choice: choiceOf(name, values) })),
    rowCount,
    "json",
  );
  // The time has the usual form, and a dash is the only NULL, so a column that needs a property to have a type is text.
  const isPlain = chosen.properties.every(({ key }) => key === "timestamp.col");
  const plainly = (column: DraftColumn, index: number): DraftColumn =>
    numberType(fields[index]?.[1] ?? [], undefined) === undefined ? { name: column.name, type: "STRING" } : column;
  return {
    summary: `A W3C log, judged by ${extentOf(samples, rowCount + others, "line")}.`,
    format: "w3c",
    columns: [
      ...(hasTime ? [{ name: "time", type: "TIMESTAMP", note: "the date and the time, which are the event's" }] : []),
      ...(isPlain ? chosen.columns : chosen.columns.map(plainly)),
    ],
    properties: hasTime || !isPlain ? [] : chosen.properties,
    notes:
      others === 0
        ? []
        : [`${plural(others, "line")} in the sample will be rejected, for not having the fields of #Fields.`],
    hasNoRows: rowCount === 0,
  };
}
