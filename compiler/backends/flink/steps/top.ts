import type { TimeRole } from "../../../check/relation.js";
import { describeNode } from "../../../explain/describe-node.js";
import { placeOf } from "../../../ir/place.js";
import type { AnalyticNode } from "../../../ir/plan.js";
import { asKey } from "../expressions/comparison.js";
import { TIME_COLUMN } from "../extras.js";
import type { Sql } from "../sql/fragment.js";
import { sql } from "../sql/fragment.js";
import type { Rows } from "../view.js";
import { View } from "../view.js";
import type { StepContext } from "./context.js";
import { timedView } from "./context.js";
import { EVERY_ROW, ranking, sortKeys } from "./rank.js";
import { gatheringWidth } from "./retime.js";
import { sealed } from "./sealed.js";

/** The first few rows of each partition, whose rows have one time or, by a key with the role `key`, are in one window. */
export function top(node: AnalyticNode, key: TimeRole | undefined, context: StepContext): Rows {
  const { job, needs, label } = context;
  const before = timedView(node.input, placeOf(node), context).project(node.projections);
  const keys = node.keys.map((each) => before.add(asKey(before.checkedValue(each, "key"), each.type, before), "key"));
  const order = sortKeys(node, before);
  const rows = before.finish(`${label}_input`);
  const { least, most } = rows.clock;
  const ofOneTime = least === most ? 1 : context.rowsOf(node.input).gatheredBy;
  const found = key === undefined ? ofOneTime : gatheringWidth(rows.clock, key);
  const width = found ?? 1;
  if (found === undefined) {
    const message = "a job numbers the rows of a window only if it tumbles, with no offset, or has been grouped";
    job.at(placeOf(node)).refuse(message, "GROUP BY the window first, and number its groups");
  }
  job.remark(...describeNode(node).slice(0, 1));
  const [ranked, place] = ranking(rows, width, keys, order.length === 0 ? [TIME_COLUMN] : order, `${label}_all`, job);
  const view = new View(job, ranked).carry(needs.extras.keys());
  for (const { column } of node.projections)
    view.addColumn(column.id, ranked.columns.get(column.id) as Sql, column.name);
  for (const { column } of node.calls) view.addColumn(column.id, place, column.name);
  view.where.push(sql`${place} <= ${Math.min(node.top?.count ?? 1, EVERY_ROW)}`);
  const columns = [...node.projections, ...node.calls].map(({ column }) => column);
  // Each row now has the last moment of its window for `rowtime`, and `event_time` is unchanged.
  const clock = { ...rows.clock, most: key === undefined ? most : most + width - 1 };
  return sealed(view.finish(label, clock), columns, context);
}
