import type { Column } from "../../../ir/plan.js";
import { EVENT_TIME, RESERVED, ROWTIME, ROWTIME_COLUMN, TIME_COLUMN } from "../extras.js";
import { type Sql, sql } from "../sql/fragment.js";
import { Names } from "../sql/names.js";
import { selectText } from "../sql/select.js";
import type { Rows } from "../view.js";
import type { StepContext } from "./context.js";

/**
 * Passes rows unchanged through an UNNEST. Flink's planner would move a later condition into a session or a ranking, no longer
 * know it for one, and give rows that it takes back.
 */
export function sealed(rows: Rows, given: readonly Column[], { job, needs, label }: StepContext): Rows {
  const fresh = new Names(RESERVED);
  const columns = new Map(
    given.filter(({ id }) => needs.columns.has(id)).map(({ id, name }) => [id, fresh.fresh(name)]),
  );
  const time = rows.extras.has(EVENT_TIME) ? [TIME_COLUMN] : [];
  const rowtime = rows.extras.has(ROWTIME) ? [ROWTIME_COLUMN] : [];
  const values = [...time, ...Array.from(columns.keys(), (id) => rows.columns.get(id) as Sql)].map(
    (value) => sql`given.${value}`,
  );
  if (values.length === 0) return rows;
  const fields = [...time, ...columns.values()];
  const select = selectText({
    items: [...rowtime, sql`sealed.*`],
    from: [sql`${rows.from[0]} AS given`, sql`CROSS JOIN UNNEST(ARRAY[ROW(${values})]) AS sealed(${fields})`],
  });
  job.remark("the same rows, past which Flink's planner cannot move a condition");
  return { ...rows, from: [job.view(`${label}_sealed`, select)], names: [...rowtime, ...fields], columns };
}
