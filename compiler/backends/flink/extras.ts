// The extra columns that rows can carry: two times, and the properties of their event.

import { printExpr } from "../../explain/print-expr.js";
import type { Expr } from "../../ir/plan.js";
import { isEventProperty } from "../../library/index.js";
import { name, type Sql } from "./sql/fragment.js";

/** Flink's time attribute, by which its windows and joins go. A view cannot calculate one. */
export const ROWTIME = "rowtime";
/** The row's time as a flow has it. After a window or a join, the two are a known distance apart. */
export const EVENT_TIME = "event_time";
export const BOTH_TIMES: readonly string[] = [ROWTIME, EVENT_TIME];

export const ROWTIME_COLUMN: Sql = name(ROWTIME);
export const TIME_COLUMN: Sql = name(EVENT_TIME);
/** The columns that Flink's window functions add to a table. */
export const WINDOW_COLUMNS: readonly [Sql, Sql, Sql] = [name("window_start"), name("window_end"), name("window_time")];
export const RESERVED: readonly Sql[] = [ROWTIME_COLUMN, TIME_COLUMN, ...WINDOW_COLUMNS];

/** Undefined unless the expression asks for something that a row carries. */
export function extraFor(expr: Expr): string | undefined {
  if (expr.kind === "call" && expr.name === "event_timestamp") return EVENT_TIME;
  return isEventProperty(expr) ? printExpr(expr) : undefined;
}
