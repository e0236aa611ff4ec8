import { StateMismatch } from "../../../api/state-errors.js";
import { plural } from "../../../core/printable.js";
import { FINISHED, NO_STOP, type Part, type PartPosition } from "./part.js";
import { beginsWith, SAMPLE_BYTES, sampleOf } from "./sample.js";

/** Finds where an earlier run left each file. A file is known by what it holds, since it may have been renamed. */
export async function matchParts(
  parts: readonly Part[],
  saved: readonly PartPosition[],
): Promise<{ starts: (PartPosition | undefined)[]; warnings: string[] }> {
  const warnings: string[] = [];
  const unmatched = new Set(saved);
  const byName = new Map(saved.map((position) => [position.name, position]));
  const byHead = new Map<number, PartPosition[]>();
  for (const position of saved) {
    const alike = byHead.get(position.head.sum) ?? [];
    alike.push(position);
    byHead.set(position.head.sum, alike);
  }
  const headLengths = [...new Set(saved.map(({ head }) => head.length))];

  async function claim(
    part: Part,
    candidates: readonly (PartPosition | undefined)[],
  ): Promise<PartPosition | undefined> {
    for (const candidate of candidates) {
      if (candidate === undefined || !unmatched.has(candidate) || !(await holds(part, candidate))) continue;
      unmatched.delete(candidate);
      if (candidate.time !== FINISHED || part.size === candidate.position) return candidate;
      if (!(await continuesLine(part, candidate))) return candidate;
      throw new StateMismatch(
        `${part.name}:${candidate.mark.anchor.count} was half written when it was read, and has been taken for a whole line`,
        "Put a line end where that line was cut, to count it as two",
        ["A flow that reads the log with tail waits for the end of each line."],
      );
    }
    return undefined;
  }

  const starts: (PartPosition | undefined)[] = [];
  for (const part of parts) starts.push(await claim(part, [byName.get(part.name)]));
  for (const [index, part] of parts.entries()) {
    if (starts[index] !== undefined || unmatched.size === 0 || part.keepsName) continue;
    const head = await part.read(0, Math.min(part.size, SAMPLE_BYTES), NO_STOP);
    const alike = headLengths.flatMap((length) => byHead.get(sampleOf(head.subarray(0, length)).sum) ?? []);
    starts[index] = await claim(part, alike);
  }

  const lost = [...unmatched].find(({ time }) => time !== FINISHED);
  if (lost !== undefined) {
    throw new StateMismatch(
      `it has read the first ${plural(lost.position, "byte")} of ${lost.name}, and no input begins with them now`,
      "Put that file back",
    );
  }
  const fresh = unmatched.size === 0 ? [] : parts.filter((_, index) => starts[index] === undefined);
  const which = `${fresh[0]?.name} ${fresh.length === 1 ? "is" : `and ${fresh.length - 1} more are`}`;
  if (fresh.length > 0) warnings.push(`${which} not among the files read before; reading from the start`);
  return { starts, warnings };
}

/** Whether what has been added to a finished file goes on with its last line. */
async function continuesLine(part: Part, { position, mark }: PartPosition): Promise<boolean> {
  return mark.behind === 0 && !/[\r\n\0]/.test((await part.read(position - 1, 2, NO_STOP)).toString("latin1"));
}

async function holds(part: Part, { name, modified, position, head, recent }: PartPosition): Promise<boolean> {
  if (part.size < position) return false;
  if (part.name === name && modified !== undefined && part.modified === modified) return true;
  return (
    beginsWith(await part.read(0, head.length, NO_STOP), head) &&
    beginsWith(await part.read(position - recent.length, recent.length, NO_STOP), recent)
  );
}
