// EMIT CHANGES and CREATE ALERT.

import type { ChangeSchema } from "../../../runtime/formats/writing/changes.js";
import { commonDivisor } from "../../../runtime/operators/windows/window-shape.js";
import type { Span } from "../../diagnostics/diagnostic.js";
import { columnRef, columnsIn, constant, ROW_TIME } from "../../ir/expr.js";
import { placed } from "../../ir/place.js";
import type { AnalyticNode, Column } from "../../ir/plan.js";
import type { Changes, Query } from "../../parse/ast.js";
import { required } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import { millisIn } from "../expressions/interval-length.js";
import { firstOfEach } from "../lowering/analytic.js";
import { withCurrentWindows } from "../lowering/changes/alert-windows.js";
import { readsNow } from "../lowering/changes/clock-tests.js";
import { periodOf } from "../lowering/changes/presence.js";
import { alertPlacesOf, keyPlacesOf } from "../lowering/changes/row-keys.js";
import { TableInputs } from "../lowering/changes/table-inputs.js";
import { UpdatingQuery } from "../lowering/changes/updating.js";
import { columnsOf, copied, expressionsOf, projected, stepped, unchanged, uniqueColumns } from "../lowering/steps.js";
import type { Relation, Step, StepRelation } from "../relation.js";
import { upstreamOf } from "../relation.js";
import { checkQuery } from "./query.js";

const DEFAULT_EVERY = 1000;
const LEADING = {
  changes: [["_op", "STRING"]],
  alert: [
    ["_state", "STRING"],
    ["_since", "TIMESTAMP"],
    ["_at", "TIMESTAMP"],
  ],
} as const;

/** The rows that a statement gives. `distinct`: they will be a named stream's. */
export function checkFlowQuery({ select, changes }: Query, catalog: Catalog, distinct: boolean): Relation | undefined {
  if (changes === null) return checkQuery(select, catalog, distinct);
  const errors = catalog.diagnostics.errorCount;
  catalog.changes = changes.kind;
  try {
    const query = checkQuery(select, catalog, distinct);
    const made =
      query && catalog.diagnostics.errorCount === errors
        ? changesOf(query, changes.span.end > changes.span.start ? changes : { ...changes, span: select.span }, catalog)
        : undefined;
    return catalog.diagnostics.errorCount === errors ? made : undefined;
  } finally {
    catalog.changes = undefined;
  }
}

function changesOf(written: Relation, clause: Changes, catalog: Catalog): Relation | undefined {
  const { kind, span } = clause;
  const isAlert = kind === "alert";
  const [every, wait, keep = null] = [clause.every, clause.wait, clause.keep].map(
    (length) => length && millisIn(length, catalog),
  );
  const leading = LEADING[kind].map(([name, type]) => catalog.newColumn(name, required(type)));
  const taken = leading.find(({ name }) => written.columns.some((column) => column.name === name));
  if (taken !== undefined) {
    const message = `${isAlert ? "an alert" : "EMIT CHANGES"} adds the column ${taken.name}, and this query has one already`;
    return catalog.diagnostics.error("bad-changes", span, message, "rename it with AS");
  }
  const query = isAlert ? withCurrentWindows(unsorted(written), catalog) : unsorted(written);
  const isTimed = isAlert || [query, ...upstreamOf(query)].flatMap(expressionsOf).some(readsNow);
  const inputs = new TableInputs({ isAlert, isTimed, keep }, catalog);
  const updating = new UpdatingQuery(query, inputs, keep !== null, catalog);
  let rows = updating.rowsOf(query);
  const { columns } = query;
  const schema = { kind, leading: leading.length, order: orderOf(written, leading.length) };
  if (rows.kind !== "table" && rows.presence === undefined && !isAlert) {
    const op = { column: leading[0] as Column, expr: constant("insert", required("STRING")) };
    return { ...projected(rows.relation, [op, ...copied(columns, false, catalog)]), changes: { ...schema, key: null } };
  }
  if (rows.kind === "stream" && rows.presence === undefined && periodOf(rows.relation) === undefined) {
    rows = updating.rowsOf(latestOfEach(query, span, catalog));
    const hint =
      "test their time, as in WHERE ts > now() - INTERVAL '5 minutes', or end the alert with KEEP INTERVAL '5 minutes'";
    if (keep === null)
      catalog.diagnostics.warn(
        "never-resolves",
        span,
        "this alert's rows are events, which never go, so it never resolves",
        hint,
      );
  }

  const table = updating.asTable(rows);
  const key = isAlert ? alertPlacesOf(table, catalog) : (keyPlacesOf(table) ?? null);
  const tick = [...inputs.lengths, wait ?? 0, (isAlert ? keep : every) ?? 0]
    .map(Math.abs)
    .reduce(commonDivisor, DEFAULT_EVERY);
  const projections = copied(columns, false, catalog);
  const pace = isAlert ? { wait: wait ?? 0, every: tick } : { wait: null, every: every ?? DEFAULT_EVERY };
  const step = placed({ kind: "changelog", projections, leading, key, tick, ...pace } as const, span);
  const changes = { ...schema, key: key?.map((place) => place + leading.length) ?? null };
  return { ...stepped(table, step, [...leading, ...columnsOf(projections)]), changes };
}

/** An alert on events need keep only one for each of its keys. */
function latestOfEach(events: Relation, span: Span, catalog: Catalog): Relation {
  const keys = alertPlacesOf(events, catalog).map((place) => columnRef(events.columns[place] as Column));
  const order = [{ expr: ROW_TIME, descending: true, nullsFirst: false }];
  return firstOfEach(events, { keys, order, span }, { count: 1 }, catalog) as Relation;
}

function isSort(relation: Relation): relation is StepRelation & { readonly step: Step<AnalyticNode> } {
  const step = relation.kind === "step" ? relation.step : undefined;
  return step?.kind === "analytic" && step.mode === "whole" && step.calls.length + step.aggregates.length === 0;
}

/** A table has no order, so an ORDER BY with no LIMIT only says how to show it. */
function unsorted(query: Relation): Relation {
  return isSort(query) && query.step.top === undefined
    ? { ...projected(query.from, unchanged(uniqueColumns(query.columns))), columns: query.columns }
    : query;
}

function orderOf(query: Relation, leading: number): ChangeSchema["order"] {
  const limit = query.kind === "step" && query.step.kind === "limit" ? query.step : undefined;
  const sorted = limit ? (query as StepRelation).from : query;
  const shown = limit?.projections.map(({ expr }) => columnsIn(expr)[0]) ?? query.columns.map(({ id }) => id);
  const keys = isSort(sorted) ? sorted.step.order : [];
  const order = keys.map(({ column, ...direction }) => ({ place: shown.indexOf(column.id) + leading, ...direction }));
  const hidden = order.findIndex(({ place }) => place < leading);
  return hidden < 0 ? order : order.slice(0, hidden);
}
