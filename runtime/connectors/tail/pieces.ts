// A container's runtime cuts a long line into pieces, and rotation may come between two of them.

import type { SourceContext } from "../../api/source.js";
import type { DetectedFormat } from "../../formats/events/detected-format.js";
import type { Generation } from "./generation.js";

/**
 * For a generation that has left the log's file within such a line. Resolves to whether there may be more to read at
 * once, or to undefined if it is to be treated as any other.
 */
export async function passPiecesOn(
  generation: Generation,
  all: readonly Generation[],
  context: SourceContext,
): Promise<boolean | undefined> {
  const later = all.slice(all.indexOf(generation) + 1);
  const next = later.find(({ file, cursor }) => cursor.position > 0 || (file?.refresh().size ?? 0) > 0);
  // The earlier file is sure to be complete only if it is looked at after the writer has come to the next.
  generation.file?.refresh();
  // A generation that is lost may have had further pieces. One that was copied hands over its framer.
  if (!generation.isHolding || generation.hasUnread || generation.whereabouts === "lost") return undefined;
  if (later.some(({ predecessor }) => predecessor === generation)) return undefined;
  if (next === undefined) return later.some(({ isLive }) => isLive) ? generation.release() : undefined;
  if (next.cursor.position > 0) return undefined;

  const { file } = next;
  const taken = await takePieces(generation);
  // Its framer, if it has one, has had no bytes, and the next starts from the pieces.
  next.suspend();
  next.moveTo(file);
  Object.assign(next.detected, taken);
  // This is in the same step, so that no save finds the pieces in neither generation.
  await next.read(context);
  return true;
}

/** Ends the generation, but for the lines that wait for a piece. */
async function takePieces(generation: Generation): Promise<DetectedFormat> {
  const { detected } = generation;
  const taken = (detected.shared ?? [detected]).map((each): DetectedFormat => {
    if (each.pieces !== undefined) each.continuation = {};
    return each.continuation ?? {};
  });
  await generation.flush();
  return detected.shared === undefined ? (taken[0] as DetectedFormat) : { shared: taken };
}
