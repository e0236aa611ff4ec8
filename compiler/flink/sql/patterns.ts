// Java's patterns. Flink compiles one anew for each row in REGEXP_EXTRACT, and only once in the functions used here.
import { type Part, type Sql, sql } from "./fragment.js";

export function quotePattern(text: string): string {
  return text.replace(/[\\^$.|?*+()[\]{}]/g, "\\$&");
}

/** A group of the first match; NULL if there is none. */
export function captured(text: Sql, pattern: Part, group: Part = 1): Sql {
  return sql`REGEXP_EXTRACT_ALL(${text}, ${pattern}, ${group})[1]`;
}

/** Flink's REGEXP says that the empty pattern is found nowhere. */
export function found(text: Sql, pattern: string): Sql {
  return sql`REGEXP(${text}, ${pattern || "^"})`;
}
