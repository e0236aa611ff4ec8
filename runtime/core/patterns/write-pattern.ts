// Writes a pattern for JavaScript's own engine, with the flag `u`.
import { type CharacterSet, complement } from "./java/character-set.js";
import type { Anchor, NodeOf, PatternNode } from "./java/syntax.js";

const LINE_END = String.raw`[\n\r\x85\u2028\u2029]`;
const NOT_INSIDE_CRLF = String.raw`(?!(?<=\r)\n)`;

export const ANCHOR_SOURCES: Readonly<Record<Anchor, string>> = {
  start: "^",
  end: String.raw`(?:$|(?=(?:\r\n|${LINE_END})$)${NOT_INSIDE_CRLF})`,
  veryEnd: "$",
  lineStart: `(?:^|(?<=${LINE_END})${NOT_INSIDE_CRLF})(?!$)`,
  lineEnd: `(?:$|(?=${LINE_END})${NOT_INSIDE_CRLF})`,
  boundary: String.raw`\b`,
  noBoundary: String.raw`\B`,
};

function character(point: number): string {
  return `\\u{${point.toString(16)}}`;
}

function writeSet(set: CharacterSet): string {
  const [only] = set;
  if (only !== undefined && set.length === 1 && only[0] === only[1]) return character(only[0]);
  const ranges = (members: CharacterSet): string =>
    members.map(([first, last]) => `${character(first)}-${character(last)}`).join("");
  const others = complement(set);
  return others.length > 0 && others.length < set.length ? `[^${ranges(others)}]` : `[${ranges(set)}]`;
}

function writeRepeat({ min, max, lazy, parts: [part] }: NodeOf<"repeat">): string {
  const source = writePattern(part);
  // JavaScript's `?` would not let a group match nothing, so that `(\d*)?` would give NULL where Java gives ''.
  if (min === 0 && max === 1 && part.kind !== "set") return lazy ? `(?:|${source})` : `(?:${source}|)`;
  return `(?:${source}){${min},${Number.isFinite(max) ? max : ""}}${lazy ? "?" : ""}`;
}

export function writePattern(node: PatternNode): string {
  switch (node.kind) {
    case "set":
      return writeSet(node.set);
    case "sequence":
      return node.parts.map(writePattern).join("");
    case "choice":
      return `(?:${node.parts.map(writePattern).join("|")})`;
    case "capture":
      return `(${writePattern(node.parts[0])})`;
    case "look":
      return `(?${node.behind ? "<" : ""}${node.negated ? "!" : "="}${writePattern(node.parts[0])})`;
    case "reference":
      return `(?:\\${node.number})`;
    case "anchor":
      return ANCHOR_SOURCES[node.anchor];
    case "repeat":
      return writeRepeat(node);
  }
}
