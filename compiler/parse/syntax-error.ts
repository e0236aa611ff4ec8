// Turns the parser's list of expectations into a sentence and a likely hint.
import { shorten } from "../../runtime/core/printable.js";
import type { Diagnostics, Span } from "../diagnostics/diagnostic.js";
import { nearest } from "../diagnostics/suggest.js";
import type { ParseFailure } from "./grammar.js";
import { RESERVED } from "./words.js";

const END = "the end of the statement";
const CLAUSES = ["FROM", "WHERE", "HAVING", "GROUP", "OVER", "JOIN", "WINDOW", "ORDER", "LIMIT"];
const CLAUSE_ORDER =
  "the order is SELECT, FROM, JOIN ... ON ... OVER, WHERE, GROUP BY, OVER, HAVING, WINDOW, ORDER BY, LIMIT, INTO SINK";
const PARTS_OF_AN_EXPRESSION = ["a name", '"("', '"#"', '"*"'];
const FOREIGN_TYPES: ReadonlyMap<string, string> = new Map([
  ["long", "BIGINT"],
  ["bool", "BOOLEAN"],
  ["real", "FLOAT"],
  ["date", "TIMESTAMP"],
  ["datetime", "TIMESTAMP"],
]);

/** Other dialects' forms, by the text up to the word at which the parser stops. */
const FOREIGN_FORMS: readonly (readonly [RegExp, string])[] = [
  [/\busing\s*\(?$/i, "write the equality after ON, like a.id = b.id"],
  [
    /\bjoin\s+unnest\s*\($|\bfrom\s+\w+(?:\s+\w+){0,2}\s*,$/i,
    "join a stream with JOIN ... ON, and a list with CROSS JOIN UNNEST(list) AS x",
  ],
  [/\bis\s+(?:not\s+)?distinct$/i, "compare with = or !=, and test for NULL with IS NULL or coalesce()"],
  [/\bis\s+(?:not\s+)?(?:true|false)$/i, "write coalesce(x, false) for x IS TRUE"],
  [/\btry_cast\s*\(.*\bas$/is, "CAST itself gives NULL for a value that does not convert"],
  [/\b(?:decimal|numeric)\s*[,)]$/i, "give its digits, like DECIMAL(18, 2)"],
  [/\bqualify(?:\s+\w+)?$/i, "select the value with AS, and test that name in HAVING"],
  [/\bwith\s+\w+\s*\($/i, "name the columns inside the query, with AS"],
  [/\bas\s*\(\s*partition$/i, "PARTITION BY stands in the call: lag(x) OVER (PARTITION BY k name)"],
  [/\bcast\s*\(.*\bas\s+date$/is, "date_trunc('day', t) gives a day's start, and format_timestamp() its text"],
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
    likelyHint(found, before, expected),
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
  if (found === ":") return "convert a value with CAST(x AS type)";
  if (expected.join() === "ALL")
    return "a stream has only UNION ALL; GROUP BY with OVER removes repeats within a window";
  if (expected.join() === "UNNEST") return "two streams are joined with JOIN ... ON; CROSS JOIN is for UNNEST(list)";
  if (expected.includes("RANGE") && (word === "order" || word === ")")) {
    return "rows are always in time order; say how far back to look, like RANGE INTERVAL 1 HOUR PRECEDING";
  }
  if (expected.includes("a unit such as SECONDS") && /'\s*$/.test(before)) return "write it like INTERVAL 5 MINUTES";
  if (word === "select" && /\bin\s*\(\s*$/i.test(before))
    return "IN takes a list of values; to test against a table, JOIN it";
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
  if (expected.includes("BIGINT") && FOREIGN_TYPES.has(word)) return `did you mean ${FOREIGN_TYPES.get(word)}?`;
  if (expected.includes("a name") && RESERVED.has(word)) return `${found} is reserved; as a name it is "${word}"`;

  const keywords = expected.filter((item) => /^[A-Z]+$/.test(item));
  const keyword = nearest(found, keywords);
  if (keyword !== undefined) return `did you mean ${keyword}?`;
  // A misspelt keyword is taken as an alias, so the parser stumbles one word later.
  const previous = /(\w+)\s+$/.exec(before)?.[1]?.toUpperCase() ?? "";
  const clause = CLAUSES.includes(previous) ? undefined : nearest(previous, CLAUSES);
  return clause && `did you mean ${clause} before it?`;
}
