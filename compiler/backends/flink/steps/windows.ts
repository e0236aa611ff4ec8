// A window of the plan as one of Flink's, which goes by `rowtime` and may have to be wider.

import { DAY, modulo } from "../../../../runtime/core/calendar/civil.js";
import { FIRST_YEAR, longestMonths } from "../../../../runtime/operators/windows/time-axis.js";
import {
  commonDivisor,
  type HopShape,
  type RollingShape,
  type Schedule,
  scheduleOf,
  type WindowShape,
} from "../../../../runtime/operators/windows/window-shape.js";
import { bucketStart, fixedOffset, millisOf } from "../expressions/time-text.js";
import { ROWTIME_COLUMN, TIME_COLUMN, WINDOW_COLUMNS } from "../extras.js";
import type { ProblemReporter } from "../job.js";
import { type Sql, sql } from "../sql/fragment.js";
import { interval, LONGEST_INTERVAL, shifted } from "../sql/intervals.js";
import type { Rows } from "../view.js";
import type { Months } from "./calendars.js";
import { monthsOf, originOf } from "./calendars.js";

/** Where a window must be wider, Flink makes a copy of each row for each window that holds it. */
const MOST_COPIES = 10_000;
const FEW_COPIES = 100;
const SLIDES_IN_A_STRIDE = Array.from({ length: 20 }, (_, index) => index + 1);

const [WINDOW_START, WINDOW_END] = WINDOW_COLUMNS;

export interface FlinkWindow {
  readonly table: Sql;
  /** The conditions for a row of Flink's window to be in the plan's. */
  readonly where: readonly Sql[];
  /** The conditions for a row of the plan's window to count in the aggregates. */
  readonly counted: readonly Sql[];
  /** The conditions for an event to be in the row's own bucket. */
  readonly own: readonly Sql[];
  /** The conditions for a group to get a row. */
  readonly having: readonly Sql[];
  readonly time: Sql;
  readonly bounds: readonly [start: Sql, end: Sql];
  /** How far `window_time` is ahead of `time`. */
  readonly skew: number;
}

export function tumble({ from: [view] }: Rows, width: number): Sql {
  return sql`TUMBLE(TABLE ${view}, DESCRIPTOR(${ROWTIME_COLUMN}), ${interval(width)})`;
}

export function flinkWindow(
  shape: WindowShape,
  rows: Rows,
  keys: readonly Sql[],
  complaints: ProblemReporter,
): FlinkWindow {
  if (shape.kind === "hop") return hoppingWindow(shape, rows, complaints);
  if (shape.kind === "rolling") return steppedWindow(shape, 0, rows, complaints);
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
    own: [],
    having: [],
    time: shifted(WINDOW_END, -ahead),
    bounds: [shifted(WINDOW_START, -ahead), shifted(WINDOW_END, 1 - ahead)],
    skew: ahead - 1,
  };
}

function hoppingWindow(shape: HopShape, rows: Rows, complaints: ProblemReporter): FlinkWindow {
  const { calendar, width, every } = shape;
  if (calendar?.unit === "local" && fixedOffset(calendar.zone) === undefined) {
    const message = `Flink's windows can follow a fixed offset, but not the clocks of ${calendar.zone}`;
    complaints.refuse(message, "name a fixed offset, such as '+01:00', or make windows of an hour");
  }
  const months = monthsOf(shape);
  if (months !== undefined) return monthlyWindow(months, rows, complaints);
  if (shape.cumulative) return cumulativeWindow(shape, rows, complaints);
  return steppedWindow({ kind: "hop", width, every }, originOf(shape), rows, complaints);
}

/** Where Flink's CUMULATE would not begin when the plan's does, a HOP stands in, and leaves out the earlier rows. */
function cumulativeWindow(shape: HopShape, rows: Rows, complaints: ProblemReporter): FlinkWindow {
  const [{ width, every }, { least, most }, origin] = [shape, rows.clock, originOf(shape)];
  const hop = steppedWindow({ kind: "hop", width, every }, origin, rows, complaints);
  const [, end] = hop.bounds;
  if (least === most && (most + origin) % width === 0) {
    return {
      ...hop,
      table: sql`CUMULATE(TABLE ${rows.from[0]}, DESCRIPTOR(${ROWTIME_COLUMN}), ${interval(every)}, ${interval(width)})`,
      where: [],
      having: [],
      time: shifted(WINDOW_END, -most - 1),
      bounds: [shifted(WINDOW_START, -most), shifted(WINDOW_END, -most)],
      skew: most,
    };
  }
  const start = bucketStart(shifted(end, -every), width, origin, { once: (value) => value });
  return { ...hop, where: [...hop.where, sql`${TIME_COLUMN} >= ${start}`], bounds: [start, end] };
}

/** A HOP of Flink's whose windows end `lead` after the plan's. Only some of them are wanted if it slides by less. */
interface HopWindow {
  readonly slide: number;
  readonly size: number;
  readonly lead: number;
}

/**
 * Flink's windows with an offset can lose rows, since it empties their buffers as if they had none. So they end at a
 * multiple of their slide, and that is chosen to keep the rows waiting least. `latest` and `earliest` are how far the
 * `rowtime` of a window's rows can be past its end and its start.
 */
