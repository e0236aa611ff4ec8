// Java's patterns. Flink compiles one anew for each row in REGEXP_EXTRACT, and only once in the functions used here.
import type { ProblemReporter } from "../job.js";
import { type Part, type Sql, sql } from "./fragment.js";

export function quotePattern(text: string): string {
  return text.replace(/[\\^$.|?*+()[\]{}]/g, "\\$&");
}

/** For between square brackets. */
export function inClass(marks: string): string {
  return marks.replace(/[\\[\]^&-]/g, "\\$&");
}

export function warnOfRecursion(pattern: unknown, { warn }: ProblemReporter): void {
  if (typeof pattern !== "string" || !/\)[*+{]/.test(pattern.replace(/\\./gs, "x"))) return;
  const hint = String.raw`a class needs none: [\w\s]* in place of (\w|\s)*`;
  warn("Java may need stack for each repeat of a group, so a text of thousands of characters can end the job", hint);
}

/** A group of the first match; NULL if there is none. */
export function captured(text: Sql, pattern: Part, group: Part = 1): Sql {
  return sql`REGEXP_EXTRACT_ALL(${text}, ${pattern}, ${group})[1]`;
}

/** Flink's REGEXP says that the empty pattern is found nowhere. */
export function found(text: Sql, pattern: string): Sql {
  return sql`REGEXP(${text}, ${pattern || "^"})`;
}
