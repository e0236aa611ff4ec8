// Where a chart's line must break, so that it does not pass through a time that had no value.
import type { Chart, Points } from "../runtime/engine/metrics/report.js";

/** Without a window, a silence is a gap if it is this many times the usual one. Random arrivals seldom are. */
const UNUSUAL = 10;
/** Fewer silences than this do not tell which is usual. */
const FEWEST_SILENCES = 3;

export type TimeAxis = Pick<Chart, "times" | "spanMillis" | "periodMillis">;

/** The indexes of the points that have a value, in runs that a line may join. */
export function runsOf({ times, spanMillis, periodMillis }: TimeAxis, points: Points): number[][] {
  const present = points.flatMap((point, index) => (point === null ? [] : index));
  const silences = present
    .slice(1)
    .map((index, at) => (times[index] as number) - (times[present[at] as number] as number));
  const usual =
    silences.length < FEWEST_SILENCES ? 0 : (silences.toSorted((a, b) => a - b)[(silences.length - 1) >> 1] as number);
  // Rows are drawn at the start of their span, which can move two of them further apart.
  const longest = spanMillis * Math.max(1, Math.ceil((periodMillis ?? UNUSUAL * usual) / spanMillis));
  const runs: number[][] = [];
  for (const [at, index] of present.entries()) {
    if (at === 0 || (silences[at - 1] as number) > longest) runs.push([]);
    runs.at(-1)?.push(index);
  }
  return runs;
}
