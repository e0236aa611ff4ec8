// SIMILAR TO, as a match of a regular expression.

import type { Diagnostics } from "../../diagnostics/diagnostic.js";
import type { Expression, ExpressionOf } from "../../parse/ast.js";
import { withoutParentheses } from "./literals.js";

/** An escaped character, a bracketed class, or a mark whose meaning differs from that in a regular expression. */
const PIECES = /\\.|\[\^?\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]?|[%_.^$]/gs;
const MEANINGS: Readonly<Record<string, string>> = { "%": ".*", _: ".", ".": "\\.", "^": "\\^", $: "\\$" };

export function similarAsMatch(node: ExpressionOf<"binary">, diagnostics: Diagnostics): Expression | undefined {
  const pattern = withoutParentheses(node.right);
  if (pattern.kind !== "string") {
    const message = "the pattern of SIMILAR TO must be a quoted string";
    return diagnostics.error("bad-argument", pattern.span, message, "LIKE and ~ take any text for a pattern");
  }
  const source = pattern.value.replace(PIECES, (piece) => MEANINGS[piece] ?? piece);
  const right: Expression = { kind: "string", value: `(?s)\\A(?:${source})\\z`, span: pattern.span };
  return { ...node, operator: "~", right };
}
