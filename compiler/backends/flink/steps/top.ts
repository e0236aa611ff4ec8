import { modulo } from "../../../../runtime/core/calendar/civil.js";
import { describeNode } from "../../../explain/describe-node.js";
import { placeOf } from "../../../ir/place.js";
import type { AnalyticNode } from "../../../ir/plan.js";
import { asKey } from "../expressions/comparison.js";
import { TIME_COLUMN } from "../extras.js";
import type { Sql } from "../sql/fragment.js";
import { sql } from "../sql/fragment.js";
import { LONGEST_INTERVAL } from "../sql/intervals.js";
import type { KnownRoles } from "../time-roles.js";
import type { Rows } from "../view.js";
import { View } from "../view.js";
import type { StepContext } from "./context.js";
import { timedView } from "./context.js";
import { EVERY_ROW, ranking, sortKeys } from "./rank.js";
import { movedClock } from "./retime.js";
import { sealed } from "./sealed.js";

/** The first few rows of each partition, whose rows have one time or, with `key`, are in one window. */
export function top(node: AnalyticNode, key: ReturnType<KnownRoles["ofKey"]>, context: StepContext): Rows {
  const { job, needs, label } = context;
  const before = timedView(node.input, placeOf(node), context).project(node.projections);
  const keys = node.keys.map((each) => before.add(asKey(before.checkedValue(each, "key"), each.type, before), "key"));
  const order = sortKeys(node, before);
  const rows = before.finish(`${label}_input`);
  const { least, most, grain } = key === undefined ? rows.clock : movedClock(rows.clock, key[1]);
  const width = least === most ? 1 : grain;
  const lead = least - modulo(least, width);
  if (most >= lead + width || width > LONGEST_INTERVAL) {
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
  // Each row now has the last moment of its window for `rowtime`.
  const clock =
    width === 1
      ? rows.clock
      : key === undefined
        ? { ...rows.clock, least: lead + width - 1, most: lead + width - 1 }
        : { ...rows.clock, most: rows.clock.most + width - 1 };
  return sealed(view.finish(label, clock), columns, context);
}
