import type { RowPattern } from "./ast.js";
import { quoteName } from "./words.js";

const SHORT_QUANTIFIERS: Readonly<Record<string, string>> = { "{0,}": "*", "{1,}": "+", "{0,1}": "?" };

/** A row pattern as it could be typed. */
export function patternText(pattern: RowPattern): string {
  const inner = (part: RowPattern, bare: readonly RowPattern["kind"][]): string =>
    bare.includes(part.kind) ? patternText(part) : `(${patternText(part)})`;
  switch (pattern.kind) {
    case "variable":
      return quoteName(pattern.name.value);
    case "sequence":
      return pattern.parts.map((part) => inner(part, ["variable", "repetition"])).join(" ");
    case "alternation":
      return pattern.parts.map(patternText).join(" | ");
    case "repetition": {
      const { part, least, most, isGreedy } = pattern;
      const range = least === most ? `{${least}}` : `{${least},${most ?? ""}}`;
      return `${inner(part, ["variable"])}${SHORT_QUANTIFIERS[range] ?? range}${isGreedy ? "" : "?"}`;
    }
  }
}
