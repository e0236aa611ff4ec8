// Flink's own CSV format drops a row that has a field too many, so the fields are found by a pattern.
import type { DelimitedFormat } from "../../../ir/format.js";

import type { Column } from "../../../ir/plan.js";
import { all, choice, sql } from "../sql/fragment.js";
import { captured, found, inClass, quotePattern } from "../sql/patterns.js";
import { fromTrimmed, isTextual, parsed, textual, unlessNull } from "./fields.js";
import { isNoHeader } from "./header.js";
import type { Events, Reader } from "./reader.js";

export function delimitedReader(format: DelimitedFormat, { columns, line, raw, isFile, at }: Events): Reader {
  const [[delimiter], quote] = [format.delimiters, format.quote ?? '"'];
  const [d, q] = [quotePattern(delimiter), quotePattern(quote)];
  const quoted = `${q}[^${inClass(quote)}]*+(?:${q}${q}[^${inClass(quote)}]*+)*+${q}`;
  const bare = delimiter.length === 1 ? `[^${inClass(delimiter)}]*` : String.raw`(?s:.*?)(?=${d}|\z)`;
  const field = quote === "" ? bare : String.raw`${quoted}(?=${d}|\z)|${bare}`;
  const isPlain = all([sql`${raw} <> ''`, ...(quote === "" ? [] : [sql`POSITION(${quote} IN ${raw}) = 0`])]);
  const matches = sql`REGEXP_EXTRACT_ALL(${delimiter} || ${line}, ${`${d}(${field})`})`;
  const fields = choice([[isPlain, sql`SPLIT(${line}, ${delimiter})`]], matches);
  const timeAt = (index: number): string => {
    const before = index === 0 ? String.raw`\uFEFF?` : `(?:(?>${field})${d}){${index}}`;
    return String.raw`^${before}(${q && `${q}?`})[ \[]*(.*?)[ \]]*\1(?:${d}|$)`;
  };
  if (isFile && format.header === true) {
    const hint = "a header that has the columns' names, in their order, needs no property";
    at("header").refuse("Flink cannot tell a file's first line from the others", hint);
  }
  return {
    conditions() {
      if (!isFile) return [];
      const isBlank = found(line, String.raw`^[\s${inClass(delimiter)}]*$`);
      return [
        sql`NOT ${isBlank}`,
        ...(format.header === false ? [] : [isNoHeader(line, columns, delimiter, at("header"))]),
      ];
    },
    read(index, site) {
      const { type } = columns[index] as Column;
      // A table cannot name a value, so it repeats this, and a pattern for the one field is the shortest way to it.
      if (type.kind === "TIMESTAMP") return fromTrimmed(captured(raw, timeAt(index), 2), type, format, site);
      const text = sql`${site.once(fields, "fields")}[${index + 1}]`;
      if (!isTextual(type)) return parsed(text, type, format, site, quote);
      const inside = sql`REPLACE(SUBSTRING(${text}, 2, CHAR_LENGTH(${text}) - 2), ${quote + quote}, ${quote})`;
      const plain = unlessNull(text, format);
      return textual(
        quote === "" ? plain : choice([[found(text, String.raw`^${quoted}\z`), inside]], plain),
        type,
        format,
        site,
      );
    },
  };
}
