// nginx's `log_format`, as people copy it: the whole directive, its quoted pieces, or the text of a line alone.

import type { NginxEscaping } from "../../../../runtime/formats/logs/nginx.js";

export interface LogLayout {
  /** One more than there are variables: the text before each, and after the last. */
  readonly texts: readonly string[];
  /** In lower case. */
  readonly variables: readonly string[];
  readonly escaping: NginxEscaping;
}

export const COMBINED_LAYOUT =
  '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" "$http_user_agent"';

const ESCAPES: Readonly<Record<string, string>> = { t: "\t", r: "\r", n: "\n" };
const HEAD = /^(?:\s*#.*\n)*\s*(log_format\s+)?([\w.-]+\s+)?(?:escape=(\w+)\s+)?/;
const PIECE =
  /\s+|#.*|'((?:[^'\\]|\\[\s\S])*)'(?![^\s;])|"((?:[^"\\]|\\[\s\S])*)"(?![^\s;])|([^\s;'"]+)(?![^\s;])|;\s*(?:#.*\s*)*$/y;

function unescapedPiece(piece: string): string {
  return piece.replace(/\\(["'\\trn])/g, (_, letter: string) => ESCAPES[letter] ?? letter);
}

/** The pieces joined, as nginx reads them. Undefined where it would not. */
function joined(pieces: string, allowsWords: boolean): string | undefined {
  let text = "";
  for (PIECE.lastIndex = 0; PIECE.lastIndex < pieces.length; ) {
    const found = PIECE.exec(pieces);
    if (found === null || (found[3] !== undefined && !allowsWords)) return undefined;
    text += unescapedPiece(found[1] ?? found[2] ?? found[3] ?? "");
  }
  return text;
}

/** A string of SQL has already made `"` of each `\"`, so the quotes that end a piece are known only by the line ends. */
function joinedByLines(pieces: string): string | undefined {
  const lines = pieces
    .trimEnd()
    .replace(/;$/, "")
    .split("\n")
    .map((line) => line.trim());
  const inner = lines
    .filter((line) => line !== "" && !line.startsWith("#"))
    .map((line) => /^(["'])(.*)\1$/.exec(line)?.[2]);
  return inner.includes(undefined) ? undefined : inner.join("");
}

/** A string says what is wrong. */
export function parseLogFormat(given: string): LogLayout | string {
  if (given.trim() === "combined") return parseLogFormat(COMBINED_LAYOUT);
  const [head = "", keyword, , escaping] = HEAD.exec(given) ?? [];
  const pieces = given.slice(head.length);
  const isDirective = keyword !== undefined || escaping !== undefined;
  // A line may itself begin with a double quote, as in `"$request" $status`.
  const isQuoted = pieces.startsWith("'") || (pieces.startsWith('"') && /"\s*(?:;\s*$|\n\s*["'])/.test(pieces));
  const unquoted =
    isDirective || isQuoted ? (joined(pieces, keyword !== undefined) ?? joinedByLines(pieces)) : undefined;
  if (unquoted === undefined && (keyword !== undefined || (isDirective && isQuoted)))
    return "a quote in this log_format is not closed, or text follows its ;";
  if (escaping !== undefined && escaping !== "default" && escaping !== "json" && escaping !== "none")
    return "nginx has escape=default, escape=json and escape=none";

  const line = unquoted ?? (isDirective ? pieces : given);
  const parts = line.split(/\$(?:\{(\w+)\}|(\w+))/);
  const texts = parts.filter((_, index) => index % 3 === 0);
  const variables = texts
    .slice(1)
    .map((_, index) => (parts[3 * index + 1] ?? (parts[3 * index + 2] as string)).toLowerCase());
  if (variables.length === 0) return "this log_format has no $variable";
  return { texts, variables, escaping: escaping ?? "default" };
}
