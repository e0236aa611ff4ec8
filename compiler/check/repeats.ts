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
