import { describeNode } from "../../plan/describe-node.js";
import { placeOf } from "../../plan/place.js";
import type { AggregateCall, AggregateNode, Expr } from "../../plan/plan.js";
import { asKey } from "../expressions/comparison.js";
import { siteAt } from "../expressions/index.js";
import { EVENT_TIME, ROWTIME, ROWTIME_COLUMN, TIME_COLUMN, WINDOW_COLUMNS } from "../extras.js";
import { name, type Sql, sql, token } from "../sql/fragment.js";
import { LONGEST_INTERVAL } from "../sql/intervals.js";
import { type Rows, View } from "../view.js";
import { AGGREGATE_FUNCTIONS, IN_TIME_ORDER } from "./aggregate-functions.js";
import { checkOrder, type StepContext, timedView } from "./context.js";
import { atAnyTime, joinedRows, qualified } from "./join.js";
import { numbered } from "./look-back.js";
import { flinkWindow, tumble } from "./windows.js";

export function aggregate(node: AggregateNode, context: StepContext): Rows {
  const { job, needs, label } = context;
  const place = placeOf(node);
  const before = timedView(node.input, place, context);
  const prepare = (expr: Expr, wish: string): Sql => before.add(before.checkedValue(expr, wish), wish);
  const keys = node.keys.map(({ column, expr }) =>
    before.add(asKey(before.checkedValue(expr, column.name), expr.type, before), column.name),
  );
  const inputs = node.aggregates.map(({ argument, filter }) => ({
    value: argument === null ? token("*") : prepare(argument, "argument"),
    filters: filter === undefined ? [] : [prepare(filter, "counts")],
  }));
  const events = before.finish(`${label}_input`);
  const distinctKeys = [...new Map(keys.map((key) => [key.text, key])).values()];
  const ordered = node.aggregates.find((call) => IN_TIME_ORDER.includes(call.name));
  const [rows, rowPlace] = ordered
    ? numbered(events, distinctKeys, ordered.name, placeOf(ordered), context)
    : [events, token("0")];
  if (node.window.kind === "session") checkOrder(rows.clock, "a session", place, job);
  const window = flinkWindow(node.window, rows, distinctKeys, job.at(place));

  const view = new View(job, { ...rows, from: [window.table], names: [] }, false);
  const having = [...window.having];
  const isCut = node.window.kind === "rolling" && node.window.continuous && !rows.clock.live;
  view.where.push(...window.where);
  if (isCut || needs.extras.has(ROWTIME)) view.addExtra(ROWTIME, WINDOW_COLUMNS[2]);
  if (isCut || needs.extras.has(EVENT_TIME)) view.addExtra(EVENT_TIME, window.time);
  for (const [index, { column }] of node.keys.entries()) view.addColumn(column.id, keys[index] as Sql, column.name);
  for (const [index, { id }] of node.bounds.entries()) {
    if (needs.columns.has(id)) view.addColumn(id, window.bounds[index] as Sql, index === 0 ? "start" : "end");
  }
  for (const [index, call] of node.aggregates.entries()) {
    const { value, filters } = inputs[index] as (typeof inputs)[number];
    const result = aggregateSql(call, { value, filters: [...filters, ...window.counted], place: rowPlace }, view);
    if (call.name === "sum" && !call.column.type.nullable) having.push(sql`${result} IS NOT NULL`);
    view.addColumn(call.column.id, result, call.column.name);
  }
  job.remark(...describeNode(node).slice(0, 2));
  const clock = {
    ...rows.clock,
    least: window.skew,
    most: window.skew,
    grain: node.window.kind === "rolling" ? node.window.step : 1,
  };
  const given = view.finish(label, clock, { groupBy: [...WINDOW_COLUMNS, ...distinctKeys], having });
  return isCut ? upToNewest(given, events, context) : given;
}

function aggregateSql(
  call: AggregateCall,
  input: { value: Sql; filters: readonly Sql[]; place: Sql },
  view: View,
): Sql {
  const { name, column, argument, distinct = false, parameter = 0 } = call;
  const site = siteAt(placeOf(call), view);
  const { type } = argument ?? column;
  const writtenType = argument?.kind === "promote" ? argument.args[0].type : type;
  return (
    AGGREGATE_FUNCTIONS[name]?.({ ...site, ...input, name, type, writtenType, distinct, parameter }) ??
    site.refuse(`Flink has nothing that does what ${name} does`, "rank the rows with ORDER BY and LIMIT 1")
  );
}

/** When files end, Flink gives every window, and a flow those up to the newest event. No window holds all time. */
function upToNewest(rows: Rows, events: Rows, { job, label }: StepContext): Rows {
  const [newest, earlier] = [name("newest"), name("earlier")];
  const era = new View(job, { ...events, from: [tumble(events, LONGEST_INTERVAL)], names: [] }, false);
  era.addExtra(ROWTIME, WINDOW_COLUMNS[2]);
  era.add(sql`MAX(${TIME_COLUMN})`, "newest");
  job.remark("continuous output ends at the newest event");
  const eras = new View(job, era.finish(`${label}_newest`, events.clock, { groupBy: WINDOW_COLUMNS })).carryAll();
  eras.add(sql`LAG(${newest}) OVER (ORDER BY ${ROWTIME_COLUMN})`, "earlier");
  const [time, from, to] = [qualified(0, TIME_COLUMN), qualified(1, earlier), qualified(1, newest)];
  const on = [atAnyTime(), sql`${time} <= ${to}`, sql`${from} IS NULL OR ${time} > ${from}`];
  const view = new View(job, joinedRows(rows, "inner", eras.finish(`${label}_eras`), on), false);
  for (const [id, column] of rows.columns) view.addColumn(id, qualified(0, column), column.text);
  return view.carry(rows.extras.keys()).finish(`${label}_cut`);
}
