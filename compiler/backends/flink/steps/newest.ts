import { ROWTIME, ROWTIME_COLUMN, TIME_COLUMN, WINDOW_COLUMNS } from "../extras.js";
import { name, sql } from "../sql/fragment.js";
import { LONGEST_INTERVAL } from "../sql/intervals.js";
import { type Rows, View } from "../view.js";
import type { StepContext } from "./context.js";
import { atAnyTime, joinedRows, qualified } from "./join.js";
import { tumble } from "./windows.js";

/** When files end, Flink gives every window, and a flow those up to the newest event. No window holds all time. */
export function upToNewest(rows: Rows, events: Rows, { job, label }: StepContext): Rows {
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
