// lag and row_number. Flink's ranges cannot tell rows of one time apart, and its frames of rows know no time.

import type { Span } from "../../../diagnostics/diagnostic.js";
import { placeOf } from "../../../ir/place.js";
import type { Expr, OverWindowNode } from "../../../ir/plan.js";
import { asKey } from "../expressions/comparison.js";
import { ROWTIME_COLUMN, TIME_COLUMN } from "../extras.js";
import type { Job } from "../job.js";
import { choice, type Sql, sql } from "../sql/fragment.js";
import { interval, LONGEST_INTERVAL, shifted } from "../sql/intervals.js";
import { frameOf } from "../sql/select.js";
import { type Rows, View } from "../view.js";
import { checkOrder, type StepContext, timedView } from "./context.js";

export function over(call: Sql, keys: readonly Sql[], frame: Sql): Sql {
  return sql`${call} OVER (${frameOf(keys, ROWTIME_COLUMN, frame)})`;
}

/** Begins a view of calls with OVER, which must not be given names inside an UNNEST. */
export function overView(rows: Rows, job: Job): View {
  return new View(job, rows, false).carryAll();
}

export function checkFrame({ clock }: Rows, user: string, place: Span | undefined, job: Job): void {
  checkOrder(clock, user, place, job);
  if (!clock.live) return;
  const hint = "to bound that, SET 'table.exec.state.ttl' in the job to more than the longest window";
  job.at(place).warn(`for ${user}, the job keeps a little state for each key that it has ever seen`, hint);
}

/** Adds each row's place among those with its keys: by time, and then by arrival. */
export function numbered(
  rows: Rows,
  keys: readonly Sql[],
  user: string,
  place: Span | undefined,
  { job, label }: StepContext,
): [rows: Rows, number: Sql] {
  checkFrame(rows, user, place, job);
  const view = overView(rows, job);
  const number = view.add(over(sql`COUNT(*)`, keys, sql`ROWS UNBOUNDED PRECEDING`), "place");
  return [view.finish(`${label}_numbered`), number];
}

export function overWindow(node: OverWindowNode, context: StepContext): Rows {
  const { job, label } = context;
  const before = timedView(node.input, placeOf(node.calls[0] ?? node), context).project(node.projections);
  const keys = node.keys.map((key) => before.add(asKey(before.checkedValue(key, "key"), key.type, before), "key"));
  function input(expr: Expr): Sql {
    const value = before.checkedValue(expr, "value");
    return value.reads ? before.add(value, "value") : value;
  }
  const lags = node.calls.flatMap((call) => {
    const { lag } = call;
    return lag ? { call, offset: lag.offset, argument: input(lag.argument), otherwise: input(lag.otherwise) } : [];
  });
  let rows = before.finish(`${label}_input`);
  const results = new Map<OverWindowNode["calls"][number], Sql>();

  // One view serves every call of a kind, since each view repeats all the columns.
  const counts = node.calls.filter(({ lag }) => lag === null);
  if (counts[0] !== undefined) {
    const place = placeOf(counts[0]);
    if (node.preceding > LONGEST_INTERVAL) job.at(place).refuse("in a job, a range is at most 999 days long");
    const [all, number] = numbered(rows, keys, "row_number", place, context);
    const view = overView(all, job);
    const first = view.add(
      over(sql`MIN(${number})`, keys, sql`RANGE ${interval(node.preceding - 1)} PRECEDING`),
      "first",
    );
    rows = view.finish(`${label}_range`);
    for (const call of counts) results.set(call, sql`${number} - ${first} + 1`);
  }
  if (lags[0] !== undefined) {
    checkFrame(rows, "lag", placeOf(lags[0].call), job);
    const view = overView(rows, job);
    const frame = sql`ROWS ${Math.max(...lags.map(({ offset }) => offset))} PRECEDING`;
    const latest = (value: Sql, wish: string): Sql => view.add(over(sql`ARRAY_AGG(${value})`, keys, frame), wish);
    for (const { call, offset, argument, otherwise } of lags) {
      const [values, times] = [latest(argument, "values"), latest(TIME_COLUMN, "times")];
      const index = sql`CARDINALITY(${times}) - ${offset}`;
      const isInRange = sql`CARDINALITY(${times}) > ${offset} AND ${times}[${index}] > ${shifted(TIME_COLUMN, -node.preceding)}`;
      results.set(call, choice([[isInRange, sql`${values}[${index}]`]], otherwise));
    }
    rows = view.finish(`${label}_recent`);
  }
  const view = new View(job, rows).carry(context.needs.extras.keys());
  for (const { column } of node.projections) view.addColumn(column.id, rows.columns.get(column.id) as Sql, column.name);
  for (const call of node.calls) view.addColumn(call.column.id, results.get(call) as Sql, call.column.name);
  return view.finish(label);
}
