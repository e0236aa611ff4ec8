// Flink cannot tell a file's first line from the others, so every line is asked whether it is a header.

import type { Column } from "../../../ir/plan.js";
import { quoteString } from "../../../parse/words.js";
import type { ProblemReporter } from "../job.js";
import { choice, type Sql, sql } from "../sql/fragment.js";
import { found, inClass, quotePattern } from "../sql/patterns.js";

const UNFOLLOWED =
  "a job skips a header only if it has the columns in their order; if this is a row, set 'header' = 'false': ";

/** Any other header ends the job, by a cast that fails, since its rows would be read wrongly. */
export function isNoHeader(line: Sql, columns: readonly Column[], delimiter: string, { warn }: ProblemReporter): Sql {
  const names = columns.map(({ name }) => (name.match(/[\p{L}\p{N}]+/gu) ?? []).join("[ _.-]?"));
  const [first, ...later] = columns as [Column, ...Column[]];
  const [d, marks] = [quotePattern(delimiter), String.raw`[^\p{L}\p{N}${inClass(delimiter)}]*`];
  if (later.length === 0 && (first.type.kind === "STRING" || first.type.kind === "BINARY")) {
    warn(
      `the job takes each line that is just ${quoteString(first.name)} for a header`,
      "if the file has none, set 'header' = 'false'",
    );
    return sql`NOT ${found(line, `(?iu)^"?${names[0]}"?$`)}`;
  }
  const least = Math.ceil(columns.length / 2);
  // After a header with a space behind each delimiter, a flow drops those of the rows too.
  const further = names.slice(1).map((name) => String.raw`(?:\W*$|\W*?${d}"?${name})`);
  const inOrder = String.raw`(?iu)^\W*${names[0]}${further.join("")}\W*?(?:${d}|$)`;
  const hasNumber = found(line, String.raw`(?:^|${d})\W*\d[\d.]*\W*(?:${d}|$)`);
  const hasNames = sql`REGEXP_COUNT(${line}, ${`(?iu)(?:^|${d})${marks}(?:${names.join("|")})${marks}(?=${d}|$)`}) >= ${least}`;
  return choice(
    [
      [sql`${hasNumber} OR NOT ${hasNames}`, sql`TRUE`],
      [found(line, inOrder), sql`FALSE`],
    ],
    sql`CAST(${UNFOLLOWED} || ${line} AS INT) = 0`,
  );
}
