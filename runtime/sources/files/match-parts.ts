import { plural } from "../../printable.js";
import { StateMisfit } from "../../state/errors.js";
import { beginsWith, SAMPLE_BYTES, sampleOf } from "../sample.js";
import { FINISHED, type Part, type PartPosition, UNKNOWN } from "./part.js";

const NO_STOP = /* @__PURE__ */ new AbortController().signal;

/** Finds where an earlier run left each file. A file is known by what it holds, since it may have been renamed. */
export async function matchParts(
  parts: readonly Part[],
  saved: readonly PartPosition[],
): Promise<{ starts: (PartPosition | undefined)[]; warnings: string[] }> {
  const unmatched = new Set(saved);
  const byName = new Map(saved.map((position) => [position.name, position]));
  const byHead = new Map<number, PartPosition[]>();
  for (const position of saved) byHead.set(position.head.sum, [...(byHead.get(position.head.sum) ?? []), position]);
  const headLengths = [...new Set(saved.map(({ head }) => head.length))];

  async function claim(
    part: Part,
    candidates: readonly (PartPosition | undefined)[],
  ): Promise<PartPosition | undefined> {
    for (const candidate of candidates) {
      if (candidate === undefined || !unmatched.has(candidate) || !(await holds(part, candidate))) continue;
      unmatched.delete(candidate);
      return candidate.time === FINISHED && part.size > candidate.position
        ? { ...candidate, time: UNKNOWN }
        : candidate;
    }
    return undefined;
  }

  const starts: (PartPosition | undefined)[] = [];
  for (const part of parts) starts.push(await claim(part, [byName.get(part.name)]));
  for (const [index, part] of parts.entries()) {
    if (starts[index] !== undefined || unmatched.size === 0) continue;
    const head = await part.read(0, Math.min(part.size, SAMPLE_BYTES), NO_STOP);
    const alike = headLengths.flatMap((length) => byHead.get(sampleOf(head.subarray(0, length)).sum) ?? []);
    starts[index] = await claim(part, alike);
  }

  const lost = [...unmatched].find(({ time }) => time !== FINISHED);
  if (lost !== undefined) {
    throw new StateMisfit(
      `it has read the first ${plural(lost.position, "byte")} of ${lost.name}, and no input begins with them now`,
      "Put that file back",
    );
  }
  const fresh = parts.filter((_, index) => starts[index] === undefined);
  if (unmatched.size === 0 || fresh[0] === undefined) return { starts, warnings: [] };
  const which = fresh.length === 1 ? `${fresh[0].name} is` : `${fresh[0].name} and ${fresh.length - 1} more are`;
  return { starts, warnings: [`${which} not among the files read before; reading from the start`] };
}

async function holds(part: Part, { name, modified, position, head, recent }: PartPosition): Promise<boolean> {
  if (part.size < position) return false;
  if (part.name === name && modified !== undefined && part.modified === modified) return true;
  return (
    beginsWith(await part.read(0, head.length, NO_STOP), head) &&
    beginsWith(await part.read(position - recent.length, recent.length, NO_STOP), recent)
  );
}
