import { describeNode } from "../../../explain/describe-node.js";
import { placeOf } from "../../../ir/place.js";
import type { AnalyticNode, Projection, RankNode } from "../../../ir/plan.js";
import { isFloating } from "../../../types/type.js";
import { refuseUseOf } from "../expressions/absent-types.js";
import { isNotANumber } from "../expressions/comparison.js";
import { ROWTIME, WINDOW_COLUMNS } from "../extras.js";
import type { Job } from "../job.js";
import { type Sql, sql, token } from "../sql/fragment.js";
import { distinct } from "../sql/select.js";
import { type Rows, View } from "../view.js";
import { type StepContext, timedView } from "./context.js";
import { sealed } from "./sealed.js";
import { tumble } from "./windows.js";

/** The greatest bound that Flink takes for a row's number. */
export const EVERY_ROW = 2 ** 31 - 2;

/** Adds the keys of the order to the view, and gives each with its direction. */
export function sortKeys(node: RankNode | AnalyticNode, view: View): Sql[] {
  const { order, projections } = node;
  return order.flatMap(({ column, descending, nullsFirst }) => {
    const { expr } = projections.find((projection) => projection.column.id === column.id) as Projection;
    const value = refuseUseOf(expr.type, "sort by", view.job.at(placeOf(expr) ?? placeOf(node))) ?? view.value(expr);
    const { type } = column;
    const asText = type.kind === "STRING" ? sql`HEX(${value})` : value;
    const direction = token(`${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`);
    return (isFloating(type) ? [isNotANumber(value), value] : [asText]).map(
      (key) => sql`${view.add(key, `${column.name}_order`)} ${direction}`,
    );
  });
}

/** Numbers the rows of each key in windows of this width. Flink runs it only if the next view bounds the number. */
export function ranking(
  rows: Rows,
  width: number,
  keys: readonly Sql[],
  order: readonly Sql[],
  wish: string,
  job: Job,
): [rows: Rows, place: Sql] {
  const view = new View(job, { ...rows, from: [tumble(rows, width)] }, false).carryAll();
  const [start, end, time] = WINDOW_COLUMNS;
  view.addExtra(ROWTIME, time);
  const place = view.add(
    sql`ROW_NUMBER() OVER (PARTITION BY ${[start, end, ...distinct(keys)]} ORDER BY ${order})`,
    "place",
  );
  return [view.finish(wish), place];
}

/** The rows of one window have one `rowtime`, so a window of a millisecond gathers them again. */
export function rank(node: RankNode, context: StepContext): Rows {
  const { job, needs, label } = context;
  const before = timedView(node.input, placeOf(node), context).project(node.projections);
  if (node.count === null) {
    const message = "a job writes its rows from several tasks, in no order, so it has no ORDER BY without LIMIT";
    job.at(placeOf(node)).refuse(message, "add a LIMIT, or leave out the ORDER BY");
  }
  const order = sortKeys(node, before);
  const rows = before.finish(`${label}_input`);

  job.remark(...describeNode(node).slice(0, 1));
  const [ranked, place] = ranking(rows, 1, [], order, `${label}_all`, job);
  const view = new View(job, ranked).carry(needs.extras.keys());
  for (const { column } of node.projections)
    view.addColumn(column.id, ranked.columns.get(column.id) as Sql, column.name);
  view.where.push(node.count === 0 ? token("FALSE") : sql`${place} <= ${node.count ?? 1}`);
  const columns = node.projections.map(({ column }) => column);
  return sealed(view.finish(label), columns, context);
}
