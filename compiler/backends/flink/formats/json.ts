// Flink's own JSON format would not find a key in another letter case, or one that holds a dot.
import type { JsonFormat } from "../../../ir/format.js";

import type { Column } from "../../../ir/plan.js";
import { isInteger } from "../../../types/type.js";
import { jsonText, pathText } from "../expressions/json.js";
import { choice, concatenated, type Sql, STAND_IN, sql } from "../sql/fragment.js";
import { found, quotePattern } from "../sql/patterns.js";
import { isTextual, listOf, parsed, textual, unlessNull } from "./fields.js";
import type { Events, Reader } from "./reader.js";

function escaped(text: string): string {
  return JSON.stringify(text).slice(1, -1);
}

/** Finds the text where it is a key, or stands between the dots of one. */
function inKey(text: string): string {
  return String.raw`(?<=[".])${quotePattern(escaped(text))}(?=(?:\.[^"]*)?"\s*:)`;
}

/** The path on which two parts of the name are one key wherever the event has a key that holds them both. */
function pathThroughDots(json: Sql, parts: readonly string[]): Sql {
  const pieces = pathText(parts).split('"]["');
  const joint = (index: number): Sql =>
    choice([[found(json, inKey(parts.slice(index, index + 2).join("."))), "."]], '"]["');
  return concatenated(pieces.flatMap((piece, index) => (index === 0 ? [piece] : [joint(index - 1), piece])));
}

export function jsonReader(format: JsonFormat, { columns, line }: Events): Reader {
  const spellings = new Map<string, Set<string>>();
  for (const part of columns.flatMap(({ name }) => name.split("."))) {
    spellings.set(part.toLowerCase(), (spellings.get(part.toLowerCase()) ?? new Set<string>()).add(part));
  }

  /** The event, with these parts spelt as they are here, if it lacks that spelling and no other column wants another. */
  function respelt(parts: readonly string[]): Sql {
    const json = [...new Set(parts)]
      .filter((part) => spellings.get(part.toLowerCase())?.size === 1 && part.toLowerCase() !== part.toUpperCase())
      .reduce((text, part) => sql`REGEXP_REPLACE(${text}, ${`(?iu)${inKey(part)}`}, ${escaped(part)})`, line);
    return json === line ? line : choice([[sql`JSON_EXISTS(${line}, ${pathText(parts)})`, line]], json);
  }

  return {
    conditions: () => [sql`${line} IS JSON OBJECT`],
    read(index, site) {
      const { name, type } = columns[index] as Column;
      const parts = name.split(".");
      const json = parts.length === 1 ? respelt(parts) : site.once(respelt(parts), "json");
      const lookUp = (value: (path: Sql | string) => Sql): Sql =>
        parts.length === 1
          ? value(pathText(parts))
          : sql`COALESCE(${value(pathText(parts))}, ${value(site.once(pathThroughDots(json, parts), "path"))})`;
      if (type.kind === "LIST") {
        // JSON has a null of its own, so no text means NULL unless the script says so.
        const options = { ...format, nullSequence: format.nullSequence || STAND_IN };
        return listOf(
          lookUp((path) => sql`JSON_QUERY(${json}, ${path} RETURNING ARRAY<STRING>)`),
          type,
          options,
          site,
        );
      }
      if (isTextual(type)) {
        const text = lookUp((path) => jsonText(json, path, site));
        return textual(
          format.nullSequence === "" ? text : unlessNull(site.once(text, "text"), format),
          type,
          format,
          site,
        );
      }
      const text = lookUp((path) => sql`JSON_VALUE(${json}, ${path})`);
      // 3.0 and 1e3 are integers.
      const digits = sql`REPLACE(CAST(TRY_CAST(${text} AS DECIMAL(38, 18)) AS STRING), ${`.${"0".repeat(18)}`}, '')`;
      return parsed(isInteger(type) ? digits : text, type, format, site);
    },
  };
}
