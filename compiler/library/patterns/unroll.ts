import { copies, hasCapture, MOST_COPIES } from "./analyse.js";
import type { PatternNode } from "./syntax.js";

const MOST_NODES = 1500;

function sizeOf(node: PatternNode): number {
  const parts: readonly PatternNode[] = "parts" in node ? node.parts : [];
  const inner = parts.reduce((sum, part) => sum + sizeOf(part), 1);
  return node.kind === "repeat" ? inner * Math.max(1, Number.isFinite(node.max) ? node.max : node.min + 1) : inner;
}

/** Spells out counted repeats, if their counts would keep the pattern from V8's linear-time engine. */
export function withoutLargeCounts(root: PatternNode): PatternNode {
  return copies(root) > MOST_COPIES && sizeOf(root) <= MOST_NODES ? unroll(root) : root;
}

function unroll(given: PatternNode): PatternNode {
  if (!("parts" in given)) return given;
  const node = { ...given, parts: given.parts.map(unroll) } as PatternNode;
  if (node.kind !== "repeat" || hasCapture(node) || (Number.isFinite(node.max) ? node.max : node.min) <= 1) return node;
  const [part] = node.parts;
  let rest: PatternNode[] = Number.isFinite(node.max) ? [] : [{ ...node, min: 0 }];
  for (let count = node.min; count < node.max && Number.isFinite(node.max); count++) {
    rest = [{ ...node, min: 0, max: 1, parts: [{ kind: "sequence", parts: [part, ...rest] }] }];
  }
  return { kind: "sequence", parts: [...new Array<PatternNode>(node.min).fill(part), ...rest] };
}
