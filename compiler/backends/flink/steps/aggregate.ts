import { describeNode } from "../../../explain/describe-node.js";
import { placeOf } from "../../../ir/place.js";
import type { AggregateCall, AggregateNode, Expr } from "../../../ir/plan.js";
import { refuseUseOf } from "../expressions/absent-types.js";
import { asKey } from "../expressions/comparison.js";
import { inlineSite } from "../expressions/index.js";
import { EVENT_TIME, ROWTIME } from "../extras.js";
import type { Job } from "../job.js";
import { name, type Sql, sql, token } from "../sql/fragment.js";
import { notNull, type Rows, type View } from "../view.js";
import { AGGREGATE_FUNCTIONS, type AggregateUse, IN_TIME_ORDER } from "./aggregate-functions.js";
import { checkOrder, type StepContext, timedView } from "./context.js";
import { groupingOf } from "./grouping.js";
import { upToNewest } from "./newest.js";
import { numbered } from "./over-window.js";
import { sealed } from "./sealed.js";

export function aggregate(node: AggregateNode, context: StepContext): Rows {
  const { job, needs, label } = context;
  const { window, aggregates } = node;
  const before = timedView(node.input, placeOf(node), context);
  const isSession = window.kind === "session";
  const values = node.keys.map(({ expr, column }) => asKey(before.checkedValue(expr, column.name), expr.type, before));
  // In a view, Flink cannot read a session's PARTITION BY of several columns.
  const isPacked = isSession && values.length > 1;
  const keys = isPacked
    ? [before.add(sql`ROW(${values})`, "keys")]
    : node.keys.map(({ column }, index) => before.add(values[index] as Sql, column.name));
  const inputs = aggregateInputs(aggregates, before);
  const events = before.finish(`${label}_input`);
  const ordered = aggregates.find(({ name }) => IN_TIME_ORDER.includes(name));
  const [rows, rowNumber] = ordered
    ? numbered(events, keys, ordered.name, placeOf(ordered), context)
    : [events, token("0")];
  if (isSession) checkOrder(rows.clock, "a session", placeOf(node), job);

  job.remark(...describeNode(node).slice(0, 2));
  const grouping = groupingOf(node, rows, keys, context);
  const results = aggregates.map((call, index) => {
    const { value, filters } = inputs[index] as AggregateInput;
    if (call.ownBucket) return grouping.ownGreatest(value);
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
  for (const [index, { column }] of node.keys.entries())
    view.addColumn(column.id, groups[isPacked ? 0 : index] as Sql, isPacked ? "keys" : column.name);
  for (const [index, { id }] of node.bounds.entries()) {
    if (needs.columns.has(id)) view.addColumn(id, bounds[index] as Sql, index === 0 ? "start" : "end");
  }
  for (const [index, { column }] of aggregates.entries()) view.addColumn(column.id, results[index] as Sql, column.name);
  const grain = window.kind === "rolling" ? window.step : 1;
  const given = view.finish(label, { ...rows.clock, least: skew, most: skew, grain }, parts);
  const conditions = withoutOverflow(aggregates);
  if (!isSession) return { ...(isCut ? upToNewest(given, events, context) : given), conditions };
  const columns = [...node.keys.map(({ column }) => column), ...node.bounds, ...aggregates.map(({ column }) => column)];
  return { ...sealed(isPacked ? unpacked(given, node) : given, columns, context), conditions };
}

export type AggregateInput = Pick<AggregateUse, "value" | "filters">;

/** Adds the argument and the filter of each call to the view that the calls read. */
export function aggregateInputs(calls: readonly AggregateCall[], view: View): AggregateInput[] {
  const prepare = (expr: Expr, wish: string): Sql => view.add(view.checkedValue(expr, wish), wish);
  return calls.map(({ argument, filter }) => ({
    value: argument === null ? token("*") : prepare(argument, "argument"),
    filters: filter === undefined ? [] : [prepare(filter, "counts")],
  }));
}

/** The conditions that drop a row in which a NOT NULL sum has overflowed. */
export function withoutOverflow(calls: readonly AggregateCall[]): Expr[] {
  return calls
    .filter(({ name, column }) => name === "sum" && !column.type.nullable)
    .map(({ column }) => notNull(column));
}

/** Each key is a field of the one ROW that the rows were grouped by. */
function unpacked(rows: Rows, { keys }: AggregateNode): Rows {
  const fields = keys.map(
    ({ column: { id } }, index) => [id, sql`${rows.columns.get(id) as Sql}.${name(`EXPR$${index}`)}`] as const,
  );
  return { ...rows, columns: new Map([...rows.columns, ...fields]) };
}

export function aggregateSql(
  call: AggregateCall,
  input: Pick<AggregateUse, "value" | "filters" | "rowNumber" | "apply" | "isFramed">,
  job: Job,
): Sql {
  const { name, column, argument, distinct = false, parameter = 0 } = call;
  const site = inlineSite(placeOf(call), job);
  const { type } = argument ?? column;
  const writtenType = argument?.kind === "promote" ? argument.args[0].type : type;
  return (
    (name === "count" || argument === null ? undefined : refuseUseOf(type, `take the ${name} of`, site)) ??
    AGGREGATE_FUNCTIONS[name]?.({
      ...site,
      ...input,
      name,
      type,
      result: column.type,
      writtenType,
      distinct,
      parameter,
      call,
    }) ??
    site.refuse(
      `Flink has nothing that does what ${name} does`,
      call.by && /m(?:ax|in)/.test(name) ? "rank the rows with ORDER BY and LIMIT 1" : undefined,
    )
  );
}
