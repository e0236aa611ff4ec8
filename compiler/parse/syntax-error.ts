// Turns the parser's list of expectations into a sentence and a likely hint.
import { shorten } from "../../runtime/core/printable.js";
import type { Diagnostics, Span } from "../diagnostics/diagnostic.js";
import { nearest } from "../diagnostics/suggest.js";
import type { ParseFailure } from "./grammar.js";
import { RESERVED } from "./words.js";

const END = "the end of the statement";
const CLAUSES = ["FROM", "WHERE", "HAVING", "GROUP", "OVER", "JOIN", "WINDOW", "ORDER", "LIMIT"];
const CLAUSE_ORDER =
  "the order is SELECT, FROM, JOIN ... ON ... OVER, WHERE, GROUP BY, OVER, HAVING, WINDOW, QUALIFY, ORDER BY, LIMIT, OFFSET, EMIT CHANGES, INTO SINK";
const PARTS_OF_AN_EXPRESSION = ["a name", '"("', '"#"', '"*"'];

const EMIT_HINT =
  "EMIT CHANGES ends the outermost query, before any INTO SINK, and an alert needs none; without it, a window gives its final rows";

/** Other dialects' forms, by the text up to the word at which the parser stops. */
const FOREIGN_FORMS: readonly (readonly [RegExp, string])[] = [
  [
    /^create\s+alert\s+\S+\s+(?!as$)\S+$|^create\s+alert\s+as\s+\S+$/i,
    "write CREATE ALERT name AS SELECT ... FOR INTERVAL 5 MINUTES",
  ],
  [/\b(?:changes\s+every|keep)\s+\d\w*$|\bfor\s+\d\w*$/i, "write it like INTERVAL 5 MINUTES"],
  [/\bfor\s+interval$|\bchanges\s+for$/i, "FOR INTERVAL is for CREATE ALERT; EMIT CHANGES takes EVERY INTERVAL"],
  [
    /\bgrouping\s+sets$/i,
    "there is no GROUPING SETS; write a SELECT for each set of keys, and join them with UNION ALL",
  ],
  [
    /\bwith\s+recursive\s+\w+$/i,
    "there is no WITH RECURSIVE; generate_series(1, n) counts, and a join goes one level deep",
  ],
  [
    /\blateral(?:\s*\()?$/i,
    "there is no LATERAL, but for UNNEST; a subquery in the list or in WHERE can read the outer query's columns",
  ],
  [/\b(?:semi|anti)$/i, "there is no SEMI or ANTI JOIN; write WHERE EXISTS (...) or WHERE NOT EXISTS (...)"],
  [
    /\bpositional$/i,
    "there is no POSITIONAL JOIN; number each side's rows with row_number() OVER (), and join on that",
  ],
  [/\[[^\]]*\bfor$/i, "there is no list comprehension; UNNEST the list in FROM, and array_agg its items"],
  [
    /(?<!watermark\s+)\bfor(?:\s+system_time)?$/i,
    "there is no FOR SYSTEM_TIME; JOIN a table as it is now, or ASOF JOIN a stream of its versions",
  ],
  [
    /\bunion\s+(?:all\s+)?by$/i,
    "there is no UNION BY NAME; list the columns in one order, with NULL for any that is missing",
  ],
  [/\bwith\s+ties$|\brows?\s+with$/i, "there is no WITH TIES; write QUALIFY rank() OVER (ORDER BY ...) <= n"],
  [
    /\b(?:row|preceding|following)\s+exclude$/i,
    "a frame takes no EXCLUDE; end it at 1 PRECEDING, or take the row's own value off the total",
  ],
  [
    /^create\s+(?:temp\w*|materialized)$|^create\s+table\s+\S+\s+as$/i,
    "name a query with CREATE STREAM name AS SELECT ...",
  ],
  [/^create\s+or$/i, "there is no OR REPLACE; leave it out, and DROP STREAM any stream that has the name"],
  [/^(?:create|drop)\s+\w+\s+if\s+(?:not|exists)$/i, "there is no IF EXISTS or IF NOT EXISTS; leave it out"],
  [
    /\bwatermark\s+for$|\w\s*\)\s*with$/i,
    "a stream is declared as CREATE STREAM s (...) FROM SOURCE '...' EVENT FORMAT '...' PROPERTIES ('timestamp.col' = 'ts')",
  ],
  [/^show\s+tables$/i, "SHOW STREAMS lists tables too"],
  [
    /^summarize$/i,
    "there is no SUMMARIZE; DESCRIBE gives the columns, and min, max and count(DISTINCT x) their values",
  ],
  [/^set$/i, "a setting is changed with \\set key=value, and a zone is given with AT TIME ZONE"],
  [
    /\b(?:from|join)\s+[\w-]*[./]$/i,
    "a stream's name has no schema, and a file's path takes single quotes, as in FROM 'orders.csv'",
  ],
  [/\bemit(?:\s+(?:changes|final))?$/i, EMIT_HINT],
  [/\bcollate(?:\s+\S+)?$/i, "there is no COLLATE; text is ordered by code point, and lower(s) ignores letter case"],
  [/\*\s+rename$/i, "there is no RENAME; write * EXCLUDE (old), old AS new"],
  [/\blimit\s+\d+\s*,$/i, "write LIMIT count OFFSET skipped"],
  [
    /\b(?:limit|offset)\s+(?:\d+\s*[-+*/]|\()$/i,
    "LIMIT and OFFSET take a plain number; for any other, write QUALIFY row_number() OVER (ORDER BY ...) <= n",
  ],
  [/(?:\bselect|,)\s+\w+\s*:$/i, "an alias follows its value, as in count(*) AS n"],
  [/\$$/, "there is no dollar quoting and there are no parameters; strings take 'single quotes'"],
  [/\bin\s+(?!select$)[a-z_]\w*$/i, "IN takes values in parentheses; for a list, write x = ANY(list)"],
  [/^(?:insert|copy)$/i, "a query's rows go elsewhere with SELECT ... INTO SINK '...'"],
  [/\b(?:un)?pivot\s*\(?$/i, "there is no PIVOT; write count(*) FILTER (WHERE ...) for each column"],
  [/\b(?:tablesample(?:\s+\w+)?|using\s+sample)$/i, "there is no sampling clause; write WHERE random() < 0.01"],
  [/\bselect\s+top\s+\d+$/i, "write LIMIT at the end of the query"],
  [
    /\bover\s*\(\s*(?:tumble|hop|session)$/i,
    "a call needs a range around each event, or a frame; this window follows GROUP BY",
  ],
];

export function reportSyntaxError(failure: ParseFailure, statement: Span, diagnostics: Diagnostics): void {
  const start = statement.start + failure.location.start.offset;
  if (failure.expected === null) {
    diagnostics.error("syntax", { start, end: statement.start + failure.location.end.offset }, failure.message);
    return;
  }
  const expected = describeExpected(failure.expected);
  const rest = diagnostics.textOf({ start, end: statement.end });
  const found = /^(?:[\p{L}\p{N}_]+|'[^'\n]*'|"[^"\n]*"|<>|\|\||.)/su.exec(rest)?.[0] ?? "";
  const before = diagnostics.textOf({ start: Math.max(statement.start, start - 80), end: start });
  const choices = expected.length > 1 ? `${expected.slice(0, -1).join(", ")} or ${expected.at(-1)}` : expected[0];
  diagnostics.error(
    "syntax",
    { start, end: start + found.length },
    `expected ${choices}, but found ${found === "" ? END : shorten(found)}`,
    // What FOR means depends on the word after it.
    likelyHint(/^for\s+(?:interval\b|\d+)/i.exec(rest)?.[0] ?? found, before, expected),
  );
}

function describeExpected(expectations: NonNullable<ParseFailure["expected"]>): string[] {
  const all = new Set(
    expectations.map(({ type, text, description }) => (type === "end" ? END : (description ?? `"${text}"`))),
  );
  if (all.has("an expression")) for (const part of PARTS_OF_AN_EXPRESSION) all.delete(part);
  // Tokens that would only lengthen a finished name or expression distract from the token that must come next.
  if (all.has("AS") && !all.has('"("')) all.delete("a name");
  if (all.has("an operator")) for (const part of ["an operator", "a name", '"("', '"."']) all.delete(part);
  return [...all];
}

function likelyHint(found: string, before: string, expected: readonly string[]): string | undefined {
  const word = found.toLowerCase();
  const foreign = FOREIGN_FORMS.find(([form]) => form.test(before + found));
  if (foreign !== undefined) return foreign[1];
  if (found === "=" && before.endsWith("=")) return "compare with = and !=";
  if (expected.includes("a unit such as SECONDS") && /'\s*$/.test(before)) return "write it like INTERVAL 5 MINUTES";
  if (
    CLAUSES.includes(found.toUpperCase()) &&
    !expected.includes("OVER") &&
    !expected.includes("an expression") &&
    word !== "from"
  )
    return CLAUSE_ORDER;
  if (found.startsWith('"') && expected.some((item) => item.includes("string"))) return "strings take 'single quotes'";
  if (expected.includes(END) && /^(?:select|with|create|drop|show|describe|explain|\\)$/.test(word)) {
    return "end the statement before it with ;";
  }
  if (/,\s*$/.test(before) && (word === "from" || word === ")")) return "remove the comma before it";
  if (expected.includes("a name") && RESERVED.has(word)) return `${found} is reserved; as a name it is "${word}"`;

  const keywords = expected.filter((item) => /^[A-Z]+$/.test(item));
  const keyword = nearest(found, keywords);
  if (keyword !== undefined) return `did you mean ${keyword}?`;
  // A misspelt keyword is taken as an alias, so the parser stumbles one word later.
  const previous = /(\w+)\s+$/.exec(before)?.[1]?.toUpperCase() ?? "";
  const clause = CLAUSES.includes(previous) ? undefined : nearest(previous, CLAUSES);
  return clause && `did you mean ${clause} before it?`;
}
