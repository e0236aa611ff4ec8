// The columns by which a table tells Flink its events' times.

import { CLOCK_SKEW_MILLIS } from "../../../../runtime/operators/watermarks/partition-time.js";
import { commonDivisor } from "../../../../runtime/operators/windows/window-shape.js";
import { sourcesIn } from "../../../ir/graph.js";
import { hasSlack } from "../../../ir/node.js";
import type { Plan } from "../../../ir/plan.js";
import { UNIT_MILLIS } from "../../../library/intervals.js";
import { ROWTIME_COLUMN } from "../extras.js";
import { all, type Sql, sql } from "../sql/fragment.js";
import { BEGINNING, EPOCH, LONGEST_INTERVAL, shifted } from "../sql/intervals.js";
import { monthsOf } from "../steps/calendars.js";
import type { KnownRoles } from "../time-roles.js";

export const NOW: Sql = sql`LOCALTIMESTAMP`;

export interface EventTimes {
  /** From the event, and NULL where that has none. Undefined for a file with no `timestamp.col`. */
  readonly stated: Sql | undefined;
  /** The fallback for an event with no stated time. Undefined if such an event is rejected. */
  readonly arrival: Sql | undefined;
  /** An event that takes its time of arrival does not move the stream's time on. */
  readonly movesOnlyByStated: boolean;
  readonly headStart: number;
}

/** `delay` is undefined for files, which may be in any order: their time moves on only when they have ended. */
export function watermarkColumns(
  { stated, arrival, movesOnlyByStated, headStart }: EventTimes,
  delay: number | undefined,
): Sql[] {
  const time = stated && shifted(sql`COALESCE(CAST(${stated} AS TIMESTAMP(3)), ${arrival ?? BEGINNING})`, headStart);
  const moves = [
    sql`${ROWTIME_COLUMN} <= ${shifted(NOW, CLOCK_SKEW_MILLIS)}`,
    ...(stated && arrival && movesOnlyByStated ? [sql`${stated} IS NOT NULL`] : []),
  ];
  const watermark =
    delay === undefined ? BEGINNING : sql`CASE WHEN ${all(moves)} THEN ${shifted(ROWTIME_COLUMN, -delay)} END`;
  return [sql`${ROWTIME_COLUMN} AS ${time ?? EPOCH}`, sql`WATERMARK FOR ${ROWTIME_COLUMN} AS ${watermark}`];
}

/**
 * How far the `rowtime` of a job over files is ahead of its events. Flink's joins and ranges lose a row at the time 0,
 * where made-up files often begin. A whole number of each window's strides leaves the windows where they were.
 */
export function headStartIn(plan: Plan, roles: KnownRoles): number {
  const { nodes } = plan;
  const strides = nodes.flatMap((node) => {
    if (node.kind === "retime") return roles.ofNewTime(node)?.window?.width ?? [];
    if (node.kind === "analytic") return roles.ofKey(node)?.window?.width ?? [];
    if (node.kind !== "aggregate") return [];
    const { window } = node;
    if (window.kind === "session") return [];
    if (window.kind === "rolling") return window.step;
    return monthsOf(window) ? UNIT_MILLIS.DAY : window.cumulative ? window.width : window.every;
  });
  const isNeeded =
    strides.includes(1) ||
    nodes.some((node) => (hasSlack(node) || node.kind === "hashJoin") && node.kind !== "aggregate");
  if (!isNeeded || sourcesIn(plan).some(({ kind }) => kind === "kafka")) return 0;
  const common = (multiple: number, stride: number): number => (multiple / commonDivisor(multiple, stride)) * stride;
  return strides.reduce(
    (before, stride) => (common(before, stride) > LONGEST_INTERVAL ? before : common(before, stride)),
    UNIT_MILLIS.DAY,
  );
}
