// The two ways in which a job gathers a window's rows.

import { type RollingShape, scheduleOf } from "../../../../runtime/operators/windows/window-shape.js";
import { placeOf } from "../../../ir/place.js";
import type { AggregateCall, AggregateNode } from "../../../ir/plan.js";
import { isFloating } from "../../../types/type.js";
import { EVENT_TIME, ROWTIME, ROWTIME_COLUMN, TIME_COLUMN, WINDOW_COLUMNS } from "../extras.js";
import { all, clauses, type Sql, sql, token } from "../sql/fragment.js";
import { interval, LONGEST_INTERVAL, shifted } from "../sql/intervals.js";
import { distinct, frameOf, type SelectParts } from "../sql/select.js";
import { type Rows, View } from "../view.js";
import type { AggregateUse } from "./aggregate-functions.js";
import type { StepContext } from "./context.js";
import { type FlinkWindow, flinkWindow } from "./windows.js";

export interface Grouping extends Pick<AggregateUse, "apply">, Pick<FlinkWindow, "counted"> {
  /** The greatest value of a column in the row's own bucket. */
  ownGreatest(column: Sql): Sql;
  /** Begins the SELECT of the window's rows, once every aggregate has been applied. */
  open(): Pick<FlinkWindow, "time" | "bounds" | "skew"> & {
    readonly view: View;
    readonly parts: Partial<SelectParts>;
    readonly rowtime: Sql;
    /** The keys, as that SELECT knows them. */
    readonly groups: readonly Sql[];
  };
}

export function groupingOf(node: AggregateNode, rows: Rows, keys: readonly Sql[], context: StepContext): Grouping {
  const { window: shape, aggregates } = node;
  const canSlide = shape.kind === "rolling" && !shape.continuous && aggregates.every(canBeTakenBack);
  if (canSlide) {
    const { ahead, back } = scheduleOf(shape);
    if (ahead === 0 && back > 0 && back <= LONGEST_INTERVAL) return sliding(node, shape, rows, keys, context);
  }
  return grouped(flinkWindow(shape, rows, distinct(keys), context.job.at(placeOf(node))), rows, keys, context);
}

/** Whether the aggregate is a sum of bucket totals, from which a bucket can be subtracted exactly. */
function canBeTakenBack({ name, distinct, column }: AggregateCall): boolean {
  return (
    !distinct &&
    !/^(?:approx_|percentile_|median)/.test(name) &&
    !((name === "sum" || name === "avg") && isFloating(column.type))
  );
}

function grouped(window: FlinkWindow, rows: Rows, keys: readonly Sql[], { job }: StepContext): Grouping {
  const view = new View(job, { ...rows, from: [window.table], names: [] }, false);
  view.where.push(...window.where);
  const parts = { groupBy: [...WINDOW_COLUMNS, ...distinct(keys)], having: window.having };
  return {
    counted: window.counted,
    apply: (_, call) => call,
    ownGreatest: (column) =>
      clauses([sql`MAX(${column})`, ...(window.own.length === 0 ? [] : [sql`FILTER (WHERE ${all(window.own)})`])]),
    open: () => ({ ...window, view, parts, rowtime: WINDOW_COLUMNS[2], groups: keys }),
  };
}

/** Totals for each bucket, and a range over those. A HOP would merge all its buckets at each step while it holds any. */
function sliding(
  node: AggregateNode,
  shape: RollingShape,
  rows: Rows,
  keys: readonly Sql[],
  context: StepContext,
): Grouping {
  const { job, label } = context;
  const [{ step, back }, recent] = [scheduleOf(shape), token("recent")];
  const window = flinkWindow({ ...shape, preceding: step, following: 0 }, rows, keys, job.at(placeOf(node)));
  const { view: buckets, parts, rowtime, time, skew } = grouped(window, rows, keys, context).open();
  buckets.addExtra(ROWTIME, rowtime);
  buckets.addExtra(EVENT_TIME, time);
  const groups = keys.map((key) => buckets.add(key, key.text));
  return {
    counted: [],
    apply: (name, call) =>
      clauses([
        sql`${token(name === "COUNT" ? "SUM" : name)}(${buckets.add(call, name.toLowerCase())})`,
        sql`OVER ${recent}`,
      ]),
    ownGreatest: (column) => buckets.add(sql`MAX(${column})`, "newest"),
    open: () => ({
      view: new View(job, buckets.finish(`${label}_buckets`, rows.clock, parts), false),
      parts: {
        window: sql`${recent} AS (${frameOf(groups, ROWTIME_COLUMN, sql`RANGE ${interval(back)} PRECEDING`)})`,
      },
      rowtime: ROWTIME_COLUMN,
      time: TIME_COLUMN,
      skew,
      bounds: [shifted(TIME_COLUMN, -back), shifted(TIME_COLUMN, step)],
      groups,
    }),
  };
}
