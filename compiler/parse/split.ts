// Statements are found before they are parsed, so that a mistake in one does not hide those in the next.
import type { Diagnostics, Span } from "../diagnostics/diagnostic.js";
import { MAX_EXPRESSION_DEPTH } from "../language/limits.js";

export interface Piece extends Span {
  /** A command is a line that begins with a backslash. A broken piece has been reported. */
  readonly kind: "statement" | "command" | "broken";
}

const SPACE = /\s+|(?:--|\/\/)[^\r\n]*|\/\*.*?\*\//sy;
const TOKEN = /'[^'\\]*(?:\\.[^'\\]*)*'|"[^"]*"|`[^`]*`|\/\*|\w+|./sy;
const COMMAND = /\\.*?(?=;|\s(?:--|\/\/)|$)/my;
/** A comment that reads as DuckDB's division of whole numbers, and the rest of an item after it. */
const DIVISION = / ?\/\/ ?(?:\d+ *(?:[,)*;]|(?:as|from)\b|$)|[\w.]+(?:\([^()\n]{0,80}\))? +as +\w+,? *$)/imy;

const UNCLOSED: ReadonlyMap<string, readonly [message: string, hint?: string]> = new Map([
  ["'", ["this string has no closing quote", "inside a string, a quote is '' and a backslash is \\\\"]],
  ['"', ["this name has no closing quote"]],
  ["`", ["this name has no closing quote"]],
  ["/*", ["this comment has no closing */"]],
]);

function matchAt(pattern: RegExp, script: string, offset: number): string {
  pattern.lastIndex = offset;
  return pattern.exec(script)?.[0] ?? "";
}

function skipSpace(script: string, offset: number): number {
  let at = offset;
  for (let space = matchAt(SPACE, script, at); space !== ""; space = matchAt(SPACE, script, at)) at += space.length;
  return at;
}

/** Replaces each run of spaces and comments by one space, since on one line a comment would swallow the rest. */
export function onOneLine(text: string): string {
  let line = "";
  for (let at = skipSpace(text, 0); at < text.length; ) {
    const token = matchAt(TOKEN, text, at);
    const end = at + token.length;
    at = skipSpace(text, end);
    line += at > end && at < text.length ? `${token} ` : token;
  }
  // A string may have line breaks of its own.
  return line.replace(/[\r\n]+/g, " ");
}

export function* splitScript(diagnostics: Diagnostics): Generator<Piece> {
  const { script } = diagnostics;
  for (let start = skipSpace(script, 0); start < script.length; ) {
    const command = matchAt(COMMAND, script, start);
    const piece: Piece =
      command === "" ? statementAt(start, diagnostics) : { kind: "command", start, end: start + command.length };
    if (piece.end > start) yield piece;
    start = skipSpace(script, Math.max(piece.end, start + 1));
  }
}

function warnOfDivision(offset: number, diagnostics: Diagnostics): void {
  const place = matchAt(DIVISION, diagnostics.script, offset).indexOf("//");
  if (place < 0) return;
  const span = { start: offset + place, end: offset + place + 2 };
  const hint = "/ of two whole numbers is a whole number; if this is a comment, begin it with --";
  diagnostics.warn("comment-or-division", span, "// begins a comment, and does not divide", hint);
}

function statementAt(start: number, diagnostics: Diagnostics): Piece {
  const { script } = diagnostics;
  let kind: Piece["kind"] = "statement";
  let end = start;
  let depth = 0;
  let firstMultiline: number | undefined;
  for (let at = start; at < script.length && script[at] !== ";"; at = skipSpace(script, end)) {
    const token = matchAt(TOKEN, script, at);
    const unclosed = UNCLOSED.get(token);
    if (unclosed !== undefined) {
      // A quote that is left open pairs with the next one, so the one left over is seldom the culprit.
      const culprit = firstMultiline !== undefined && script[firstMultiline] === token ? firstMultiline : at;
      diagnostics.error("unclosed", { start: culprit, end: culprit + token.length }, ...unclosed);
      return { kind: "broken", start, end: script.length };
    }
    end = at + token.length;
    if (/[\w)]$/.test(token)) warnOfDivision(end, diagnostics);
    if (token.includes("\n")) firstMultiline ??= at;
    if (")]}".includes(token)) depth--;
    if ("([{".includes(token) && ++depth > MAX_EXPRESSION_DEPTH && kind !== "broken") {
      diagnostics.error("limit", { start: at, end }, `parentheses are nested over ${MAX_EXPRESSION_DEPTH} deep`);
      kind = "broken";
    }
  }
  return { kind, start, end };
}
