import { BUILT_IN } from "../compiler/check/expressions/function-call.js";
import { quoteName } from "../compiler/parse/words.js";
import { ALL_SETTINGS } from "../server/config/settings.js";
import type { Vocabulary } from "../server/environment/environment.js";
import { COMMANDS } from "./commands.js";

const OPENERS = "CREATE DESCRIBE DROP EXIT EXPLAIN FROM HELP SELECT SHOW VALUES WITH".split(" ");
export const KEYWORDS: readonly string[] = `ALERT ALERTS ALL AND ANY ARRAY AS ASC ASOF AT BETWEEN BIGINT BINARY BOOLEAN
  BY CASE CAST CHANGES CREATE CROSS CUMULATE CURRENT DATE DAYS DECIMAL DESC DESCRIBE DESCRIPTOR DISTINCT DOUBLE
  DROP ELSE EMIT END ESCAPE EVENT EVERY EXCEPT EXCLUDE EXISTS EXPLAIN FALSE FETCH FILE FILTER FIRST FLOAT FLOW
  FLOWS FOLLOWING FOR FORMAT FROM FULL FUNCTION FUNCTIONS GROUP HAVING HOP HOURS IGNORE ILIKE IN INNER INT
  INTEGER INTERSECT INTERVAL INTO IS JOIN JSON KEEP LAST LEFT LIKE LIMIT LIST LOCAL MAP MILLISECONDS MINUTES
  MONTHS NATURAL NODE NOT NULL NULLS OFFSET ON OR ORDER ORDINALITY OUTER OVER PARTITION PRECEDING PRECISE
  PROPERTIES QUALIFY RANGE REPLACE RETURNS RIGHT ROW ROWS SECONDS SELECT SESSION SHOW SIMILAR SINK SOURCE
  STREAM STREAMS STRING STRUCT TABLE TEXT THEN TIME TIMESTAMP TRUE TRY_CAST TUMBLE UNBOUNDED UNION UNNEST
  USING VALUES VARCHAR WEEKS WHEN WHERE WINDOW WITH WITHIN YEARS ZONE`.split(/\s+/);

const WORD_PART = /[\p{L}\p{M}\p{N}_]/u;

/** For readline. `line` is what stands before the cursor, and `earlier` the statement's lines before that. */
export function complete(line: string, earlier: string, vocabulary: Vocabulary): [completions: string[], word: string] {
  const typedCommand = /^\s*(\\\S*)$/.exec(line)?.[1];
  if (typedCommand !== undefined)
    return matching(
      COMMANDS.flatMap(({ names }) => names),
      typedCommand,
    );
  const key = /^\s*\\set\s+([^\s=]*)$/.exec(line)?.[1];
  if (key !== undefined) return matching([...ALL_SETTINGS.keys()], key);
  if (/^\s*\\/.test(line)) return [[], ""];

  const word = lastWord(line);
  const before = `${earlier}${line.slice(0, line.length - word.length)}`.replace(/'(?:[^'\\]|\\.)*'/gs, "0");
  if (before.includes("'")) return [[], ""];
  const statement = before.slice(before.lastIndexOf(";") + 1);
  const keywords = (words: readonly string[]): string[] =>
    words.map((each) => (/^[a-z]/.test(word) ? each.toLowerCase() : each));
  const { names, words } = candidates(statement, vocabulary);
  const spelt = keywords(words);
  // FROM and from_json would otherwise have no beginning in common for readline to complete.
  const aligned = names.map((name) =>
    name.replace(/^[a-z]+(?=_)/, (first) =>
      word !== "" && spelt.includes(first.toUpperCase()) ? first.toUpperCase() : first,
    ),
  );
  return matching([...aligned, ...spelt], word);
}

function lastWord(line: string): string {
  const isQuoted = line.split('"').length % 2 === 0;
  let start = isQuoted ? line.lastIndexOf('"') : line.length;
  while (!isQuoted && start > 0 && WORD_PART.test(line[start - 1] as string)) start--;
  return line.slice(start);
}

function candidates(
  statement: string,
  { streams, functions }: Vocabulary,
): { names: string[]; words: readonly string[] } {
  if (statement.trim() === "") return { names: [], words: OPENERS };
  const streamNames = streams.map(({ name }) => quoteName(name));
  const functionNames = [...BUILT_IN.keys(), ...functions];
  const end = statement.slice(-200);
  if (/\b(?:join|drop\s+(?:stream|table))\s+$/i.test(end)) return { names: streamNames, words: [] };
  if (/\bdrop\s+alert\s+$/i.test(end))
    return { names: streams.filter(({ alert }) => alert).map(({ name }) => quoteName(name)), words: [] };
  if (/\bemit\s+$/i.test(end)) return { names: [], words: ["CHANGES"] };
  if (/\bdescribe\s+$/i.test(end)) return { names: [...streamNames, ...functionNames], words: [] };
  if (/\bfrom\s+$/i.test(end)) {
    return /\bselect\b|^\s*(?:explain\s+)?from\s+$/i.test(statement)
      ? { names: streamNames, words: [] }
      : { names: [], words: ["FILE", "LOCAL", "NODE", "SOURCE"] };
  }
  const mentioned = new Set(statement.toLowerCase().split(/[^\p{L}\p{M}\p{N}_]+/u));
  const qualifier = end.endsWith(".") ? lastWord(end.slice(0, -1)).toLowerCase() : undefined;
  const choices = [
    streams.filter(({ name }) => name === qualifier),
    streams.filter(({ name }) => mentioned.has(name)),
    streams,
  ];
  const columns = (choices.find(({ length }) => length > 0) ?? []).flatMap((stream) => stream.columns.map(quoteName));
  // NATURAL begins a join, and anywhere else would only keep a column such as name from being completed.
  const words = mentioned.has("from") ? KEYWORDS : KEYWORDS.filter((word) => word !== "NATURAL");
  return qualifier === undefined
    ? { names: [...columns, ...streamNames, ...functionNames], words }
    : { names: columns, words: [] };
}

/** Names keep the letter case in which they were begun, since they fold. */
function matching(all: readonly string[], word: string): [string[], string] {
  const isExact = /^["\\]/.test(word);
  const found = all.filter((each) =>
    isExact ? each.startsWith(word) : each.toLowerCase().startsWith(word.toLowerCase()),
  );
  const safe = found.filter((each) => !/\p{Cc}/u.test(each));
  return [[...new Set(safe.map((each) => word + each.slice(word.length)))].sort(), word];
}
