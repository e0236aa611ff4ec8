// A row as the line that a flow writes of it.

import { type Type, typeName } from "../../../../runtime/core/values/type.js";
import { FORMULA_START, NO_FORMULA } from "../../../../runtime/formats/delimited/csv-writer.js";
import { familyOf } from "../../../../runtime/formats/registry.js";
import { quoteName } from "../../../parse/words.js";
import { isFloating } from "../../../types/type.js";
import type { Site } from "../expressions/call.js";
import { isoText, millisOf, nanoDigitsOf } from "../expressions/time-text.js";
import { hasPlainText, toText } from "../expressions/to-text.js";
import { TIME_COLUMN } from "../extras.js";
import { isTextual } from "../formats/fields.js";
import { choice, concatenated, type Sql, sql } from "../sql/fragment.js";
import { found } from "../sql/patterns.js";
import { flinkType } from "../sql/types.js";

export type LineFormat = "text" | "delimited" | "csv" | "safe-csv" | "raw-csv";

export interface Cell {
  readonly name: string;
  readonly value: Sql;
  readonly type: Type;
}

/** NULL for NULL. */
export function spelt(cell: Cell, format: LineFormat, site: Site): Sql {
  const { value, type } = cell;
  if (type.kind === "LIST") return listText(cell, type.element, format, site);
  if (type.kind === "BINARY" && format === "text") return concatenated(["B[", toText(value, type, site), "]"]);
  if (type.kind !== "TIMESTAMP" || familyOf(format) === "csv") return toText(value, type, site);
  if (format === "text") {
    const time = site.once(value, "time");
    return concatenated([sql`CAST(${millisOf(time, site)} AS STRING)`, ".", nanoDigitsOf(time)]);
  }
  return choice(
    [[sql`${nanoDigitsOf(value)} = '000000'`, sql`CAST(${millisOf(value, site)} AS STRING)`]],
    isoText(value, site),
  );
}

export function refuseList({ name, type }: Cell, format: LineFormat | "json", { refuse }: Site): Sql {
  const message = `Flink cannot spell the items of ${quoteName(name)}, a ${typeName(type)}, as the ${format} format does`;
  return refuse(message, "UNNEST the list");
}

function listText(cell: Cell, element: Type, format: LineFormat, site: Site): Sql {
  const { value, type } = cell;
  if (!hasPlainText(element) && !isFloating(element) && element.kind !== "BOOLEAN")
    return refuseList(cell, format, site);
  if (isFloating(element)) site.warn("the job spells the numbers in a list as Java does: 2.0 and 1.0E7");
  const items = element.kind === "STRING" ? value : sql`CAST(CAST(${value} AS ${flinkType(type)}) AS ARRAY<STRING>)`;
  const joined =
    format === "delimited" ? sql`ARRAY_JOIN(${items}, '|', ${"\\N"})` : sql`ARRAY_JOIN(${items}, ', ', 'null')`;
  const text = element.kind === "BOOLEAN" ? sql`REPLACE(REPLACE(${joined}, 'TRUE', 'true'), 'FALSE', 'false')` : joined;
  return format === "delimited" ? text : concatenated(["[", text, "]"]);
}

function quotedIf(text: Sql, pattern: string, { once }: Site): Sql {
  const value = once(text, "text");
  return choice([[found(value, pattern), concatenated(['"', sql`REPLACE(${value}, '"', '""')`, '"'])]], value);
}

function guarded(text: Sql, { once }: Site): Sql {
  const value = once(text, "text");
  return choice(
    [[found(value, String.raw`^(?:${NO_FORMULA.source})\z`), value]],
    sql`REGEXP_REPLACE(${value}, ${FORMULA_START.source}, ${"'"})`,
  );
}

export function lineOf(cells: readonly Cell[], format: LineFormat, site: Site): Sql {
  const isAllText = cells.every(({ type }) => isTextual(type));
  function field(cell: Cell): Sql {
    const text = spelt(cell, format, site);
    if (!isTextual(cell.type)) return text;
    if (format === "text")
      return ["t", "n", "r"].reduce(
        (before, letter) => sql`REPLACE(${before}, ${JSON.parse(`"\\${letter}"`)}, ${`\\${letter}`})`,
        text,
      );
    // A row of nothing but delimiters and spaces would be read as blank.
    if (format === "delimited")
      return quotedIf(text, String.raw`^\\N\z|^"|[,\r\n]${isAllText ? String.raw`|^\s*\z` : ""}`, site);
    return quotedIf(format === "raw-csv" ? text : guarded(text, site), String.raw`^\z|[",\r\n]`, site);
  }
  const absent = format === "text" ? "null" : format === "delimited" ? "\\N" : "";
  const fields = cells.map((cell) => sql`COALESCE(${field(cell)}, ${absent})`);
  if (format !== "text") return sql`CONCAT_WS(',', ${fields})`;
  return sql`CONCAT_WS(${"\t"}, CAST(${millisOf(TIME_COLUMN, site)} AS STRING), ${fields})`;
}
