import { describeNode } from "../../../explain/describe-node.js";
import { placeOf } from "../../../ir/place.js";
import type { Projection, RankNode, SortColumn } from "../../../ir/plan.js";
import { isFloating } from "../../../types/type.js";
import { isNotANumber } from "../expressions/comparison.js";
import { ROWTIME, WINDOW_COLUMNS } from "../extras.js";
import { type Sql, sql, token } from "../sql/fragment.js";
import { type Rows, View } from "../view.js";
import { type StepContext, timedView } from "./context.js";
import { sealed } from "./sealed.js";
import { tumble } from "./windows.js";

/** The rows of one window have one `rowtime`, so a window of a millisecond gathers them again. */
export function rank(node: RankNode, context: StepContext): Rows {
  const { job, needs, label } = context;
  const before = timedView(node.input, placeOf(node), context).project(node.projections);
  if (node.count === null) {
    const message = "a job writes its rows from several tasks, in no order, so it has no ORDER BY without LIMIT";
    job.at(placeOf(node)).refuse(message, "add a LIMIT, or leave out the ORDER BY");
  }
  function sortKeys({ column, descending, nullsFirst }: SortColumn): Sql[] {
    const { expr } = node.projections.find((projection) => projection.column.id === column.id) as Projection;
    const value = before.value(expr);
    const { type } = column;
    const asText = type.kind === "STRING" ? sql`HEX(${value})` : value;
    const direction = token(`${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`);
    return (isFloating(type) ? [isNotANumber(value), value] : [asText]).map(
      (key) => sql`${before.add(key, `${column.name}_order`)} ${direction}`,
    );
  }
  const order = node.order.flatMap(sortKeys);
  const rows = before.finish(`${label}_input`);

  const ranking = new View(job, { ...rows, from: [tumble(rows, 1)] }, false).carryAll();
  const [start, end, time] = WINDOW_COLUMNS;
  ranking.addExtra(ROWTIME, time);
  const place = ranking.add(sql`ROW_NUMBER() OVER (PARTITION BY ${start}, ${end} ORDER BY ${order})`, "place");
  job.remark(...describeNode(node).slice(0, 1));
  const ranked = ranking.finish(`${label}_all`);
  const view = new View(job, ranked).carry(needs.extras.keys());
  for (const { column } of node.projections)
    view.addColumn(column.id, ranked.columns.get(column.id) as Sql, column.name);
  view.where.push(node.count === 0 ? token("FALSE") : sql`${place} <= ${node.count ?? 1}`);
  const columns = node.projections.map(({ column }) => column);
  return sealed(view.finish(label), columns, context);
}
