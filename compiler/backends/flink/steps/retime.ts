import { commonDivisor } from "../../../../runtime/operators/windows/window-shape.js";
import type { TimeRole } from "../../../check/relation.js";
import { canBeNull } from "../../../ir/expr.js";
import type { RetimeNode } from "../../../ir/plan.js";
import { EVENT_TIME, TIME_COLUMN } from "../extras.js";
import { sql } from "../sql/fragment.js";
import { shifted } from "../sql/intervals.js";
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
  return view.finish(
    label,
    movedClock(rows.clock, mayBeNull ? { ...role, most: Math.max(role.most, fallback) } : role),
  );
}

export function movedClock(clock: Clock, { least, most, window }: TimeRole): Clock {
  // The value is then `most` after the start of a window, and those begin at multiples of their width.
  const isRegular = window !== undefined && window.calendar === undefined && most - least === window.width - 1;
  const grain = isRegular ? commonDivisor(window.width, Math.abs(most)) : 1;
  return { ...clock, least: clock.least - most, most: clock.most - least, grain, fine: true };
}
