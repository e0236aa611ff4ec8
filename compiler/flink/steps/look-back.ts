// lag and row_number. Flink's ranges cannot tell rows of one time apart, and its frames of rows know no time.

import type { Span } from "../../diagnostics/diagnostic.js";
import { placeOf } from "../../plan/place.js";
import type { LookBackNode } from "../../plan/plan.js";
import { asKey } from "../expressions/comparison.js";
import { ROWTIME_COLUMN, TIME_COLUMN } from "../extras.js";
import type { Job } from "../job.js";
import { choice, type Sql, sql } from "../sql/fragment.js";
import { interval, LONGEST_INTERVAL, shifted } from "../sql/intervals.js";
import { frameOf } from "../sql/select.js";
import { type Rows, View } from "../view.js";
import { checkOrder, type StepContext, timedView } from "./context.js";

function over(call: Sql, keys: readonly Sql[], frame: Sql): Sql {
  return sql`${call} OVER (${frameOf(keys, ROWTIME_COLUMN, frame)})`;
}

function checkFrame({ clock }: Rows, user: string, place: Span | undefined, job: Job): void {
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
  const view = new View(job, rows).carryAll();
  const number = view.add(over(sql`COUNT(*)`, keys, sql`ROWS UNBOUNDED PRECEDING`), "place");
  return [view.finish(`${label}_numbered`), number];
}

export function lookBack(node: LookBackNode, context: StepContext): Rows {
  const { job, label } = context;
  const before = timedView(node.input, placeOf(node.calls[0] ?? node), context).project(node.projections);
  const keys = node.keys.map((key) => before.add(asKey(before.checkedValue(key, "key"), key.type, before), "key"));
  const calls = node.calls.map((call) => ({
    call,
    values:
      call.lag &&
      [call.lag.argument, call.lag.otherwise].map((expr) => {
        const value = before.checkedValue(expr, "value");
        return value.reads ? before.add(value, "value") : value;
      }),
  }));
  let rows = before.finish(`${label}_input`);
  const results = calls.map(({ call, values }): Sql => {
    const [place, { lag }, [argument, otherwise] = []] = [placeOf(call), call, values ?? undefined];
    if (lag === null || argument === undefined) {
      if (node.preceding > LONGEST_INTERVAL) job.at(place).refuse("in a job, a range is at most 999 days long");
      const [all, number] = numbered(rows, keys, "row_number", place, context);
      const view = new View(job, all).carryAll();
      const first = view.add(
        over(sql`MIN(${number})`, keys, sql`RANGE ${interval(node.preceding - 1)} PRECEDING`),
        "first",
      );
      rows = view.finish(`${label}_range`);
      return sql`${number} - ${first} + 1`;
    }
    checkFrame(rows, "lag", place, job);
    const view = new View(job, rows).carryAll();
    const latest = (value: Sql, wish: string): Sql =>
      view.add(over(sql`ARRAY_AGG(${value})`, keys, sql`ROWS ${lag.offset} PRECEDING`), wish);
    const [earlier, times] = [latest(argument, "values"), latest(TIME_COLUMN, "times")];
    rows = view.finish(`${label}_recent`);
    const isInRange = sql`CARDINALITY(${times}) > ${lag.offset} AND ${times}[1] > ${shifted(TIME_COLUMN, -node.preceding)}`;
    return choice([[isInRange, sql`${earlier}[1]`]], otherwise);
  });
  const view = new View(job, rows).carry(context.needs.extras.keys());
  for (const { column } of node.projections) view.addColumn(column.id, rows.columns.get(column.id) as Sql, column.name);
  for (const [index, { column }] of node.calls.entries()) view.addColumn(column.id, results[index] as Sql, column.name);
  return view.finish(label);
}
