// A window of the plan as one of Flink's, which goes by `rowtime` and may have to be wider.

import {
  type HopShape,
  type RollingShape,
  scheduleOf,
  type WindowShape,
} from "../../../runtime/operators/window-shape.js";
import { ROWTIME_COLUMN, TIME_COLUMN, WINDOW_COLUMNS } from "../extras.js";
import type { Complaints } from "../job.js";
import { type Sql, sql } from "../sql/fragment.js";
import { interval, LONGEST_INTERVAL, shifted } from "../sql/intervals.js";
import type { Rows } from "../view.js";

/** Where a window must be wider, Flink makes a copy of each row for each window that holds it. */
const MOST_COPIES = 10_000;

const [WINDOW_START, WINDOW_END] = WINDOW_COLUMNS;

export interface FlinkWindow {
  readonly table: Sql;
  /** Which of the rows in Flink's window are in the plan's. */
  readonly where: readonly Sql[];
  /** Which of those the aggregates take. */
  readonly counted: readonly Sql[];
  /** Which groups get a row. */
  readonly having: readonly Sql[];
  readonly time: Sql;
  readonly bounds: readonly [start: Sql, end: Sql];
  /** How far `window_time` is ahead of `time`. */
  readonly skew: number;
}

export function tumble({ from: [view] }: Rows, width: number): Sql {
  return sql`TUMBLE(TABLE ${view}, DESCRIPTOR(${ROWTIME_COLUMN}), ${interval(width)})`;
}

export function flinkWindow(shape: WindowShape, rows: Rows, keys: readonly Sql[], complaints: Complaints): FlinkWindow {
  if (shape.kind !== "session") return steppedWindow(shape, rows, complaints);
  // Flink joins two sessions that only touch.
  const gap = shape.gap - 1;
  if (gap === 0 || gap > LONGEST_INTERVAL)
    complaints.refuse("in a job, a session's gap is from 2 milliseconds to 999 days");
  const [view, ahead] = [rows.from[0], rows.clock.most];
  const table = keys.length === 0 ? sql`TABLE ${view}` : sql`TABLE ${view} PARTITION BY (${keys})`;
  return {
    table: sql`SESSION(${table}, DESCRIPTOR(${ROWTIME_COLUMN}), ${interval(gap)})`,
    where: [],
    counted: [],
    having: [],
    time: shifted(WINDOW_END, -ahead),
    bounds: [shifted(WINDOW_START, -ahead), shifted(WINDOW_END, 1 - ahead)],
    skew: ahead - 1,
  };
}

function steppedWindow(shape: RollingShape | HopShape, rows: Rows, { refuse }: Complaints): FlinkWindow {
  const { least, most } = rows.clock;
  const { step, stride, phase, ahead, back, stamp, continuous, skipsOwnBucket } = scheduleOf(shape);
  /** A moment, by how far it is from the start of the row's own bucket. */
  const moment = (distance: number): Sql => shifted(WINDOW_END, distance - ahead - step - most);
  const isFrom = (distance: number): Sql => sql`${TIME_COLUMN} >= ${moment(distance)}`;
  const isBefore = (distance: number): Sql => sql`${TIME_COLUMN} < ${moment(distance)}`;

  const width = back + step + ahead;
  const size = Math.ceil((width + most - least) / stride) * stride;
  const offset = (((phase + ahead + step + most) % stride) + stride) % stride;
  if (size > LONGEST_INTERVAL) refuse("in a job, a window is at most 999 days wide");
  else if (size > width && size / stride > MOST_COPIES) {
    const message = `the times of these rows are known to Flink only within ${most - least} ms, so it would copy each into over ${MOST_COPIES} windows`;
    refuse(message, "give this window fewer buckets, or the join before it a shorter range");
  }
  const lengths = [...(size === stride ? [size] : [stride, size]), ...(offset === 0 ? [] : [offset])].map(interval);
  const input = sql`TABLE ${rows.from[0]}, DESCRIPTOR(${ROWTIME_COLUMN}), ${lengths}`;
  const needsOwnEvent = shape.kind === "rolling" && !continuous && width > step;
  const ownEvents =
    ahead === 0
      ? sql`MAX(${TIME_COLUMN}) >= ${moment(0)}`
      : sql`COUNT(*) FILTER (WHERE ${isFrom(0)} AND ${isBefore(step)}) > 0`;
  return {
    table: size === stride ? sql`TUMBLE(${input})` : sql`HOP(${input})`,
    where: size === width ? [] : [isFrom(-back), isBefore(ahead + step)],
    counted: skipsOwnBucket ? [isFrom(step)] : [],
    having: needsOwnEvent ? [ownEvents] : [],
    time: moment(stamp),
    bounds: [moment(skipsOwnBucket ? step : -back), moment(ahead + step)],
    skew: most + ahead + step - 1 - stamp,
  };
}