function coverOf({ step, stride, phase, ahead, back }: Schedule, earliest: number, latest: number): HopWindow {
  const slides = SLIDES_IN_A_STRIDE.filter((parts) => stride % parts === 0).map((parts) => stride / parts);
  const exact = commonDivisor(stride, modulo(phase + ahead + step, stride));
  const covers = [...slides, ...(stride % DAY === 0 ? [DAY] : []), exact].map((slide) => {
    const lead = latest + modulo(-(phase + ahead + step + latest), slide);
    return { slide, lead, size: Math.ceil((back + step + ahead + lead - earliest) / slide) * slide };
  });
  return covers.reduce((best, cover) =>
    cover.lead < best.lead && cover.size / cover.slide <= FEW_COPIES ? cover : best,
  );
}

/** Flink's windows all have one width. So one as long as the longest ends on each day, and most are left empty. */
function monthlyWindow(months: Months, rows: Rows, complaints: ProblemReporter): FlinkWindow {
  const { first, offset } = months;
  const daily = steppedWindow(
    { kind: "hop", width: longestMonths(months.width), every: DAY },
    -offset,
    rows,
    complaints,
  );
  const end = shifted(daily.bounds[1], offset);
  const start = sql`TIMESTAMPADD(MONTH, ${-months.width}, ${end})`;
  const month = sql`(EXTRACT(YEAR FROM ${start}) - ${FIRST_YEAR}) * 12 + EXTRACT(MONTH FROM ${start}) - ${1 + modulo(first, months.every)}`;
  const where = [
    sql`EXTRACT(DAY FROM ${end}) = 1`,
    ...(months.every > 1 ? [sql`MOD(${month}, ${months.every}) = 0`] : []),
    sql`${TIME_COLUMN} >= ${shifted(start, -offset)}`,
  ];
  return { ...daily, where: [...daily.where, ...where], bounds: [shifted(start, -offset), daily.bounds[1]] };
}

/** One of the windows begins at `begins`. */
function steppedWindow(
  shape: RollingShape | HopShape,
  begins: number,
  rows: Rows,
  { refuse }: ProblemReporter,
): FlinkWindow {
  const { least, most, grain } = rows.clock;
  const fromOrigin = scheduleOf(shape);
  const origin = modulo(begins, fromOrigin.stride);
  const schedule = { ...fromOrigin, phase: fromOrigin.phase + origin };
  const { step, stride, phase, ahead, back, stamp, continuous, skipsOwnBucket } = schedule;
  const latest = most + 1 - commonDivisor(grain, commonDivisor(step, origin));
  const { slide, size, lead } = coverOf(schedule, least, latest);
  /** A moment, by how far it is from the start of the row's own bucket. */
  const moment = (distance: number): Sql => shifted(WINDOW_END, distance - ahead - step - lead);
  const isFrom = (distance: number): Sql => sql`${TIME_COLUMN} >= ${moment(distance)}`;
  const isBefore = (distance: number): Sql => sql`${TIME_COLUMN} < ${moment(distance)}`;

  const width = back + step + ahead;
  const where = [
    ...(width + lead - size < latest ? [isFrom(-back)] : []),
    ...(least < lead ? [isBefore(ahead + step)] : []),
  ];
  if (size > LONGEST_INTERVAL) refuse("in a job, a window is at most 999 days wide");
  else if (where.length > 0 && size / slide > MOST_COPIES) {
    const message = `Flink knows the times of these rows only within ${most - least} ms, and would copy each into over ${MOST_COPIES} windows`;
    const hint =
      shape.kind === "hop" && step === 1
        ? "GROUP BY both window_start and window_end, and use neither in WHERE or in an aggregate"
        : "give this window fewer buckets, or the join before it a shorter range";
    refuse(message, hint);
  }
  const isWanted = sql`MOD(${millisOf(moment(-phase), { once: (value) => value })}, ${stride}) = 0`;
  const hasOwnEvent =
    ahead === 0
      ? sql`MAX(${TIME_COLUMN}) >= ${moment(0)}`
      : sql`COUNT(*) FILTER (WHERE ${isFrom(0)} AND ${isBefore(step)}) > 0`;
  // Given `window_end = x`, Flink's planner would drop that key, and the window with it.
  const end = lead === 0 ? shifted(WINDOW_START, size) : moment(ahead + step);
  const needsOwnEvent = shape.kind === "rolling" && !continuous && width > step;
  return {
    table:
      size === slide
        ? tumble(rows, size)
        : sql`HOP(TABLE ${rows.from[0]}, DESCRIPTOR(${ROWTIME_COLUMN}), ${interval(slide)}, ${interval(size)})`,
    where,
    counted: skipsOwnBucket ? [isFrom(step)] : [],
    own: width > step || back < 0 ? [isFrom(0), isBefore(step)] : [],
    having: [...(slide < stride ? [isWanted] : []), ...(needsOwnEvent ? [hasOwnEvent] : [])],
    time: moment(stamp),
    bounds: [moment(skipsOwnBucket ? step : -back), end],
    skew: lead + ahead + step - 1 - stamp,
  };
}
