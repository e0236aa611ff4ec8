// Window functions in time order, as Flink's OVER, which goes by `rowtime` alone and never looks ahead.

import { shiftOf } from "../../../check/lowering/time-roles.js";
import { columnRef } from "../../../ir/expr.js";
import { reachOf } from "../../../ir/node.js";
import { placeOf } from "../../../ir/place.js";
import type { AggregateCall, AnalyticFrame, AnalyticNode, Expr } from "../../../ir/plan.js";
import { isFloating } from "../../../types/type.js";
import { asKey } from "../expressions/comparison.js";
import type { ProblemReporter } from "../job.js";
import { functionNameOf } from "../refusals.js";
import type { Sql } from "../sql/fragment.js";
import { choice, sql, token } from "../sql/fragment.js";
import { interval, LONGEST_INTERVAL } from "../sql/intervals.js";
import type { Rows } from "../view.js";
import { View } from "../view.js";
import type { AggregateInput } from "./aggregate.js";
import { aggregateInputs, aggregateSql, withoutOverflow } from "./aggregate.js";
import { IN_TIME_ORDER } from "./aggregate-functions.js";
import type { StepContext } from "./context.js";
import { timedView } from "./context.js";
import { checkFrame, over, overView } from "./over-window.js";
import { EVERY_ROW, ranking, sortKeys } from "./rank.js";

const ALL_BEFORE = sql`ROWS UNBOUNDED PRECEDING`;
const PEERS = sql`RANGE ${interval(0)} PRECEDING`;

/** Flink takes the rows of one time in the order in which they come, and a ranking gives them in the step's order. */
function sorted(rows: Rows, keys: readonly Sql[], order: readonly Sql[], { job, label }: StepContext): Rows {
  job.remark("the rows of each millisecond, in order");
  const [ranked, place] = ranking(rows, 1, keys, order, `${label}_ranked`, job);
  const view = new View(job, ranked).carryAll();
  view.where.push(sql`${place} <= ${EVERY_ROW}`);
  return view.finish(`${label}_sorted`);
}

function extentOf(node: AnalyticNode, { refuse }: ProblemReporter): Sql {
  const { units, start, end, startBound } = node.frame as AnalyticFrame;
  if (node.mode === "instant") return PEERS;
  if (end !== 0)
    return refuse("Flink's frames end at CURRENT ROW, and not at FOLLOWING or PRECEDING", "end the frame there");
  if (units === "rows") return start === null ? ALL_BEFORE : sql`ROWS ${Math.abs(start)} PRECEDING`;
  if (node.order.length > 1) {
    const message = "Flink's RANGE, which is the frame where none is written, goes by the time alone";
    return refuse(message, "ORDER BY only the time, or write ROWS UNBOUNDED PRECEDING");
  }
  if (start === null || startBound === undefined) return start === null ? sql`RANGE UNBOUNDED PRECEDING` : PEERS;
  const limit = node.projections.find(({ column }) => column.id === startBound.limit.id)?.expr;
  const millis = -((limit && shiftOf(limit)?.millis) ?? 0);
  if (Number.isInteger(millis) && millis > 0 && millis <= LONGEST_INTERVAL)
    return sql`RANGE ${interval(millis)} PRECEDING`;
  return refuse("in a job, a RANGE is from a millisecond to 999 days long", "write it in DAYS or a shorter unit");
}

/** Why the aggregate cannot have this frame, and the hint. */
function obstacleTo(call: AggregateCall, isBounded: boolean): [message: string, hint?: string] | undefined {
  const { name, argument, distinct, filter } = call;
  if (/percentile|median/.test(name)) return [`a job has no ${name} with OVER (...)`, "GROUP BY a window instead"];
  if (IN_TIME_ORDER.includes(name) && argument?.kind === "call" && argument.name === "to_list")
    return [`a job's ${name} skips NULL`, "write IGNORE NULLS, or give it a value that is NOT NULL"];
  if ((distinct || name === "approx_count_distinct") && filter)
    return ["with OVER (...), a job has no FILTER beside DISTINCT", "put the condition in a CASE"];
  if (!isBounded || !/^(?:sum|avg)$/.test(name) || !isFloating((argument as Expr).type)) return undefined;
  const message = `Flink subtracts the values that leave a frame, so one large FLOAT or DOUBLE would spoil each later ${name}`;
  return [message, "CAST the value to PRECISE(6)"];
}

