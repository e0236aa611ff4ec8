// LIKE and the regexp functions. Their patterns are Java's already.

import { readReplacement } from "../../../../runtime/core/functions/regexp.js";
import { readLike, type Stretch } from "../../../../runtime/core/patterns/like.js";
import { escapeOf, shapeOf } from "../../../library/functions/like.js";
import { javaFlags } from "../../../library/functions/regexp.js";
import { concatenated, type Sql, sql } from "../sql/fragment.js";
import { captured, found, quotePattern, warnOfRecursion } from "../sql/patterns.js";
import { nullOf } from "../sql/types.js";
import type { Call, Translations } from "./call.js";
import { lowered } from "./text.js";

/** Flink's LIKE has no default escape, stops at the end of a line, and can take exponential time. */
function like(call: Call): Sql {
  const { args, constants, name } = call;
  if (constants.includes(null)) return nullOf(call.type);
  const stretches = typeof constants[1] === "string" && readLike(constants[1], escapeOf(constants), name === "ILIKE");
  if (!Array.isArray(stretches))
    return call.refuse(`in a job, the pattern of ${name} must be a constant`, "regexp_like takes one from a column");
  const text = name === "ILIKE" ? lowered(args[0]) : args[0];
  const shape = shapeOf(stretches);
  const plain = stretches.flat().join("");
  if (shape === "x") return sql`${text} = ${plain}`;
  if (shape === "x%") return sql`STARTSWITH(${text}, ${plain})`;
  if (shape === "%x") return sql`ENDSWITH(${text}, ${plain})`;
  if (shape === "%x%") return sql`POSITION(${plain} IN ${text}) > 0`;
  const [first, ...later] = stretches.map((stretch: Stretch) => stretch.map(quotePattern).join("."));
  const rest = later.map((part, index) => (index < later.length - 1 ? `(?>.*?${part})` : `.*${part}`));
  return found(text, String.raw`(?s)\A${first}${rest.join("")}\z`);
}

/** The pattern with the flags of the argument at `place`, if it has one. */
function flagged(call: Call, place: number = -1): Sql | string {
  const { args, constants } = call;
  warnOfRecursion(constants[1], call);
  const flags = javaFlags(constants[place]).replace(/.+/, "(?$&)");
  return typeof constants[1] === "string" ? flags + constants[1] : concatenated([flags, args[1]]);
}

function replace(call: Call): Sql {
  const { args, constants, once, refuse } = call;
  if (constants.includes(null)) return nullOf(call.type);
  const [pattern, replacement] = [flagged(call, 3), constants[2]];
  if (typeof pattern !== "string" || typeof replacement !== "string")
    return refuse("in a job, the pattern and the replacement must be constants");
  const pieces = readReplacement(replacement);
  if (!String(constants[3] ?? "").includes("g")) {
    // Flink replaces all matches or none, so the text is cut before the first and after it.
    const [text, closed] = [once(args[0], "text"), `${pattern}${/\\Q(?!.*\\E)/s.test(pattern) ? "\\E" : ""}`];
    const inner = /\(\?[a-z]*x/.test(pattern) ? `${closed}(?x)\n` : closed;
    const upTo = (group: string): Sql => sql`REGEXP_SUBSTR(${text}, ${String.raw`\A(?s:.*?)(?${group}${inner})`})`;
    const middle = pieces.map((piece) =>
      typeof piece === "string" ? piece : sql`COALESCE(${captured(text, pattern, piece)}, '')`,
    );
    const after = sql`SUBSTRING(${text}, CHAR_LENGTH(${upTo(":")}) + 1)`;
    return sql`COALESCE(${concatenated([upTo("="), ...middle, after])}, ${text})`;
  }
  if (pieces.some((piece) => typeof piece === "number"))
    return refuse("where Flink replaces every match, it cannot put in a group", "leave out the flag g, or the group");
  return sql`REGEXP_REPLACE(${args[0]}, ${pattern}, ${pieces.join("")})`;
}

export const PATTERN_FUNCTIONS: Translations = {
  LIKE: like,
  ILIKE: like,
  regexp_like(call) {
    if (call.constants.includes(null)) return nullOf(call.type);
    const pattern = flagged(call, 2);
    return typeof pattern === "string"
      ? found(call.args[0], pattern)
      : sql`REGEXP_INSTR(${call.args[0]}, ${pattern}) > 0`;
  },
  regexp_extract: (call) => captured(call.args[0], flagged(call), call.args[2] ?? 0),
  regexp_substr: (call) => captured(call.args[0], flagged(call), 0),
  regexp_extract_all: (call) => sql`REGEXP_EXTRACT_ALL(${call.args[0]}, ${flagged(call)}, ${call.args[2] ?? 0})`,
  regexp_count: (call) => sql`REGEXP_COUNT(${call.args[0]}, ${flagged(call)})`,
  regexp_replace: replace,
};
