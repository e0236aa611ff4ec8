// The columns by which a table tells Flink its events' times.

import { MAX_LEAD_MILLIS } from "../../../runtime/events/event-time.js";
import { TRUSTED_LEAD_MILLIS } from "../../../runtime/time/stream-clock.js";
import { ROWTIME_COLUMN } from "../extras.js";
import { all, type Sql, sql } from "../sql/fragment.js";
import { BEGINNING, shifted } from "../sql/intervals.js";

export const NOW: Sql = sql`LOCALTIMESTAMP`;

export interface EventTimes {
  /** From the event, and NULL where that has none. Undefined for a file with no `timestamp.col`. */
  readonly stated: Sql | undefined;
  /** What takes its place. Undefined if an event with no time is rejected. */
  readonly arrival: Sql | undefined;
  /** An event that takes its time of arrival does not move the stream's time on. */
  readonly movesOnlyByStated: boolean;
}

/** `delay` is undefined for files, which may be in any order: their time moves on only when they have ended. */
export function watermarkColumns({ stated, arrival, movesOnlyByStated }: EventTimes, delay: number | undefined): Sql[] {
  const time = stated && sql`COALESCE(CAST(${stated} AS TIMESTAMP(3)), ${arrival ?? BEGINNING})`;
  const moves = [
    sql`${ROWTIME_COLUMN} <= ${shifted(NOW, TRUSTED_LEAD_MILLIS)}`,
    ...(stated && arrival && movesOnlyByStated ? [sql`${stated} IS NOT NULL`] : []),
  ];
  const watermark =
    delay === undefined ? BEGINNING : sql`CASE WHEN ${all(moves)} THEN ${shifted(ROWTIME_COLUMN, -delay)} END`;
  return [
    sql`${ROWTIME_COLUMN} AS ${time ?? sql`TIMESTAMP '1970-01-01 00:00:00.000'`}`,
    sql`WATERMARK FOR ${ROWTIME_COLUMN} AS ${watermark}`,
  ];
}

export function isNotFarAhead(time: Sql): Sql {
  return sql`${time} <= ${shifted(NOW, MAX_LEAD_MILLIS)}`;
}
