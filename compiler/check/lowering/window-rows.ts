// Gives each row once for each window that holds it.

import { axisOf } from "../../../runtime/operators/windows/time-axis.js";
import type { HopShape } from "../../../runtime/operators/windows/window-shape.js";
import { lengthsOf } from "../../../runtime/operators/windows/window-shape.js";
import { columnRef, constant, ROW_TIME } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import { DATE_DIFF } from "../../library/calendar/primitives.js";
import { intervalOperator } from "../../library/intervals.js";
import { nullable, required } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import { promote } from "../expressions/call.js";
import type { Relation } from "../relation.js";
import { applied, whole } from "./expressions.js";
import { extended, filtered, repeated } from "./steps.js";

export function plusMillis(time: Expr, millis: Expr): Expr {
  return applied(intervalOperator("+", "MILLISECOND"), time, promote(millis, nullable("DOUBLE")));
}

/** The last moment of a window. */
export function justBefore(end: Expr): Expr {
  return plusMillis(end, whole(-1));
}

/** The row's place on a scale whose units are all equally long, and the time at a place. */
function scaleOf({ calendar }: HopShape): { position: Expr; timeAt(position: Expr): Expr } {
  const origin = constant(axisOf(calendar).timeAt(0), required("TIMESTAMP"));
  if (calendar?.unit !== "month")
    return {
      position: applied("-", applied("epoch_ms", ROW_TIME), applied("epoch_ms", origin)),
      timeAt: (position) => plusMillis(origin, position),
    };
  const args = [constant("month", required("STRING")), origin, ROW_TIME];
  return {
    position: { kind: "call", name: DATE_DIFF.name, args, type: required("BIGINT") },
    timeAt: (position) => applied(intervalOperator("+", "MONTH"), origin, promote(position, nullable("DOUBLE"))),
  };
}

/** `start` and `end` are over the columns of `rows`. The windows must not follow a zone's clocks. */
export function rowsInWindows(
  from: Relation,
  window: HopShape,
  catalog: Catalog,
): { rows: Relation; start: Expr; end: Expr } {
  const { width, every } = lengthsOf(window);
  const { position, timeAt } = scaleOf(window);
  function floored(length: number): Expr {
    const rest = applied("%", position, whole(length));
    return applied("-", position, applied("%", applied("+", rest, whole(length)), whole(length)));
  }
  const [latest, earliest] = [catalog.project("step", floored(every)), catalog.project("first", floored(width))];
  const rows = extended(from, [latest, earliest]);
  const [step, first] = [columnRef(latest.column), columnRef(earliest.column)];
  if (width === every) return { rows, start: timeAt(step), end: timeAt(applied("+", step, whole(width))) };

  const number = catalog.newColumn("window", required("BIGINT"));
  const steps = applied("*", columnRef(number), whole(every));
  if (window.cumulative) {
    const count = applied("/", applied("-", applied("+", first, whole(width)), step), whole(every));
    const end = applied("+", applied("+", step, whole(every)), steps);
    return { rows: repeated(rows, count, number), start: timeAt(first), end: timeAt(end) };
  }
  const most = Math.ceil(width / every);
  const start = applied("+", applied("-", step, whole((most - 1) * every)), steps);
  const end = applied("+", start, whole(width));
  const held = filtered(repeated(rows, whole(most), number), width % every === 0 ? [] : [applied(">", end, position)]);
  return { rows: held, start: timeAt(start), end: timeAt(end) };
}
