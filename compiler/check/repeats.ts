import { plural } from "../../runtime/core/printable.js";
import type { Diagnostics } from "../diagnostics/diagnostic.js";
import type { Text } from "../parse/ast.js";

/** Reports each name that has come before. */
export function reportRepeats(names: readonly Text[], noun: string, diagnostics: Diagnostics, hint?: string): void {
  const seen = new Set<string>();
  for (const { value, span } of names) {
    if (seen.has(value)) diagnostics.error("duplicate-name", span, `there is already a ${noun} ${value}`, hint);
    seen.add(value);
  }
}

/** For the names after an alias, which may be fewer than the columns. */
export function checkColumnCount(names: readonly Text[], count: number, diagnostics: Diagnostics): boolean {
  const excess = names[count];
  if (excess !== undefined)
    diagnostics.error(
      "too-many-names",
      excess.span,
      `there ${count === 1 ? "is" : "are"} only ${plural(count, "column")} to name`,
    );
  return excess === undefined;
}
