// The steps that work on one row at a time.

import { commonDivisor } from "../../../../runtime/operators/windows/window-shape.js";
import { conjunctsOf } from "../../../ir/expr.js";
import { placeOf } from "../../../ir/place.js";
import type { FilterNode, ProjectNode, UnionNode, UnnestNode } from "../../../ir/plan.js";
import { nullable } from "../../../types/type.js";
import { refuseUseOf } from "../expressions/absent-types.js";
import { BOTH_TIMES, RESERVED, ROWTIME, ROWTIME_COLUMN } from "../extras.js";
import { choice, name, type Sql, sql } from "../sql/fragment.js";
import { BEGINNING } from "../sql/intervals.js";
import { Names } from "../sql/names.js";
import { aliased } from "../sql/select.js";
import { nullOf, typedList } from "../sql/types.js";
import { type Rows, View } from "../view.js";
import type { StepContext } from "./context.js";

export function filter({ input, condition }: FilterNode, { rowsOf }: StepContext): Rows {
  const rows = rowsOf(input);
  return { ...rows, conditions: [...rows.conditions, ...conjunctsOf(condition)] };
}

export function project({ input, projections }: ProjectNode, { job, needs, label, rowsOf }: StepContext): Rows {
  const rows = rowsOf(input);
  if (projections.every(({ expr }) => expr.kind === "column")) {
    const renamed = projections.flatMap(({ column, expr }) => {
      const value = expr.kind === "column" ? rows.columns.get(expr.id) : undefined;
      return value === undefined ? [] : [[column.id, value] as const];
    });
    return { ...rows, columns: new Map([...rows.columns, ...renamed]) };
  }
  return new View(job, rows).carry(needs.extras.keys()).project(projections).finish(label);
}

export function unnest(node: UnnestNode, { job, needs, label, rowsOf }: StepContext): Rows {
  const rows = rowsOf(node.input);
  const view = new View(job, rows).carry(needs.extras.keys()).project(node.projections);
  const { item, ordinality, outer } = node;
  refuseUseOf(node.list.type, "UNNEST", job.at(placeOf(node)));
  const isCount = node.list.type.kind !== "LIST";
  const given = isCount || outer ? view.once(view.value(node.list), "list") : view.value(node.list);
  const hasItems = isCount ? sql`${given} > 0` : sql`CARDINALITY(${given}) > 0`;
  const items = isCount ? sql`SPLIT(REPEAT('x', CAST(${given} AS INT)), '')` : given;
  // Flink's planner would move a later condition into a LEFT JOIN UNNEST, and give the rows that fail it with NULL.
  const stopgap = outer ? sql`ARRAY[${nullOf(isCount ? nullable("STRING") : item.type)}]` : undefined;
  const own = outer && !isCount ? typedList(items, node.list.type) : items;
  const list = isCount || outer ? choice([[hasItems, own]], stopgap) : own;
  // Flink takes a list that names no column for a table, and a join with one loses `rowtime`.
  const always = sql`${ROWTIME_COLUMN} >= ${BEGINNING}`;
  const tied = list.reads || !needs.extras.has(ROWTIME) ? list : choice([[always, list]]);
  if (!isCount && ordinality === undefined) {
    view.addColumn(item.id, view.unnest(tied, item.name), item.name);
    return view.finish(label);
  }
  const [value, number] = view.unnestNumbered(tied, item.name);
  const counted = sql`CAST(${number} AS BIGINT)`;
  const place = outer ? choice([[hasItems, counted]]) : counted;
  view.addColumn(item.id, isCount ? sql`${place} - 1` : value, item.name);
  if (ordinality !== undefined) view.addColumn(ordinality.id, place, ordinality.name);
  return view.finish(label);
}

export function union({ arms }: UnionNode, { job, needs, label, rowsOf }: StepContext): Rows {
  const times = BOTH_TIMES.filter((time) => needs.extras.has(time));
  const fresh = new Names(RESERVED);
  const columns = new Map(arms[0]?.projections.map(({ column }) => [column.id, fresh.fresh(column.name)]));
  const selects = arms.map(({ input, projections }) => {
    const view = new View(job, rowsOf(input));
    const items = projections.map(({ column, expr }) =>
      aliased(view.checkedValue(expr, column.name), columns.get(column.id) as Sql),
    );
    return view.select([...times.map(name), ...items]);
  });
  const clocks = arms.map(({ input }) => rowsOf(input).clock);
  return {
    from: [job.view(label, selects.join("\nUNION ALL\n"))],
    names: [...times.map(name), ...columns.values()],
    columns,
    extras: new Map(times.map((time) => [time, name(time)])),
    conditions: [],
    clock: {
      least: Math.min(...clocks.map(({ least }) => least)),
      most: Math.max(...clocks.map(({ most }) => most)),
      grain: clocks.map(({ grain }) => grain).reduce(commonDivisor),
      fine: clocks.some(({ fine }) => fine),
      live: clocks.some(({ live }) => live),
      lost: clocks.find(({ lost }) => lost)?.lost,
    },
  };
}
