import { parsePattern } from "../../../runtime/core/patterns/java/index.js";
import { PatternError } from "../../../runtime/core/patterns/java/syntax.js";
import { some } from "../../../runtime/core/patterns/java/tree.js";
import { isFreeText, stagesOf } from "../../../runtime/core/patterns/native.js";
import type { Diagnostics } from "../../diagnostics/diagnostic.js";
import type { Text } from "../../parse/ast.js";

/** Reports a pattern's fault. */
type Refuse = (message: string, hint?: string) => undefined;

/** The number of groups in a Java pattern, or undefined once it has been refused. */
export function countGroups(source: string, flags: string, refuse: Refuse): number | undefined {
  try {
    return parsePattern(source, flags).groupCount;
  } catch (error) {
    if (!(error instanceof PatternError)) throw error;
    return refuse(error.message, error.hint);
  }
}

/** `countGroups` for a stream's property. A pattern that passes is valid for `new TextPattern(value)`. */
export function checkPattern({ value, span }: Text, diagnostics: Diagnostics): number | undefined {
  return countGroups(value, "", (message, hint) => diagnostics.error("bad-pattern", span, message, hint));
}

/** Whether a valid pattern's last free text stops at a line's end, with no sign that its writer meant it to. */
export function endsAtFirstLine(source: string): boolean {
  const last = stagesOf(parsePattern(source).root).at(-1);
  if (last === undefined || /\n|\\[nR]|\(\?[a-z]*m/.test(source)) return false;
  return some(last, (node) => isFreeText(node)) && !some(last, (node) => isFreeText(node, "\n"));
}
