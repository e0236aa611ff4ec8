import type { TimeRole } from "../../../check/relation.js";
import { canBeNull } from "../../../ir/expr.js";
import type { RetimeNode } from "../../../ir/plan.js";
import { EVENT_TIME, TIME_COLUMN } from "../extras.js";
import { sql } from "../sql/fragment.js";
import { LONGEST_INTERVAL, shifted } from "../sql/intervals.js";
import type { Clock, Rows } from "../view.js";
import { View } from "../view.js";
import type { StepContext } from "./context.js";

/** Gives rows a time that is a known distance from their old one. `rowtime` stays, and so is known less closely. */
export function retime(node: RetimeNode, role: TimeRole, { job, needs, label, rowsOf }: StepContext): Rows {
  const rows = rowsOf(node.input);
  const view = new View(job, rows).carry(needs.extras.keys()).project(node.projections);
  const mayBeNull = canBeNull(node.time);
  const fallback = Math.max(0, role.least);
  if (needs.extras.has(EVENT_TIME)) {
    const time = view.value(node.time);
    view.addExtra(EVENT_TIME, mayBeNull ? sql`COALESCE(${time}, ${shifted(TIME_COLUMN, fallback)})` : time);
  }
  const { least, most } = rows.clock;
  const latest = mayBeNull ? Math.max(role.most, fallback) : role.most;
  const clock = { ...rows.clock, least: least - latest, most: most - role.least, grain: 1, fine: true };
  return { ...view.finish(label, clock), gatheredBy: gatheringWidth(rows.clock, role) };
}

/** The width of the tumbling windows of `rowtime` that keep together the rows that share such a value, if any do. */
export function gatheringWidth({ least, most }: Clock, { window }: TimeRole): number | undefined {
  if (window === undefined || window.calendar !== undefined || window.width > LONGEST_INTERVAL) return undefined;
  return least === most && most % window.width === 0 ? window.width : undefined;
}
