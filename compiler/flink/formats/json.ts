// Flink's own JSON format would not find a key in another letter case.
import type { JsonFormat } from "../../library/formats/json.js";
import type { Column } from "../../plan/plan.js";
import type { Site } from "../expressions/call.js";
import { jsonText, pathText } from "../expressions/json.js";
import { type Sql, sql } from "../sql/fragment.js";
import { quotePattern } from "../sql/patterns.js";
import { isWhole } from "../sql/types.js";
import { isTextual, listOf, parsed, textual, unlessNull } from "./fields.js";
import type { Events, Reader } from "./reader.js";

export function jsonReader(format: JsonFormat, { columns, line }: Events): Reader {
  const keysOf = ({ name }: Column): string[] => [...new Set([name, ...name.split(".")])];
  const spellings = new Map<string, Set<string>>();
  for (const key of columns.flatMap(keysOf)) {
    spellings.set(key.toLowerCase(), (spellings.get(key.toLowerCase()) ?? new Set<string>()).add(key));
  }

  /** The event, with these keys spelt as the column has them, unless another column has them otherwise. */
  function respelt(column: Column, { once }: Site): Sql {
    const keys = keysOf(column).filter(
      (key) => spellings.get(key.toLowerCase())?.size === 1 && key.toLowerCase() !== key.toUpperCase(),
    );
    const json = keys.reduce((text, key) => {
      const quoted = JSON.stringify(key);
      return sql`REGEXP_REPLACE(${text}, ${String.raw`(?iu)${quotePattern(quoted)}(?=\s*:)`}, ${quoted})`;
    }, line);
    return once(json, "json");
  }

  return {
    conditions: () => [sql`${line} IS JSON OBJECT`],
    read(index, site) {
      const column = columns[index] as Column;
      const [{ name, type }, json] = [column, respelt(column, site)];
      const atAnyPath = (value: (path: readonly string[]) => Sql): Sql =>
        name.includes(".") ? sql`COALESCE(${value(name.split("."))}, ${value([name])})` : value([name]);
      // JSON has a null of its own, so no text means NULL unless the script says so.
      const options = { ...format, nullSequence: format.nullSequence || "\ufdd0" };
      if (type.kind === "LIST") {
        return listOf(
          atAnyPath((path) => sql`JSON_QUERY(${json}, ${pathText(path)} RETURNING ARRAY<STRING>)`),
          type,
          options,
          site,
        );
      }
      if (isTextual(type)) {
        const text = atAnyPath((path) => jsonText(json, path, site));
        return textual(
          format.nullSequence === "" ? text : unlessNull(site.once(text, "text"), format),
          type,
          format,
          site,
        );
      }
      const text = atAnyPath((path) => sql`JSON_VALUE(${json}, ${pathText(path)})`);
      // 3.0 and 1e3 are integers.
      const digits = sql`REPLACE(CAST(TRY_CAST(${text} AS DECIMAL(38, 18)) AS STRING), ${`.${"0".repeat(18)}`}, '')`;
      return parsed(isWhole(type) ? digits : text, type, format, site);
    },
  };
}
