// The syntax of Java's DateTimeFormatter patterns. Which letters make sense is the compiler's concern.

export interface Letters {
  readonly kind: "letters";
  readonly letter: string;
  readonly count: number;
  /** The width that `p` pads it to with spaces. */
  readonly padding: number;
}

export type PatternPart =
  | Letters
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "optional"; readonly parts: readonly PatternPart[] };

export class TimePatternError extends Error {
  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

export function parsePattern(pattern: string): PatternPart[] {
  const open: PatternPart[][] = [[]];
  for (const [token, quoted, pads = "", letter] of pattern.matchAll(/'((?:[^']|'')*)'|(p*)([A-Za-z])\3*|./gsu)) {
    const parts = open.at(-1) as PatternPart[];
    if (letter !== undefined) {
      parts.push({ kind: "letters", letter, count: token.length - pads.length, padding: pads.length });
    } else if (token === "[") {
      const inner: PatternPart[] = [];
      parts.push({ kind: "optional", parts: inner });
      open.push(inner);
    } else if (token === "]" && open.length > 1) {
      open.pop();
    } else if (quoted !== undefined) {
      parts.push({ kind: "text", text: quoted.replaceAll("''", "'") || "'" });
    } else if (token === "'") {
      throw new TimePatternError("a quote in this pattern is not closed", "inside a string, each quote is doubled");
    } else if ("]{}#".includes(token)) {
      throw new TimePatternError(`${token} cannot stand alone in a pattern`, `to mean itself, it is ''${token}''`);
    } else {
      parts.push({ kind: "text", text: token });
    }
  }
  return open[0] as PatternPart[];
}

export function isNumber(part: PatternPart | undefined): part is Letters {
  return (
    part?.kind === "letters" &&
    ("yudDHkKhmsSn".includes(part.letter) || ("MLQq".includes(part.letter) && part.count < 3))
  );
}
