import { describeNode } from "../../plan/describe-node.js";
import { placeOf } from "../../plan/place.js";
import type { AggregateCall, AggregateNode, Expr } from "../../plan/plan.js";
import { asKey } from "../expressions/comparison.js";
import { inlineSite } from "../expressions/index.js";
import { EVENT_TIME, ROWTIME } from "../extras.js";
import type { Job } from "../job.js";
import { type Sql, token } from "../sql/fragment.js";
import { notNull, type Rows } from "../view.js";
import { AGGREGATE_FUNCTIONS, type AggregateUse, IN_TIME_ORDER } from "./aggregate-functions.js";
import { checkOrder, type StepContext, timedView } from "./context.js";
import { groupingOf } from "./grouping.js";
import { numbered } from "./look-back.js";
import { upToNewest } from "./newest.js";

export function aggregate(node: AggregateNode, context: StepContext): Rows {
  const { job, needs, label } = context;
  const { window, aggregates } = node;
  const before = timedView(node.input, placeOf(node), context);
  const prepare = (expr: Expr, wish: string): Sql => before.add(before.checkedValue(expr, wish), wish);
  const keys = node.keys.map(({ column, expr }) =>
    before.add(asKey(before.checkedValue(expr, column.name), expr.type, before), column.name),
  );
  const inputs = aggregates.map(({ argument, filter }) => ({
    value: argument === null ? token("*") : prepare(argument, "argument"),
    filters: filter === undefined ? [] : [prepare(filter, "counts")],
  }));
  const events = before.finish(`${label}_input`);
  const ordered = aggregates.find(({ name }) => IN_TIME_ORDER.includes(name));
  const [rows, rowNumber] = ordered
    ? numbered(events, keys, ordered.name, placeOf(ordered), context)
    : [events, token("0")];
  if (window.kind === "session") checkOrder(rows.clock, "a session", placeOf(node), job);

  job.remark(...describeNode(node).slice(0, 2));
  const grouping = groupingOf(node, rows, keys, context);
  const results = aggregates.map((call, index) => {
    const { value, filters } = inputs[index] as (typeof inputs)[number];
    return aggregateSql(
      call,
      { value, filters: [...filters, ...grouping.counted], rowNumber, apply: grouping.apply },
      job,
    );
  });
  const { view, parts, rowtime, time, skew, bounds, groups } = grouping.open();
  const isCut = window.kind === "rolling" && window.continuous && !rows.clock.live;
  if (isCut || needs.extras.has(ROWTIME)) view.addExtra(ROWTIME, rowtime);
  if (isCut || needs.extras.has(EVENT_TIME)) view.addExtra(EVENT_TIME, time);
  for (const [index, { column }] of node.keys.entries()) view.addColumn(column.id, groups[index] as Sql, column.name);
  for (const [index, { id }] of node.bounds.entries()) {
    if (needs.columns.has(id)) view.addColumn(id, bounds[index] as Sql, index === 0 ? "start" : "end");
  }
  for (const [index, { column }] of aggregates.entries()) view.addColumn(column.id, results[index] as Sql, column.name);
  const grain = window.kind === "rolling" ? window.step : 1;
  const given = view.finish(label, { ...rows.clock, least: skew, most: skew, grain }, parts);
  const mayOverflow = aggregates.filter(({ name, column }) => name === "sum" && !column.type.nullable);
  return {
    ...(isCut ? upToNewest(given, events, context) : given),
    conditions: mayOverflow.map(({ column }) => notNull(column)),
  };
}

function aggregateSql(
  call: AggregateCall,
  input: Pick<AggregateUse, "value" | "filters" | "rowNumber" | "apply">,
  job: Job,
): Sql {
  const { name, column, argument, distinct = false, parameter = 0 } = call;
  const site = inlineSite(placeOf(call), job);
  const { type } = argument ?? column;
  const writtenType = argument?.kind === "promote" ? argument.args[0].type : type;
  return (
    AGGREGATE_FUNCTIONS[name]?.({ ...site, ...input, name, type, writtenType, distinct, parameter }) ??
    site.refuse(`Flink has nothing that does what ${name} does`, "rank the rows with ORDER BY and LIMIT 1")
  );
}
