// Text as values. What a flow would not read is NULL.

import type { Type } from "../../../../runtime/core/values/type.js";
import type { TimeOptions } from "../../../../runtime/formats/times/time-reader.js";
import { isInteger } from "../../../types/type.js";
import { type Sql, sql } from "../sql/fragment.js";
import { flinkType } from "../sql/types.js";
import type { Site } from "./call.js";
import { textToPrecise } from "./precise.js";
import { textToDate, textToTime } from "./time-text.js";

/** Flink's casts read more than these: `1.5` as an integer, and `y` as true. */
export function formOf(type: Type): string | undefined {
  if (type.kind === "BOOLEAN") return "(?i:true|false)";
  return isInteger(type) ? String.raw`[+-]?\d+` : undefined;
}

/** For a BOOLEAN, a number, a DATE or a TIMESTAMP. The text has no spaces around it. */
export function fromText(text: Sql, type: Type, site: Site, times: TimeOptions = {}): Sql {
  switch (type.kind) {
    case "TIMESTAMP":
      return textToTime(text, times, site);
    case "DATE":
      site.warn("the job reads a DATE only as ISO 8601, such as 2024-03-01");
      return textToDate(text);
    case "PRECISE":
      return textToPrecise(text, type.scale, site);
    default:
      return castIfOfForm(text, formOf(type), type);
  }
}

/** With no form, any text is cast. */
export function castIfOfForm(text: Sql, form: string | undefined, type: Type): Sql {
  return sql`TRY_CAST(${form === undefined ? text : sql`REGEXP_SUBSTR(${text}, ${`^${form}$`})`} AS ${flinkType(type)})`;
}
