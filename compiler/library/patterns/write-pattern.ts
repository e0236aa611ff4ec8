// Writes a pattern for JavaScript, with no need of any flag.
import { type CharacterSet, complement, intersection, LAST_CODE_POINT, union } from "./character-set.js";
import type { PatternNode } from "./syntax.js";

const LAST_LINE_END = String.raw`(?:\r\n|[\n\r\x85\u2028\u2029])?$`;
const ANY_PAIR = String.raw`[\ud800-\udbff][\udc00-\udfff]`;
const SHORT_COUNTS: Readonly<Record<string, string>> = { "0,": "*", "1,": "+", "0,1": "?" };
const ONE_UNIT: CharacterSet = [
  [0, 0xd7ff],
  [0xe000, 0xffff],
];

function unit(point: number): string {
  const mark = String.fromCharCode(point);
  if (/[\\^$.*+?()[\]{}|-]/.test(mark)) return `\\${mark}`;
  return /[ -~]/.test(mark) ? mark : `\\u${point.toString(16).padStart(4, "0")}`;
}

function unitClass(set: CharacterSet): string {
  const [only] = set;
  if (only !== undefined && set.length === 1 && only[0] === only[1]) return unit(only[0]);
  const ranges = (members: CharacterSet): string =>
    members.map(([first, last]) => (first === last ? unit(first) : `${unit(first)}-${unit(last)}`)).join("");
  const others = intersection(complement(set), [[0, 0xffff]]);
  return others.length < set.length ? `[^${ranges(others)}]` : `[${ranges(set)}]`;
}

/** The surrogate pairs of the set's characters beyond U+FFFF. */
function pairs(set: CharacterSet): string[] {
  const ranges = intersection(set, [[0x10000, LAST_CODE_POINT]]);
  if (ranges[0]?.[0] === 0x10000 && ranges[0][1] === LAST_CODE_POINT) return [ANY_PAIR];
  const lowsByHigh = new Map<number, [number, number][]>();
  for (const [first, last] of ranges) {
    for (let point = first; point <= last; point = (point | 0x3ff) + 1) {
      const high = 0xd7c0 + (point >> 10);
      const lows = lowsByHigh.get(high) ?? [];
      lows.push([0xdc00 + (point & 0x3ff), 0xdc00 + (Math.min(last, point | 0x3ff) & 0x3ff)]);
      lowsByHigh.set(high, lows);
    }
  }
  const highsByLows = new Map<string, [number, number][]>();
  for (const [high, lows] of lowsByHigh) {
    const highs = highsByLows.get(unitClass(lows)) ?? [];
    highs.push([high, high]);
    highsByLows.set(unitClass(lows), highs);
  }
  return [...highsByLows].map(([lows, highs]) => unitClass(union(highs)) + lows);
}

function writeSet(set: CharacterSet, astral: boolean): string {
  const wide = astral ? pairs(set) : [];
  const narrow = unitClass(intersection(set, astral ? ONE_UNIT : [[0, 0xffff]]));
  return wide.length === 0 ? narrow : `(?:${[narrow, ...wide].join("|")})`;
}

export function writePattern(root: PatternNode, astral: boolean): string {
  /** `last`: nothing is matched or captured after this node. */
  function write(node: PatternNode, last: boolean): string {
    switch (node.kind) {
      case "set":
        return writeSet(node.set, astral);
      case "sequence":
        return node.parts.map((part, i) => write(part, last && i === node.parts.length - 1)).join("");
      case "choice":
        return `(?:${node.parts.map((part) => write(part, last)).join("|")})`;
      case "capture":
        return `(${write(node.parts[0], false)})`;
      case "look":
        return `${node.opening}${write(node.parts[0], false)})`;
      case "reference":
        return `(?:\\${node.number})`;
      case "anchor":
        return node.source;
      case "end":
        // Look-ahead would rule out the linear-time engine, so it is avoided where it makes no difference.
        return last ? LAST_LINE_END : String.raw`(?=${LAST_LINE_END})(?!(?<=\r)\n)`;
      case "repeat":
        return writeRepeat(node, write(node.parts[0], false));
    }
  }
  const source = write(root, true);
  // Between the halves of a pair no character matches, so a negative look-around would succeed there.
  return astral && /\(\?<?!/.test(source) ? String.raw`(?![\udc00-\udfff])${source}` : source;
}

function writeRepeat({ min, max, lazy, parts: [part] }: PatternNode & { kind: "repeat" }, source: string): string {
  // JavaScript's `?` would not let a group match nothing, so that `(\d*)?` would give NULL where Java gives ''.
  if (min === 0 && max === 1 && part.kind !== "set") return lazy ? `(?:|${source})` : `(?:${source}|)`;
  const most = max === Number.POSITIVE_INFINITY ? "" : max;
  const count = SHORT_COUNTS[`${min},${most}`] ?? (min === max ? `{${min}}` : `{${min},${most}}`);
  return `${part.kind === "set" ? source : `(?:${source})`}${count}${lazy ? "?" : ""}`;
}