export function analytic(node: AnalyticNode, context: StepContext): Rows {
  const { job, needs, label } = context;
  const { calls, aggregates, frame } = node;
  const [span, user] = [placeOf(node), functionNameOf(node)];
  const before = timedView(node.input, span, context).project(node.projections);
  const keys = node.keys.map((key) => before.add(asKey(before.checkedValue(key, "key"), key.type, before), "key"));
  const needsNumber =
    calls.some(({ name }) => name !== "lead") || aggregates.some(({ name }) => IN_TIME_ORDER.includes(name));
  const needsOrder = needsNumber || calls.length > 0 || (frame?.units === "rows" && node.mode === "stream");
  const order = needsOrder ? sortKeys(node, before) : [];
  let rows = before.finish(`${label}_input`);
  checkFrame(rows, user, span, job);
  if (order.length > 0) rows = sorted(rows, keys, order, context);

  /** Flink gives a view only one frame. */
  function stage<Made>(wish: string, make: (view: View) => Made): Made {
    const view = overView(rows, job);
    const made = make(view);
    rows = view.finish(`${label}_${wish}`);
    return made;
  }
  const results = new Map<number, (view: View) => Sql>();
  const number = needsNumber
    ? stage("numbered", (view) => view.add(over(sql`COUNT(*)`, keys, ALL_BEFORE), "number"))
    : token("0");
  const rank = calls.some(({ name }) => name === "rank")
    ? stage("peers", (view) => view.add(over(sql`MIN(${number})`, keys, PEERS), "rank"))
    : number;
  for (const { name, column } of calls) results.set(column.id, () => (name === "rank" ? rank : number));

  const lags = calls.flatMap((call) => (call.name === "lead" ? call : []));
  if (lags.length > 0) {
    const extent = sql`ROWS ${reachOf(node).behind} PRECEDING`;
    stage("recent", (view) => {
      for (const { column, argument, offset, otherwise } of lags) {
        const values = view.add(over(sql`ARRAY_AGG(${view.value(columnRef(argument))})`, keys, extent), "values");
        const index = sql`CARDINALITY(${values}) - ${Math.abs(offset)}`;
        results.set(column.id, (last) =>
          choice([[sql`${index} > 0`, sql`${values}[${index}]`]], last.value(otherwise)),
        );
      }
    });
  }

  if (aggregates.length > 0) {
    const extent = extentOf(node, job.at(span));
    const prepared = new View(job, rows).carryAll();
    const inputs = aggregateInputs(aggregates, prepared);
    rows = prepared.finish(`${label}_arguments`);
    stage("frames", (view) => {
      const apply = (name: string, call: Sql): Sql => view.add(over(call, keys, extent), name.toLowerCase());
      for (const [index, call] of aggregates.entries()) {
        const obstacle = obstacleTo(call, node.mode === "instant" || frame?.start !== null);
        const use = {
          ...(inputs[index] as AggregateInput),
          rowNumber: number,
          apply,
          isFramed: true,
        } as const;
        const result = obstacle ? job.at(placeOf(call)).refuse(...obstacle) : aggregateSql(call, use, job);
        results.set(call.column.id, () => result);
      }
    });
  }

  const view = new View(job, rows).carry(needs.extras.keys());
  for (const { column } of node.projections) view.addColumn(column.id, rows.columns.get(column.id) as Sql, column.name);
  for (const { column } of [...calls, ...aggregates])
    view.addColumn(column.id, results.get(column.id)?.(view) as Sql, column.name);
  return { ...view.finish(label), conditions: withoutOverflow(aggregates) };
}
