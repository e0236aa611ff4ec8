// The steps that need all of their input. A job has them in Flink's batch mode, where no row is taken back.

import { describeNode } from "../../../explain/describe-node.js";
import { placeOf } from "../../../ir/place.js";
import type { AggregateCall, AnalyticNode, GroupNode, LimitNode } from "../../../ir/plan.js";
import { asKey } from "../expressions/comparison.js";
import { EVENT_TIME, ROWTIME } from "../extras.js";
import { NOW } from "../sources/clock.js";
import type { Sql } from "../sql/fragment.js";
import { clauses, sql, token } from "../sql/fragment.js";
import { EPOCH } from "../sql/intervals.js";
import { distinct } from "../sql/select.js";
import type { Rows } from "../view.js";
import { View } from "../view.js";
import type { AggregateInput } from "./aggregate.js";
import { aggregateInputs, aggregateSql, withoutOverflow } from "./aggregate.js";
import { IN_TIME_ORDER } from "./aggregate-functions.js";
import type { StepContext } from "./context.js";
import { sortKeys } from "./rank.js";

/** The rows of such a step have no time but the clock's. */
function withTimes(rows: Rows, { job, needs, label }: StepContext): Rows {
  const view = new View(job, rows).carryAll();
  if (needs.extras.has(ROWTIME)) view.addExtra(ROWTIME, EPOCH);
  if (needs.extras.has(EVENT_TIME)) view.addExtra(EVENT_TIME, NOW);
  return view.finish(`${label}_timed`);
}

/** Why the group cannot have the aggregate, and the hint. */
function obstacleTo({ name }: AggregateCall, { aggregates }: GroupNode): [message: string, hint: string] | undefined {
  if (IN_TIME_ORDER.includes(name)) return [`a job has ${name} only in a window`, "use min or max, or add a window"];
  const hasDistinct = aggregates.some((call) => call.distinct || call.name === "approx_count_distinct");
  if (!hasDistinct || !/percentile|median/.test(name)) return undefined;
  return [
    `with no window, Flink cannot plan ${name} beside a count of distinct values`,
    "give each a query of its own",
  ];
}

export function group(node: GroupNode, context: StepContext): Rows {
  const { job, label, rowsOf } = context;
  const before = new View(job, rowsOf(node.input));
  const keys = node.keys.map(({ expr, column }) =>
    before.add(asKey(before.checkedValue(expr, column.name), expr.type, before), column.name),
  );
  const inputs = aggregateInputs(node.aggregates, before);
  const view = new View(job, { ...before.finish(`${label}_input`), names: [] }, false);
  for (const [index, { column }] of node.keys.entries()) view.addColumn(column.id, keys[index] as Sql, column.name);
  for (const [index, call] of node.aggregates.entries()) {
    const use = { ...(inputs[index] as AggregateInput), rowNumber: token("0"), apply: (_: string, made: Sql) => made };
    const obstacle = obstacleTo(call, node);
    const result = obstacle ? job.at(placeOf(call)).refuse(...obstacle) : aggregateSql(call, use, job);
    view.addColumn(call.column.id, result, call.column.name);
  }
  // With no keys there must be one row, whether or not an aggregate is used.
  if (keys.length === 0) view.add(sql`COUNT(*)`, "rows");
  job.remark(...describeNode(node).slice(0, 1));
  const rows = view.finish(label, view.rows.clock, { groupBy: distinct(keys) });
  return { ...withTimes(rows, context), conditions: withoutOverflow(node.aggregates) };
}

/** ORDER BY, with the LIMIT that follows it. */
export function firstRows(node: AnalyticNode, { count, offset = 0 }: LimitNode, context: StepContext): Rows {
  const { job, label, rowsOf } = context;
  const before = new View(job, rowsOf(node.input)).project(node.projections);
  const order = sortKeys(node, before);
  const view = new View(job, before.finish(`${label}_input`), false).carryAll();
  job.remark(...describeNode(node).slice(0, 1));
  const rows = view.finish(label, view.rows.clock, {
    orderBy: clauses([sql`${order}`, sql`LIMIT ${count ?? 0} OFFSET ${offset}`]),
  });
  return withTimes(rows, context);
}
